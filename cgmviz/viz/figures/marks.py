"""What moves on a map: arrows, and dots as assets/player/dot_canvas.js draws them."""

from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.collections import PathCollection, PolyCollection
from matplotlib.colors import to_rgba_array
from matplotlib.path import Path

from cgmviz.arrays import Floats
from cgmviz.viz.figures.maps import Plot
from cgmviz.viz.figures.sheet import ARROWS, MARKS
from cgmviz.viz.scene.dots import Dots, DotStyle

_STYLE = DotStyle()
# Pictures are seen smaller than they are drawn, so their dots are larger than the player's.
_ENLARGED = 1.15
# Strokes of one opacity are drawn at once, which is many times faster than one by one.
_OPACITIES = np.linspace(0, 1, 13)[1:]
_ALONG = np.linspace(0, 1, 24)
# An arrow's greatest width, as a share of its length.
STOUTEST = 0.2


def add_dots(plot: Plot, dots: Dots, time: float, colour: str) -> list[Artist]:
    """The dots with their rims and trails."""
    dots = dots.only(dots.opacity_at(time) > 0)
    opacity, pixel = dots.opacity_at(time), _ENLARGED * _STYLE.zoom(plot.matrix)
    ages = np.linspace(0, 1, _STYLE.trail_pieces + 1)
    points = np.array([plot.place(dots.places_at(time - age * dots.trail)) for age in ages])
    steps = np.diff(points, axis=0)
    lengths = np.linalg.norm(steps, axis=2) / (_STYLE.longest_trail * pixel)
    before = np.cumsum(lengths, axis=0) - lengths
    kept = np.clip((1 - before) / np.maximum(lengths, 1e-9), 0, 1)
    age = np.maximum((ages[1:] + ages[:-1])[:, None] / 2, before + kept * lengths / 2)
    strength = opacity * _STYLE.trail_opacity * (1 - age) * (lengths > 1e-3)
    trails = np.stack([points[:-1], points[:-1] + kept[..., None] * steps], axis=2)
    # A very short stroke with round ends is a disc.
    discs = points[0][:, None] + [(0, 0), (0.01, 0)]
    layers = (
        (trails, strength, _STYLE.trail_radius, colour, "butt"),
        (discs, opacity * _STYLE.rim_opacity, _STYLE.radius + _STYLE.rim, plot.theme.land, "round"),
        (discs, opacity, _STYLE.radius, colour, "round"),
    )
    return [
        plot.pane.add_artist(_strokes(ends, alpha, 2 * radius * pixel, shade, cap))
        for ends, alpha, radius, shade, cap in layers
    ]


def _strokes(ends: Floats, opacity: Floats, width: float, colour: str, cap: str) -> PathCollection:
    levels, paths = np.rint(opacity * len(_OPACITIES)), []
    for level in range(1, len(_OPACITIES) + 1):
        points = ends[levels == level].reshape(-1, 2)
        paths.append(Path(points, np.tile([Path.MOVETO, Path.LINETO], len(points) // 2)))
        paths[-1].should_simplify = False
    colours = to_rgba_array([colour] * len(_OPACITIES), _OPACITIES)
    return PathCollection(
        paths, fc="none", ec=colours, lw=width, capstyle=cap, zorder=MARKS, snap=False
    )


def add_arrows(
    plot: Plot, starts: Floats, ends: Floats, widths: Floats, colour: str | list[str]
) -> Artist:
    """Arrows between points of the pane, the first on top. Each bends to its left."""
    arrows = zip(starts @ [1, 1j], ends @ [1, 1j], widths, strict=True)
    outlines = [_arrow(*arrow, 3.3 * plot.thickness) for arrow in arrows][::-1]
    # Each is drawn twice: as a rim that sets it off from those below, and then filled.
    shapes = [np.column_stack([one.real, one.imag]) for one in outlines for _ in range(2)]
    colours = np.repeat(to_rgba_array(colour)[::-1], 2, axis=0)
    rim: Any = {"ec": plot.theme.paper, "lw": [1.1 * plot.thickness, 0], "joinstyle": "round"}
    return plot.pane.add_artist(PolyCollection(shapes, fc=colours, zorder=ARROWS, **rim))


def _arrow(start: complex, end: complex, width: float, least_head: float) -> np.ndarray:
    """A closed outline in the complex plane, where a factor of 1j is a quarter turn."""
    run = end - start or 1
    width = min(width, max(STOUTEST * abs(run), 1))
    bend = start + run * (0.5 - 0.25j)
    heading = (end - bend) / abs(end - bend)
    head = min(least_head + 1.5 * width, 0.45 * abs(run))
    neck = end - head * heading
    spine = (1 - _ALONG) ** 2 * start + 2 * _ALONG * (1 - _ALONG) * bend + _ALONG**2 * neck
    side = 1j * np.exp(1j * np.angle(np.gradient(spine))) * np.sqrt(_ALONG) * width / 2
    barb = 1j * heading * (width / 2 + 0.3 * head)
    return np.concatenate([spine + side, [neck + barb, end, neck - barb], (spine - side)[::-1]])
