"""Where the cells of a space fall in a static picture."""

import base64
import io
from collections.abc import Sequence
from typing import Any

import numpy as np
import plotly.graph_objects as go

from cgmviz.arrays import Floats, Ints
from cgmviz.model import Space
from cgmviz.text import escape_html
from cgmviz.viz.labels import scale_bar
from cgmviz.viz.scene.backdrop import backdrop_of
from cgmviz.viz.scene.colours import Scale
from cgmviz.viz.scene.look import DARK, LIGHT
from cgmviz.viz.scene.outlines import Outlines

# The ground that shows round the cells, as a share of their longer side.
_RIM = 0.04
# Pixels of the picture to one of the screen, and the most along its longer side.
_SHARPNESS, _MOST_PIXELS = 2, 1_400
_HOVER_STRIDE = 12
_FONT = 11
# A map lower than this has no room for words.
_LOWEST_LABELLED = 110


class Canvas:
    """A map to be shown `height` pixels high, in the box of the space's `Outlines`.

    The ground reaches at least `aspect` times as wide as high. The pointer names the cell of the
    nearest of `spots`, which are the cells' `centres` and, for uneven shapes, points all over them.
    With `corners`, only the part of the box between these two is in view.
    """

    def __init__(
        self,
        space: Space,
        dark: bool,
        height: float,
        aspect: float = 0,
        corners: Floats | None = None,
    ) -> None:
        # Matplotlib is slow to load, and many pages that import this draw no map at first.
        from cgmviz.viz.figures.film import Film
        from cgmviz.viz.figures.maps import Map
        from cgmviz.viz.figures.sheet import POINTS_PER_INCH, Sheet

        self._space, self._outlines = space, Outlines.of(space)
        self._theme, self._height = DARK if dark else LIGHT, height
        halo = ", ".join(f"{x}px {y}px 1px {self._theme.land}" for x in (-1, 1) for y in (-1, 1))
        self.font: dict[str, Any] = {"size": _FONT, "color": self._theme.ink, "shadow": halo}
        low, high = np.array([(0, 0), self._outlines.size]) if corners is None else corners
        self.size = high - low + 2 * _RIM * (high - low).max()
        self.size[0] = max(self.size[0], aspect * self.size[1])
        self.corner = (low + high - self.size) / 2
        self._scale = min(_SHARPNESS * height / self.size[1], _MOST_PIXELS / self.size.max())
        across, down = self._pixels = np.ceil(self.size * self._scale).astype(int).tolist()
        view = (self._scale, -self.corner * self._scale)
        sheet = Sheet(across + 1e-3, down + 1e-3, self._theme, POINTS_PER_INCH)
        self.map = Map(sheet, sheet.box, space, _SHARPNESS * (_FONT + 1), view)
        self._film = Film(sheet)

        self.centres = self._outlines.centres
        self.spots: Floats = self.centres
        self.spot_cells: Ints = np.arange(space.size)
        if space.lattice is None:
            points, cells = self.sampled(_HOVER_STRIDE)
            self.spots = np.vstack([self.spots, points])
            self.spot_cells = np.concatenate([self.spot_cells, cells])

    def sampled(self, stride: int) -> tuple[Floats, Ints]:
        """Points on the cells in view, `stride` pixels of the picture apart, and their cells."""
        cells = self.map.cell_image(*self._pixels)[::stride, ::stride]
        pixels = stride * np.argwhere(cells >= 0)[:, ::-1]
        return (pixels + 0.5) / self._scale + self.corner, cells[cells >= 0]

    def picture(self, values: Floats, scale: Scale) -> go.Image:
        """The map with each cell in the colour of its value."""
        return self.picture_of(self.map.show(values, scale))

    def picture_of(self, drawn: Sequence[Any]) -> go.Image:
        """The ground under these artists, which have just been added to `map`."""
        file, step = io.BytesIO(), 1 / self._scale
        self._film.picture(drawn).save(file, "PNG", compress_level=3)
        source = "data:image/png;base64," + base64.b64encode(file.getvalue()).decode()
        x0, y0 = self.corner + step / 2
        return go.Image(
            source=source, x0=x0, y0=y0, dx=step, dy=step, zsmooth="fast", hoverinfo="skip"
        )

    def pixel(self, width: float) -> float:
        """The size of a pixel of the screen in the box, where the map has this many across."""
        return float(max(self.size[0] / width, self.size[1] / self._height))

    def labels(self, narrowest: float, towns: bool = True) -> list[go.Scatter]:
        """Names, a scale bar and the credit, with room for them down to this width in pixels."""
        backdrop, outlines = backdrop_of(self._space), self._outlines
        if outlines.kind != "map" or self._height < _LOWEST_LABELLED:
            return []
        pixel = self.pixel(narrowest)
        (left, top), (right, bottom) = self.corner + 6 * pixel, self.corner + self.size - 6 * pixel
        names = [
            name
            for name in backdrop.names
            if towns
            and name.least * _FONT * pixel <= 1
            and top + _FONT * pixel < name.y < bottom - 2 * _FONT * pixel
            and min(name.x - left, right - name.x) > name.half_width * _FONT * pixel
        ]
        metres = outlines.metres(outlines.size[1] / 2)
        length, distance = scale_bar(metres, (right - left) / 5, self._space)
        quiet = {"textfont": self.font, "hoverinfo": "skip"}
        return [
            go.Scatter(
                x=[name.x for name in names],
                y=[name.y for name in names],
                text=[escape_html(name.text) for name in names],
                mode="text",
                name="towns",
                **quiet,
            ),
            go.Scatter(
                x=[left, left + length],
                y=[bottom] * 2,
                text=[distance, ""],
                mode="lines+text",
                textposition="top right",
                line={"color": self._theme.ink, "width": 1.5},
                name="scale bar",
                **quiet,
            ),
            go.Scatter(
                x=[right],
                y=[bottom + 4 * pixel],
                text=[backdrop.credit],
                mode="text",
                textposition="top left",
                **quiet | {"textfont": {"size": 8, "color": self._theme.quiet}},
            ),
        ]
