"""Flows as arrows. Each bends to its left, so that there and back do not overlap."""

from typing import Any

import numpy as np
from PIL import Image, ImageDraw

from cgmviz.arrays import Floats
from cgmviz.viz.raster.drawing import OVERSAMPLING, Box, Drawing

_WIDEST, _THINNEST = 7.0, 1.4
_ALONG = np.linspace(0, 1, 16)


def arrow_layer(
    drawing: Drawing, box: Box, points: Floats, flows: dict[str, Any], largest: float
) -> Image.Image:
    """A clear picture the size of `box` with `flows` on it. `largest` gets the widest arrow."""
    theme, fine = drawing.look.theme, OVERSAMPLING * drawing.look.pixels_per_unit
    width, height = drawing.pixels(box.width, box.height)
    layer = Image.new("RGBA", (OVERSAMPLING * width, OVERSAMPLING * height))
    draw, places = ImageDraw.Draw(layer), points @ [1, 1j]
    moves = zip(flows["origins"], flows["destinations"], flows["counts"], strict=True)
    for origin, destination, count in reversed(list(moves)):
        thickness = max(_THINNEST, _WIDEST * np.sqrt(count / largest))
        corners = fine * _arrow(places[origin], places[destination], thickness)
        outline = [(corner.real, corner.imag) for corner in corners]
        draw.line(outline, theme.paper, round(1.4 * fine))
        draw.polygon(outline, theme.arrows)
    return layer.reduce(OVERSAMPLING)


def _arrow(start: complex, end: complex, thickness: float) -> np.ndarray:
    """A closed outline in the complex plane, where a factor of 1j is a quarter turn."""
    run = end - start or 1
    thickness = min(thickness, max(abs(run) / 5, 1))
    bend = start + run * (0.5 - 0.25j)
    heading = (end - bend) / abs(end - bend)
    head = min(4 + 1.5 * thickness, 0.45 * abs(run))
    neck = end - head * heading
    spine = (1 - _ALONG) ** 2 * start + 2 * _ALONG * (1 - _ALONG) * bend + _ALONG**2 * neck
    side = 1j * np.exp(1j * np.angle(np.gradient(spine))) * np.sqrt(_ALONG) * thickness / 2
    barb = 1j * heading * (thickness / 2 + 0.3 * head)
    return np.concatenate([spine + side, [neck + barb, end, neck - barb], (spine - side)[::-1]])
