"""Plotly maps, and the look that all charts share."""
