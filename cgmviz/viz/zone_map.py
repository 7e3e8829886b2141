"""Zones, and the flows between them, as a map shows them: in the box of a space's `Outlines`."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy import sparse

from cgmviz.arrays import Floats, Ints
from cgmviz.errors import InputError
from cgmviz.geography import Lines
from cgmviz.methods.movement import Movement
from cgmviz.methods.stretch import Stretch
from cgmviz.model import Space, Timeline
from cgmviz.model.zones import as_zones
from cgmviz.text import listed
from cgmviz.viz.labels import number_label, time_label
from cgmviz.viz.scene.colours import Scale, next_round
from cgmviz.viz.scene.outlines import Outlines

_MOST_LINES, _MOST_OF_A_ZONE = 30, 10
# A flow under this share of the largest would be too thin to tell from the next.
_FAINTEST = 0.02
# Neighbouring outlines seldom meet exactly. Rings under this share of a cell are such cracks.
_CRACK = 0.1
# Room for names round a zone's flows, as a share of their extent.
_RIM = 0.18


class DesireLines(NamedTuple):
    """`counts` go from the zones `origins` to `destinations`, largest first."""

    origins: Ints
    destinations: Ints
    counts: Floats


@dataclass(frozen=True, eq=False)
class ZoneMap:
    """`zone_of` has each cell's zone, or -1. A zone's arrows and name meet at its `anchor`."""

    names: tuple[Any, ...]
    zone_of: Ints
    borders: tuple[Lines, ...]
    anchors: Floats

    @classmethod
    def of(cls, zones: Any, space: Space) -> ZoneMap:
        import shapely

        zones, outlines = as_zones(zones, space), Outlines.of(space)
        zone_of = zones.zone_of
        crack = _CRACK * np.median(shapely.area(space.polygons))
        borders, anchors = [], np.full((len(zones.names), 2), np.nan)
        for zone, shape in enumerate(zones.outlines):
            if len(cells := np.flatnonzero(zone_of == zone)) == 0:
                borders.append(Lines())
                continue
            rings = shapely.get_rings(shapely.get_parts(shape))
            areas = shapely.area(shapely.polygons(rings))
            rings = rings[areas >= min(crack, areas.max(initial=0))]
            xy = shapely.get_coordinates(rings)
            points = outlines.place(xy, np.full(len(xy), cells[0]), space.crs)
            borders.append(Lines.of_lengths(points, shapely.get_num_coordinates(rings)))
            middle = np.average(outlines.centres[cells], axis=0, weights=space.areas[cells])
            away = np.linalg.norm(outlines.centres - middle, axis=1)
            # The middle of a ring or a crescent lies in another zone.
            inside = zone_of[away.argmin()] == zone
            anchors[zone] = middle if inside else outlines.centres[cells[away[cells].argmin()]]
        return cls(tuple(zones.names), zone_of, tuple(borders), anchors)

    def position(self, name: Any) -> int | None:
        if name is not None and name not in self.names:
            raise InputError(f"zone must be one of {listed(self.names)}, but got {name!r}.")
        return None if name is None else self.names.index(name)

    def desire_lines(self, matrix: pd.DataFrame, zone: int | None = None) -> DesireLines:
        """The largest flows of a table from `zone_flows`: all, or those into and out of `zone`."""
        flows = matrix.loc[list(self.names), list(self.names)].to_numpy(float, copy=True)
        np.fill_diagonal(flows, 0)
        origins, destinations = np.unravel_index(np.argsort(-flows, axis=None), flows.shape)
        if zone is None:
            kept = np.arange(flows.size)[:_MOST_LINES]
        else:
            ends = (
                np.flatnonzero(end == zone)[:_MOST_OF_A_ZONE] for end in (origins, destinations)
            )
            kept = np.union1d(*ends)
        counts = flows[origins[kept], destinations[kept]]
        seen = counts > max(_FAINTEST * counts.max(), 1e-7 * matrix.to_numpy().sum())
        return DesireLines(origins[kept][seen], destinations[kept][seen], counts[seen])

    def surroundings(self, lines: DesireLines, zone: int | None, space: Space) -> Floats:
        """The two corners of a view of `zone` and the ends of its `lines`, or else of all cells."""
        whole = np.array([(0, 0), Outlines.of(space).size])
        if zone is None or len(lines.counts) == 0:
            return whole
        points = np.vstack([self.borders[zone].points, *(self.anchors[end] for end in lines[:2])])
        low, high = points.min(axis=0), points.max(axis=0)
        rim = _RIM * (high - low).max()
        return np.asarray(np.clip([low - rim, high + rim], *whole))

    def net_flows(self, matrix: pd.DataFrame, unit: str) -> tuple[Floats, Scale]:
        """For each cell, the net flow into its zone; and a scale that holds them all."""
        net = (matrix.sum(axis=0) - matrix.sum(axis=1))[list(self.names)].to_numpy()
        top = next_round(max(abs(net).max(), 1e-6 * matrix.to_numpy().sum()) or 1)
        return np.append(net, 0)[self.zone_of], Scale(f"Net flow into each zone, {unit}", top, True)

    def named(self, sizes: Floats, focus: int | None, first: Sequence[int] = ()) -> list[int]:
        """The zones whose names, of these (k, 2) `sizes`, keep apart. Large zones come early."""
        cells = np.bincount(self.zone_of + 1, minlength=len(self.names) + 1)[1:]
        kept: list[int] = []
        first = first if focus is None else [focus, *first]
        for zone in dict.fromkeys([*first, *np.argsort(-cells, kind="stable").tolist()]):
            apart = abs(self.anchors[kept] - self.anchors[zone]) > (sizes[kept] + sizes[zone]) / 2
            if cells[zone] and apart.any(axis=1).all():
                kept.append(zone)
        return kept


def traffic_towards(
    result: Movement, zone_of: Ints, zone: int | None
) -> tuple[sparse.csr_array, bool]:
    """The traffic of those who come into `zone`, and True; or else everyone's, and False.

    People can be told apart by their two ends only from one snapshot to another.
    """
    whole = not isinstance(result, Stretch) or all(
        time in result.data.times for time in (result.start, result.end)
    )
    inside = zone_of == zone
    if inside.all() or not inside.any() or not whole:
        return result.traffic(), False
    cells = {"origins": np.flatnonzero(~inside), "destinations": np.flatnonzero(inside)}
    return result.traffic(**cells), True


def amount(count: float, unit: str) -> str:
    """A count to three digits, with its unit if that says anything.

    >>> amount(272_116, "people"), amount(3.21, "% of people"), amount(12, "counts")
    ('272,000 people', '3.21% of people', '12')
    """
    return number_label(count) + (" " * (not unit.startswith("%")) + unit) * (unit != "counts")


def time_ends(line: Timeline, start: Any, end: Any) -> tuple[str, str]:
    """The labels of two times. A date that they share is said once.

    >>> line = Timeline.of(["2019-03-04 07:00", "2019-03-04 09:00", "2019-03-05 09:00"])
    >>> time_ends(line, *line.times[:2])
    ('2019-03-04 07:00', '09:00')
    >>> time_ends(Timeline.of(["2019-03-04", "2019-03-05"]), "2019-03-04", "2019-03-04 12:00")
    ('2019-03-04', '2019-03-04 12:00')
    """
    first, last = time_label(line, start), time_label(line, end)
    date, _, clock = first.partition(" ")
    return first, last.removeprefix(f"{date} ") if line.dated and clock else last


def arrow_key(lines: DesireLines, unit: str) -> str:
    """What the arrows stand for."""
    if len(lines.counts) == 0:
        return "Nobody changes zone."
    return f"The largest flows. The widest is {amount(lines.counts[0], unit)}."


def traffic_key(zone: Any) -> str:
    """Whose traffic it is."""
    return (
        "The ways of all who move." if zone is None else f"The ways of those who come into {zone}."
    )
