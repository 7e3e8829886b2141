"""The place behind the cells: water, coasts, rivers, borders and the names of towns."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from functools import partial
from typing import NamedTuple

import numpy as np

from cgmviz import geography
from cgmviz.arrays import Floats
from cgmviz.geography import Lines
from cgmviz.model import Space
from cgmviz.viz.scene.outlines import Outlines, per_space

# Lengths are in the box of the outlines, whose longer side is 1.
# The widest view, in a panel twice as wide as high, reaches this far beyond the cells.
_SURROUNDINGS = 4.0
# Half a pixel of a large map, near the cells. Detail falls off with the distance from them.
_DETAIL = 1 / 1600
# Islands and lakes narrower than this would be specks.
_SMALLEST = 1 / 220
# For each kind of line. More would be slow to send, and to draw while the map is dragged.
_MOST_POINTS = 40_000
# On larger maps these would be a tangle.
_RIVERS_KM, _STATES_KM = 1_200, 9_000
_MOST_TOWNS = 500
# Room for a name, in font sizes: a letter's width, and the gaps across and down. They are
# generous, so that a map has a few names and the data shows between them.
_LETTER, _GAP_ACROSS, _GAP_DOWN = 0.62, 4.5, 6.5


class Name(NamedTuple):
    """A town's name, centred on (x, y).

    It is shown when the box is `least` font sizes long or more. No two then come near each other.
    """

    text: str
    x: float
    y: float
    least: float

    @property
    def half_width(self) -> float:
        """In font sizes, and rather too much than too little."""
        return _LETTER * len(self.text) / 2


@dataclass(frozen=True, eq=False)
class Backdrop:
    """Everything is in the box of the space's `Outlines`.

    Within `bounds` (left, top, right, bottom), a point is water if an odd number of the rings of
    `water` hold it, and else land. `strokes` has the lines of each kind, in drawing order.
    """

    bounds: tuple[float, float, float, float]
    water: Lines = field(default_factory=Lines)
    strokes: dict[str, Lines] = field(default_factory=dict)
    names: tuple[Name, ...] = ()
    credit: str = ""


@per_space
def backdrop_of(space: Space) -> Backdrop:
    """The real place. With no CRS, only the cells' edge is drawn, and their holes as water."""
    outlines = Outlines.of(space)
    width, height = outlines.size
    bounds = (-_SURROUNDINGS, -_SURROUNDINGS, width + _SURROUNDINGS, height + _SURROUNDINGS)
    if outlines.kind == "bars":
        return Backdrop(bounds)
    return _earth(outlines, bounds) if outlines.kind == "map" else _plane(space, outlines, bounds)


def _earth(outlines: Outlines, wanted: tuple[float, float, float, float]) -> Backdrop:
    west, north, east, south = outlines.to_degrees(np.reshape(wanted, (2, 2))).ravel().tolist()
    # The globe, and enough of it again to fill a wide panel.
    middle, reach = (west + east) / 2, min((east - west) / 2, 300)
    box = geography.Bounds(middle - reach, south, middle + reach, north)
    corners = outlines.from_degrees(np.array([[box.west, north], [box.east, south]]))
    left, top, right, bottom = corners.ravel().tolist()
    km = outlines.metres(outlines.size[1] / 2) / 1000
    placed = partial(_placed, outlines)

    shores = placed(geography.shores(box, smallest=(_SMALLEST * km) ** 2), fewest=4)
    frame = np.array([(left, top), (right, top), (right, bottom), (left, bottom), (left, top)])
    strokes = {
        "river": placed(geography.rivers(box)) if km < _RIVERS_KM else Lines(),
        "state": placed(geography.borders(box, states=True)) if km < _STATES_KM else Lines(),
        "border": placed(geography.borders(box)),
        "coast": shores,
    }
    # The data is cut at the 180th meridian, and Antarctica at Greenwich too.
    seams = outlines.from_degrees(np.array([(lon, 0) for lon in range(-540, 541, 180)]))[:, 0]
    return Backdrop(
        (left, top, right, bottom),
        Lines.joined([Lines.of_lengths(frame, np.array([len(frame)])), shores]),
        {
            kind: _off_seams(lines, [left, right, *seams], [top, bottom])
            for kind, lines in strokes.items()
        },
        _names(outlines, geography.towns(box)),
        geography.CREDIT,
    )


