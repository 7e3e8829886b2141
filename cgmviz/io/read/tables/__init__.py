"""Finds the places, times and counts in a table."""
