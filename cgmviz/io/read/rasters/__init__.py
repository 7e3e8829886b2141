"""Turns rasters into snapshots."""
