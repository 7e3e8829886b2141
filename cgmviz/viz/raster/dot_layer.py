"""Dots and their trails in pixels. assets/player/dot_canvas.js draws them the same way."""

import math
from itertools import pairwise

import numpy as np
from PIL import Image, ImageColor

from cgmviz.arrays import Floats
from cgmviz.geography.lines import ramps
from cgmviz.viz.scene.dots import Dots, DotStyle

_STYLE = DotStyle()
# Pictures are seen smaller than they are drawn, so their dots are larger than the player's.
_ENLARGED = 1.15


class DotLayer:
    """A clear picture on which the most opaque mark wins each pixel, so order does not matter.

    A point of the outlines' box falls on `(x, y, 1) @ matrix`, in units of `pixels_per_unit`.
    """

    def __init__(
        self, size: tuple[int, int], matrix: Floats, pixels_per_unit: float, rim: str
    ) -> None:
        self._size, self._matrix, self._rim = size, matrix * pixels_per_unit, rim
        self._pixel = _ENLARGED * _STYLE.zoom(matrix) * pixels_per_unit
        self._pixels = np.zeros(size[0] * size[1], dtype="<u4")

    @property
    def picture(self) -> Image.Image:
        return Image.frombuffer("RGBA", self._size, self._pixels.tobytes())

    def add(self, dots: Dots, time: float, colour: str) -> None:
        opacity = dots.opacity_at(time)
        if not opacity.any():
            return
        shares = np.linspace(0, 1, _STYLE.trail_pieces + 1)
        places = [dots.places_at(time - share * dots.trail) for share in shares]
        points = [place @ self._matrix[:2] + self._matrix[2] for place in places]
        travelled = np.zeros(len(dots))
        longest = _STYLE.longest_trail * self._pixel
        for piece, (near, far) in enumerate(pairwise(points)):
            lengths = np.hypot(*(far - near).T)
            # A mark for each pixel of the way.
            marks = np.minimum(lengths, longest - travelled).round().clip(0).astype(np.intp)
            dot, step = np.repeat(np.arange(len(dots)), marks), ramps(marks) + 0.5
            along = step / lengths[dot]
            age = np.maximum(
                (piece + along) / _STYLE.trail_pieces, (travelled[dot] + step) / longest
            )
            strength = opacity[dot] * _STYLE.trail_opacity * (1 - age)
            centres = near[dot] + along[:, None] * (far - near)[dot]
            self._stamp(centres, _STYLE.trail_radius, strength, colour)
            travelled += lengths
        self._stamp(points[0], _STYLE.radius + _STYLE.rim, opacity * _STYLE.rim_opacity, self._rim)
        self._stamp(points[0], _STYLE.radius, opacity, colour)

    def _stamp(self, centres: Floats, radius: float, opacity: Floats, colour: str) -> None:
        """Discs with smooth edges."""
        (width, height), reach = self._size, radius * self._pixel + 0.5
        around = np.arange(math.ceil(2 * reach))
        cols, rows = (np.ceil(centres - 0.5 - reach)[:, :, None] + around).transpose(1, 0, 2)
        across, down = cols + 0.5 - centres[:, :1], rows + 0.5 - centres[:, 1:]
        cols, rows = cols[:, None, :].astype(np.intp), rows[:, :, None].astype(np.intp)
        cover = np.clip(reach - np.hypot(across[:, None, :], down[:, :, None]), 0, 1)
        alpha = (255 * cover * opacity.clip(0)[:, None, None]).astype(np.uint32)
        drawn = (alpha > 0) & (cols >= 0) & (cols < width) & (rows >= 0) & (rows < height)
        packed = int.from_bytes(bytes(ImageColor.getrgb(colour)), "little")
        np.maximum.at(self._pixels, (rows * width + cols)[drawn], alpha[drawn] << 24 | packed)
