"""A picture that is drawn on in layout units, whatever its size in pixels."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

from PIL import Image, ImageDraw, ImageFilter

from cgmviz.viz.raster import fonts
from cgmviz.viz.raster.lettering import Lettering
from cgmviz.viz.scene.look import Look

# Pillow draws shapes with hard edges, so they are drawn this much larger and then shrunk.
OVERSAMPLING = 3


class Box(NamedTuple):
    left: float
    top: float
    width: float
    height: float

    @property
    def right(self) -> float:
        return self.left + self.width

    @property
    def bottom(self) -> float:
        return self.top + self.height

    def grown(self, margin: float) -> Box:
        left, top, width, height = self
        return Box(left - margin, top - margin, width + 2 * margin, height + 2 * margin)


@dataclass(frozen=True)
class Drawing:
    image: Image.Image
    look: Look

    def copy(self) -> Drawing:
        return Drawing(self.image.copy(), self.look)

    def pixels(self, *lengths: float) -> tuple[int, ...]:
        return tuple(round(length * self.look.pixels_per_unit) for length in lengths)

    def size_of(self, box: Box) -> tuple[int, int]:
        width, height = self.pixels(box.width, box.height)
        return width, height

    def fill(self, box: Box, colour: str) -> None:
        """A rectangle, at least one pixel each way."""
        left, top, right, bottom = self.pixels(box.left, box.top, box.right, box.bottom)
        self.image.paste(colour, (left, top, max(right, left + 1), max(bottom, top + 1)))

    def frame(self, box: Box) -> None:
        """A thin line round the place where `paste` puts a picture of this size."""
        left, top, width, height = self.pixels(*box)
        corners = (left - 1, top - 1, left + width, top + height)
        ImageDraw.Draw(self.image).rectangle(corners, outline=self.look.theme.line)

    def paste(self, picture: Image.Image, box: Box) -> None:
        left, top = self.pixels(box.left, box.top)
        self.image.paste(picture, (left, top), picture if picture.mode == "RGBA" else None)

    def disc(self, x: float, y: float, radius: float, colour: str) -> None:
        x, y, radius = (length * self.look.pixels_per_unit for length in (x, y, radius))
        left, top, side = int(x - radius), int(y - radius), int(2 * radius) + 2
        mask = Image.new("L", (side * OVERSAMPLING,) * 2)
        corners = (x - radius - left, y - radius - top, x + radius - left, y + radius - top)
        ImageDraw.Draw(mask).ellipse([OVERSAMPLING * value for value in corners], 255)
        self.image.paste(colour, (left, top), mask.reduce(OVERSAMPLING))

    def cross(self, x: float, y: float, reach: float, colour: str) -> None:
        """An × with a halo, which can be seen on any cell."""
        draw = ImageDraw.Draw(self.image)
        for shade, width in ((self.look.theme.land, 4), (colour, 1.6)):
            for rise in (reach, -reach):
                ends = self.pixels(x - reach, y - rise, x + reach, y + rise)
                draw.line(ends, shade, max(*self.pixels(width), 1))

    def write(
        self, text: str, x: float, baseline: float, style: Lettering, colour: str, align: float = 0
    ) -> None:
        """One line of text. `align` is 0 to start at `x`, 0.5 to centre on it, 1 to end there."""
        mask, corner = self._placed(text, x, baseline, style, align)
        self.image.paste(colour, corner, mask)

    def label(
        self, text: str, x: float, baseline: float, style: Lettering, align: float = 0
    ) -> None:
        """Text on a clear drawing, with a halo that lets it be read over any map."""
        mask, corner = self._placed(text, x, baseline, style, align)
        reach = max(round(2.2 * self.look.pixels_per_unit), 1)
        halo = mask.filter(ImageFilter.MaxFilter(2 * reach + 1)).point(
            lambda level: min(2 * level, 225)
        )
        for colour, shape in ((self.look.theme.land, halo), (self.look.theme.ink, mask)):
            layer = Image.new("RGBA", mask.size, colour)
            layer.putalpha(shape)
            self.image.alpha_composite(layer, corner)

    def _placed(
        self, text: str, x: float, baseline: float, style: Lettering, align: float
    ) -> tuple[Image.Image, tuple[int, int]]:
        scale = self.look.pixels_per_unit
        mask = _text_mask(text, style.size * scale, style.bold)
        margin = math.ceil(style.size * scale)
        left = round(x * scale - margin - align * (mask.width - 2 * margin))
        return mask, (left, round(baseline * scale) - 2 * margin)


@lru_cache(maxsize=64)
def _text_mask(text: str, size: float, bold: bool) -> Image.Image:
    """Text with a margin of its size round it. Drawn small, hinting would space it unevenly."""
    pieces = [(run, fonts.load(file, OVERSAMPLING * size, bold)) for run, file in fonts.runs(text)]
    pen = margin = OVERSAMPLING * math.ceil(size)
    width = math.ceil(sum(font.getlength(run) for run, font in pieces))
    mask = Image.new("L", (width + 2 * margin, 3 * margin))
    for run, font in pieces:
        ImageDraw.Draw(mask).text((pen, 2 * margin), run, 255, font, anchor="ls")
        pen += round(font.getlength(run))
    return mask.reduce(OVERSAMPLING)
