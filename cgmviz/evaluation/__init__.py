"""Scoring methods on hidden snapshots, and choosing among them."""
