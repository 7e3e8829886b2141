"""Measures how close each method comes to hidden snapshots and to true flows."""
