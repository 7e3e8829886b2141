"""Estimates for missing counts and missing snapshots."""
