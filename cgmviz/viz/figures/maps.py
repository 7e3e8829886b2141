"""One value for each cell: as a map with its place round it, or as bars for a line of cells."""

import math
from collections.abc import Callable, Mapping, Sequence
from functools import lru_cache
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.backend_bases import RendererBase
from matplotlib.collections import LineCollection
from matplotlib.colors import to_rgba
from matplotlib.patches import Rectangle
from numpy.typing import ArrayLike
from PIL import Image

from cgmviz.arrays import Floats, Ints
from cgmviz.geography import Lines
from cgmviz.model import Space
from cgmviz.viz.figures.lettering import Lettering
from cgmviz.viz.figures.sheet import CELLS, GROUND, LABELS, LINES, NAMES, Box, Sheet, write
from cgmviz.viz.labels import scale_bar, tick_label
from cgmviz.viz.scene.backdrop import backdrop_of
from cgmviz.viz.scene.cell_image import cell_image, fill_rings
from cgmviz.viz.scene.colours import Scale
from cgmviz.viz.scene.look import DARK, DASHES, FILLS, STROKES
from cgmviz.viz.scene.network import network_lines
from cgmviz.viz.scene.outlines import Outlines
from cgmviz.viz.zone_map import ZoneMap

# Areas are drawn this much larger and then shrunk, which smooths their edges.
_FINER = 2
# In font sizes.
_LONGEST_NAME, _BAR_CORNER = 12, (8.5, 2.9)


def ground_key(space: Space) -> list[str]:
    """Sentences on the lines that are drawn for the space's network."""
    names = ", ".join(dict.fromkeys(route.name for route in space.terrain.routes if route.name))
    words = {
        "route": "Green lines are routes" + f" ({names})" * bool(names),
        "ferry": "Dashed lines are assumed ferries",
        "barrier": "Heavy lines are barriers",
    }
    return [f"{said}." for kind, said in words.items() if kind in network_lines(space).strokes]


class Plot:
    """A framed pane for the cells of `space`. Words are `size` points high, and lines to match."""

    matrix: Floats

    def __init__(self, sheet: Sheet, box: Box, space: Space, size: float) -> None:
        self.pane, self.box, self.theme = sheet.pane(box), box, sheet.theme
        self.space, self.outlines, self.size = space, Outlines.of(space), size
        self.thickness = size / 12.5
        whole = ((0, 0), box.width, box.height)
        self.pane.add_artist(Rectangle(*whole, color=self.theme.wash, lw=0, zorder=0))
        frame = Rectangle(*whole, fill=False, ec=self.theme.line, lw=size / 15, zorder=LABELS)
        self.pane.add_artist(frame).set_clip_on(False)

    def place(self, points: Floats) -> Floats:
        """Points of the outlines' box, in points from the pane's top left corner."""
        return points @ self.matrix[:2] + self.matrix[2]

    def show(self, values: Floats, scale: Scale, colour: str) -> list[Artist]:
        """Add one value for each cell. Bars take the `colour` of their method."""
        raise NotImplementedError

    def fill(self, rings: Lines, colour: Sequence[float], zorder: int) -> None:
        """What an odd number of these rings of the outlines' box hold."""

        def inside(width: int, height: int) -> Ints:
            pixels = Lines(self.place(rings.points) * width / self.box.width, rings.starts)
            return fill_rings(pixels, np.zeros_like(rings.lengths), width, height)

        if len(rings.points):
            self.pane.add_artist(_Areas(inside, np.rint(255 * np.array(colour)), zorder))

    def stroke(self, lines: Lines, colour: str, width: float, **more: object) -> Artist:
        """Lines of the outlines' box."""
        points = self.place(lines.points)
        # A vector file would keep the pieces that lie wholly beyond one side of the pane.
        beyond = np.hstack([points < 0, points > (self.box.width, self.box.height)])
        unseen = np.asarray((beyond & np.roll(beyond, 1, 0)).any(axis=1))
        near = Lines(points, lines.starts).without(unseen)
        drawn = LineCollection(near.each(), zorder=LINES, snap=False, joinstyle="round")
        drawn.update({"color": colour, "lw": width * self.thickness, **more})
        return self.pane.add_collection(drawn, autolim=False)

    def outline(self, rings: Lines) -> list[Artist]:
        """Mark what the user has picked."""
        theme = self.theme
        return [self.stroke(rings, theme.paper, 4), self.stroke(rings, theme.ink, 2, gid="picked")]

    def _stroke_kinds(self, strokes: Mapping[str, Lines]) -> None:
        for kind, lines in strokes.items():
            width, opacity = STROKES[kind]
            dashes = (0, np.divide(DASHES[kind], width)) if kind in DASHES else "solid"
            self.stroke(lines, self.theme.stroke(kind), width, alpha=opacity, ls=dashes, gid=kind)

    def _add_network(self) -> None:
        fills, strokes = network_lines(self.space)
        for kind, rings in fills.items():
            self.fill(rings, to_rgba(self.theme.stroke(kind), FILLS[kind]), LINES)
        self._stroke_kinds(strokes)


