"""Methods from optimal transport."""
