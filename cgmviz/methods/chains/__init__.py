"""Collective graphical models: Schrödinger bridges of a Markov chain."""
