"""Zones, and the flows between them, as a map shows them: in the box of a space's `Outlines`."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from cgmviz.arrays import Floats, Ints
from cgmviz.errors import InputError
from cgmviz.geography import Lines
from cgmviz.model import Space
from cgmviz.model.zones import as_zones
from cgmviz.text import listed
from cgmviz.viz.labels import number_label
from cgmviz.viz.scene.colours import Scale, next_round
from cgmviz.viz.scene.outlines import Outlines

_MOST_LINES, _MOST_OF_A_ZONE = 30, 10
# A flow under this share of the largest would be too thin to tell from the next.
_FAINTEST = 0.02
# Neighbouring outlines seldom meet exactly. Rings under this share of a cell are such cracks.
_CRACK = 0.1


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


def arrow_key(lines: DesireLines, unit: str) -> str:
    """What the arrows stand for."""
    if len(lines.counts) == 0:
        return "Nobody changes zone."
    return f"The largest flows. The widest is {number_label(lines.counts[0])} {unit}."
