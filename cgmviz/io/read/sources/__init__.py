"""Gathers what was given, whatever form it came in, as files."""
