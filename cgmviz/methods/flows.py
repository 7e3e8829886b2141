"""The answers to questions about a plan: its flows, how far people travel, and who crosses."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
import pandas as pd
from scipy import sparse

from cgmviz.arrays import Floats, Ints
from cgmviz.model import Space
from cgmviz.model.alignment import cell_positions

if TYPE_CHECKING:
    import geopandas

# The position and the id that stand for the world outside an open space.
OUTSIDE, OUTSIDE_NAME = -1, "outside"
# A share of the total that is far below any solver's tolerance.
_ROUNDING = 1e-12


class _Arrays(NamedTuple):
    origins: Ints
    destinations: Ints
    counts: Floats


class Flows(_Arrays):
    """`counts[k]` people go from cell `origins[k]` to cell `destinations[k]`; largest first.

    It unpacks as these three arrays. Cells are positions in `space`, and -1 is the outside.
    """

    space: Space | None = None

    @classmethod
    def on(cls, space: Space, origins: Ints, destinations: Ints, counts: Floats) -> Flows:
        """These flows in order of size. A position past the last cell is the outside."""
        order = np.argsort(-counts, kind="stable")
        ends = (as_positions(cells[order], space) for cells in (origins, destinations))
        flows = cls(next(ends), next(ends), counts[order])
        flows.space = space
        return flows

    @classmethod
    def in_matrix(cls, matrix: Any, space: Space) -> Flows:
        """The entries of a sparse matrix, such as `traffic` gives."""
        return cls.on(space, *sparse.find(matrix))

    def to_dataframe(self) -> pd.DataFrame:
        """The columns `origin`, `destination` and `count`, with cells by id."""
        ends = {"origin": self.origins, "destination": self.destinations}
        if self.space is not None:
            ends = {name: ids_of(cells, self.space) for name, cells in ends.items()}
        return pd.DataFrame({**ends, "count": self.counts})

    def to_geodataframe(self, *, on_routes: bool = False) -> geopandas.GeoDataFrame:
        """The same with a line between the cells' centres. A flow with the outside has none.

        With `on_routes`, a line between two stops follows the bends of their route.
        """
        assert self.space is not None
        rows = np.flatnonzero(np.minimum(self.origins, self.destinations) >= 0)
        ridden = np.full(len(rows), on_routes)
        line, xy = self.space.network.courses(self.origins[rows], self.destinations[rows], ridden)
        return with_lines(self.to_dataframe(), rows[line], xy, self.space.crs)


class Trips(NamedTuple):
    """How much travel a plan implies, by the quickest ways, in metres (or plain units).

    Attributes
    ----------
    moving : float
        The share of the people at the start who end in another cell.
    mean_trip : float
        The mean length of their trips, or 0 if there are none.
    sampled : bool
        Whether the figures come from a sample of paths, and so are good to about 1%.
    """

    moving: float
    mean_trip: float
    sampled: bool = False

    @classmethod
    def of(cls, amounts: Floats, lengths: Floats, away: np.ndarray) -> Trips:
        """For `amounts` of people whose trips have `lengths`, and leave their cell if `away`."""
        movers = float(amounts[away].sum())
        mean = float(amounts[away] @ lengths[away]) / movers if movers else 0.0
        return cls(movers / float(amounts.sum()), mean)

    @classmethod
    def in_plan(cls, plan: Floats, space: Space) -> Trips:
        """For a whole (n, n) plan. A route that holds only rounding is no trip."""
        away = ~np.eye(len(plan), dtype=bool) & (plan > _ROUNDING * plan.sum())
        return cls.of(plan, space.network.lengths(), away)

    @property
    def mean_distance(self) -> float:
        """The mean over everyone, those who stay included."""
        return self.moving * self.mean_trip


class Crossings(NamedTuple):
    """How often people pass over the edge of an area. Someone who passes through counts twice.

    Attributes
    ----------
    inward, outward : float
        The model's passes in each direction. The truth is usually higher.
    least_inward, least_outward : float
        The fewest that the counts allow.
    """

    inward: float
    outward: float
    least_inward: float
    least_outward: float

    @property
    def net(self) -> float:
        """Inward less outward."""
        return self.inward - self.outward


def as_positions(states: Ints, space: Space) -> Ints:
    """Each state's cell, or `OUTSIDE` for one past the last cell."""
    return np.where(states < space.size, states, OUTSIDE).astype(np.intp)


def ids_of(cells: Ints, space: Space) -> Any:
    """The ids of these positions."""
    return np.array([*space.ids, unused(OUTSIDE_NAME, space.ids)], dtype=object)[cells]


def unused(name: str, taken: Any) -> str:
    """`name`, in brackets if a user's cell or zone already has it."""
    return unused(f"({name})", taken) if name in taken else name


def indicator(space: Space, cells: Any, name: str) -> Floats:
    """1 in these cells, given by position or id, and 0 in the rest. The outside comes last."""
    cells = [cells] if np.ndim(cells) == 0 else list(cells)
    outside = (OUTSIDE, unused(OUTSIDE_NAME, space.ids)) if space.network.outside else ()
    inside = [cell for cell in cells if cell not in outside]
    chosen = np.zeros(space.size + 1)
    chosen[cell_positions(space, inside, name)], chosen[OUTSIDE] = 1, len(inside) < len(cells)
    return chosen


def with_lines(
    table: pd.DataFrame, rows: Ints, xy: Floats, crs: str | None
) -> geopandas.GeoDataFrame:
    """`table` with lines, where point `xy[k]` belongs to that of row `rows[k]`."""
    import geopandas
    import shapely

    lines = np.full(len(table), None)
    shapely.linestrings(xy, indices=rows, out=lines)
    return geopandas.GeoDataFrame(table, geometry=lines, crs=crs)
