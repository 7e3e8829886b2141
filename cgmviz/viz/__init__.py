"""Figures, maps and animations. Nothing here imports Streamlit."""