class Map(Plot):
    """`view` is the (scale, shift) of `Outlines.view`. Without `basemap` the ground is plain."""

    def __init__(
        self,
        sheet: Sheet,
        box: Box,
        space: Space,
        size: float,
        view: tuple[float, Floats] | None = None,
        basemap: bool = True,
    ) -> None:
        super().__init__(sheet, box, space, size)
        self.scale, self.shift = view or self.outlines.view(box.width, box.height)
        self.matrix = np.vstack([self.scale * np.eye(2), self.shift])
        self.cell_image = lru_cache(1)(self._cell_image)
        backdrop, theme = backdrop_of(space), self.theme
        (left, top), (right, bottom) = self.place(np.reshape(backdrop.bounds, (2, 2)))
        land = Rectangle((left, top), right - left, bottom - top, color=theme.land, lw=0)
        self.pane.add_artist(land)
        if basemap or self.outlines.kind != "map":
            self.fill(backdrop.water, to_rgba(theme.water), GROUND)
            self._stroke_kinds(backdrop.strokes)
        self._add_network()

    def show(
        self, values: Floats, scale: Scale, colour: str = "", opacity: float = 1
    ) -> list[Artist]:
        colours = scale.colours(values, self.theme is DARK) * np.array([1, 1, 1, opacity])
        return [self.pane.add_artist(_Areas(self.cell_image, colours, CELLS))]

    def outline_zones(self, zones: ZoneMap, focus: int | None = None) -> list[Artist]:
        borders = self.stroke(Lines.joined(zones.borders), self.theme.quiet, 0.8, gid="zones")
        return [borders, *([] if focus is None else self.outline(zones.borders[focus]))]

    def names_of(self, zones: ZoneMap) -> tuple[list[str], Floats]:
        """Each zone's name, cut to a length that suits a map, and its width and height."""
        style = Lettering(self.size, bold=True)
        texts = [style.line(str(name), _LONGEST_NAME * self.size) for name in zones.names]
        return texts, np.array(
            [(style.width(one) + self.size / 2, 1.3 * self.size) for one in texts]
        )

    def name_zones(
        self, zones: ZoneMap, focus: int | None = None, first: Sequence[int] = ()
    ) -> None:
        """Those that have room: `focus` before `first` before the rest."""
        box, (texts, sizes) = self.box, self.names_of(zones)
        for zone in zones.named(sizes / self.scale, focus, first):
            (x, y), half = self.place(zones.anchors[zone]), sizes[zone] / 2
            if 0 < x < box.width and 0 < y < box.height:
                x, y = np.clip((x, y), half, (box.width, box.height) - half)
                if x - half[0] < _BAR_CORNER[0] * self.size:
                    y = min(y, box.height - _BAR_CORNER[1] * self.size)
                self.label(texts[zone], (x, y + self.size / 3), zone == focus, NAMES, ha="center")

    def label(
        self,
        text: str,
        at: tuple[float, float],
        bold: bool = False,
        zorder: int = LABELS,
        **more: str,
    ) -> None:
        style, theme = Lettering(self.size, bold), self.theme
        write(self.pane, text, at, style, theme.ink, math.inf, theme.land, zorder=zorder, **more)

    def name_towns(self) -> None:
        """Those that have room, and are clear of the scale bar."""
        size, box = self.size, self.box
        for name in backdrop_of(self.space).names:
            x, y = self.place(np.array([name.x, name.y]))
            rim = Lettering(size, bold=True).width(name.text) / 2 + 0.4 * size
            inside = rim < x < box.width - rim and size < y < box.height - 2.7 * size
            if inside and self.scale / size >= name.least:
                self.label(name.text, (x, y + size / 3), bold=True, ha="center")

    def add_scale_bar(self) -> None:
        """It is true at the latitude of the map's centre."""
        size, outlines = self.size, self.outlines
        middle = (self.box.height / 2 - self.shift[1]) / self.scale
        side = outlines.metres(middle) if outlines.kind == "map" else outlines.extent
        length, text = scale_bar(side / self.scale, min(self.box.width / 4, 7.5 * size), self.space)
        left, low = 0.8 * size, self.box.height - 0.75 * size
        x, y = left + length * np.array([0, 0, 1, 1]), low - size / 3 * np.array([1, 0, 0, 1])
        self.pane.plot(x, y, color=self.theme.ink, lw=size / 10, zorder=LABELS, gid="scale bar")
        self.label(text, (left + 0.4 * size, low - size / 2))

    def _cell_image(self, width: int, height: int) -> Ints:
        fine = width / self.box.width
        return cell_image(self.outlines, width, height, (self.scale * fine, self.shift * fine))


