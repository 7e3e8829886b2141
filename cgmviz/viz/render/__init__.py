"""A scene as a file, made without a browser: an animation, one picture, or a page that plays."""

from cgmviz.viz.render.look import WIDTHS, Look
from cgmviz.viz.render.output import RENDER_FORMATS, font_advice, render

__all__ = ["RENDER_FORMATS", "WIDTHS", "Look", "font_advice", "render"]
