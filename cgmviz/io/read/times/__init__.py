"""Reads times in columns, headers and file names."""