class _Areas(Artist):
    """Areas as pixels of the output. Polygons would be slow, and show seams where they meet."""

    def __init__(self, owners: Callable[[int, int], Ints], colours: ArrayLike, zorder: int) -> None:
        super().__init__()
        self.zorder, self._owners = zorder, owners
        # Pixels outside all areas hold -1, which picks the clear colour at the end.
        self._table = np.vstack([colours, [0] * 4]).astype(np.uint8).view(np.uint32).ravel()

    def draw(self, renderer: RendererBase) -> None:
        assert self.axes is not None
        box = self.axes.bbox
        width, height = (_FINER * round(renderer.get_image_magnification() * n) for n in box.size)
        pixels = self._table[self._owners(width, height)].tobytes()
        shrunk = Image.frombuffer("RGBA", (width, height), pixels).reduce(_FINER)
        renderer.draw_image(renderer.new_gc(), box.x0, box.y0, np.array(shrunk)[::-1])


class Bars(Plot):
    """Cells keep their places, so a masked one is a gap. Their names go under the pane."""

    def __init__(self, sheet: Sheet, box: Box, space: Space, size: float, scale: Scale) -> None:
        super().__init__(sheet, box, space, size)
        outlines, style, quiet = self.outlines, Lettering(size), self.theme.quiet
        along, left, room = int(np.argmax(outlines.size)), 3.3 * size, box.width - 4 * size
        self._slot = 2 * float(outlines.centres[:, along].min()) * room
        # The line's width is stretched over the middle third of the bars' height.
        lane = (box.height - 2 * size) / 3
        stretch = np.diag([room, lane / outlines.size[1 - along]])
        self.matrix = np.vstack([stretch[[along, 1 - along]], (left, size + lane)])
        self._middles = self.place(outlines.centres)[:, 0]
        self._add_network()

        for tick, y in zip(scale.ticks, self._heights(np.array(scale.ticks), scale), strict=True):
            rule = self.theme.line if tick else quiet
            self.pane.plot([left, left + room], [y, y], color=rule, lw=size / 15)
            at = (left - 0.4 * size, y + size / 3)
            write(self.pane, tick_label(tick, scale.signed), at, style, quiet, ha="right")
        widest = min(max(style.width(space.ids[0]), style.width(space.ids[-1])), 5 * size)
        every = math.ceil((widest + size / 2) / self._slot)
        for cell in np.argsort(self._middles)[::every]:
            at = (self._middles[cell], box.height + 1.25 * size)
            write(self.pane, space.ids[cell], at, style, quiet, every * self._slot, ha="center")

    def show(self, values: Floats, scale: Scale, colour: str) -> list[Artist]:
        tops, zero = self._heights(values, scale), self._heights(np.zeros(1), scale)[0]
        style: dict[str, Any] = {"color": colour, "zorder": CELLS}
        bars = self.pane.vlines(self._middles, zero, tops, lw=0.84 * self._slot, **style)
        beyond = abs(values) > 1.001 * scale.top
        above = (tops - self.size / 2 * np.sign(values))[beyond]
        return [bars, *self.pane.plot(self._middles[beyond], above, "o", ms=self.size / 3, **style)]

    def _heights(self, values: Floats, scale: Scale) -> Floats:
        height = self.box.height
        return height - self.size - (height - 2 * self.size) * scale.position(values)
