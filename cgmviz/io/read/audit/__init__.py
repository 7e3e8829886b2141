"""Checks of a result that reads without error, but may still be wrong."""
