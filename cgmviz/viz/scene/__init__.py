"""What to draw, described once. The player, the pictures and the Plotly maps all draw from it."""

from cgmviz.viz.scene.scene import SPEEDS, Display, Scene

__all__ = ["SPEEDS", "Display", "Scene"]
