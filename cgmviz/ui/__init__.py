"""Widgets, state and caching: the only subpackage that imports Streamlit."""