def _placed(outlines: Outlines, lines: Lines, fewest: int = 2) -> Lines:
    points = outlines.from_degrees(lines.points)
    step = _DETAIL * 2 ** np.floor(np.log2(1 + 6 * _distance(outlines, points)))
    placed = Lines(points, lines.starts)
    while len((thinned := placed.thinned(step, fewest)).points) > _MOST_POINTS:
        step *= max(len(thinned.points) / _MOST_POINTS, 1.2)
    return thinned


def _distance(outlines: Outlines, points: Floats) -> Floats:
    """How far each point is outside the box."""
    (x, y), (width, height) = points.T, outlines.size
    return np.asarray(np.maximum.reduce([-x, x - width, -y, y - height]).clip(0))


def _off_seams(lines: Lines, across: list[float], down: list[float]) -> Lines:
    """Without the edges along which the world was cut, which are not coasts."""
    seam = np.zeros(len(lines.points), dtype=bool)
    for values, cuts in zip(lines.points.T, (across, down), strict=True):
        for cut in cuts:
            on = np.abs(values - cut) < _DETAIL / 1000
            seam |= on & np.roll(on, 1)
    return lines.without(seam)


def _names(outlines: Outlines, towns: geography.Towns) -> tuple[Name, ...]:
    """Large towns among the cells come first, and each other appears once it has room."""
    places = outlines.from_degrees(towns.lon_lat)
    rank = towns.people / (1 + 20 * _distance(outlines, places)) ** 2
    order = np.argsort(-rank, kind="stable")[:_MOST_TOWNS]
    texts, (x, y) = towns.names[order].tolist(), places[order].T
    half = np.array([_LETTER * len(text) + _GAP_ACROSS for text in texts]) / 2
    with np.errstate(divide="ignore"):
        apart = np.minimum(
            (half[:, None] + half) / abs(x[:, None] - x), _GAP_DOWN / abs(y[:, None] - y)
        )
    least = np.zeros(len(texts))
    for town in range(len(texts)):
        rivals = apart[town, :town]
        least[town] = rivals[rivals > least[:town]].max(initial=0)
    names = map(Name, texts, x.tolist(), y.tolist(), least.tolist())
    return tuple(name for name in names if math.isfinite(name.least))


def _plane(space: Space, outlines: Outlines, bounds: tuple[float, float, float, float]) -> Backdrop:
    import shapely

    if lattice := space.lattice:
        # A box for each run of cells in a row, in whole numbers, is quick to join and leaves no
        # cracks. The extra column keeps a run from going on into the next row.
        slots = np.sort(lattice.rows * (lattice.shape[1] + 1) + lattice.cols)
        runs = np.flatnonzero(np.diff(slots, prepend=-2) > 1)
        rows, cols = np.divmod(slots[runs], lattice.shape[1] + 1)
        boxes = shapely.box(cols, -rows - 1, cols + np.diff(runs, append=len(slots)), -rows)
        whole = shapely.transform(
            shapely.union_all(boxes), lambda corners: corners * lattice.step + lattice.origin
        )
    else:
        whole = shapely.union_all(space.polygons)

    def rings(shape: object) -> Lines:
        found = shapely.get_rings(shapely.get_parts(shape))
        points = outlines.from_plane(shapely.get_coordinates(found))
        return Lines.of_lengths(points, shapely.get_num_coordinates(found))

    filled = shapely.union_all(
        shapely.polygons(shapely.get_exterior_ring(shapely.get_parts(whole)))
    )
    # Along the box, an edge would only be a second frame.
    edge = _off_seams(rings(whole), [0, outlines.size[0]], [0, outlines.size[1]])
    return Backdrop(bounds, rings(filled.difference(whole)), {"coast": edge})
