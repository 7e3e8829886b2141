"""Questions about who goes where, and by which way, between two times."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from scipy import sparse

from cgmviz import progress
from cgmviz.arrays import Floats, Ints, allow_underflow, as_whole
from cgmviz.errors import InputError
from cgmviz.lazy import cached_property
from cgmviz.methods import zoning
from cgmviz.methods.flows import OUTSIDE, Crossings, Flows, Trips, indicator
from cgmviz.model import Space
from cgmviz.model.alignment import cell_positions
from cgmviz.model.zones import as_zones, cells_inside
from cgmviz.solver.walks.base import Plan
from cgmviz.solver.walks.flows import Entries
from cgmviz.solver.walks.plans import ROWS_AT_ONCE, rows_of

if TYPE_CHECKING:
    import geopandas

MAX_PLAN_CELLS = 5_000
# Up to this many cells, a chain's whole plan is about as quick to find as a sample of paths.
_MOST_CELLS_SUMMED = 600
# This many paths give a mean trip to about 1%.
_PATHS_FOR_TRIPS = 20_000


class Movement(ABC):
    """What a pair's result, and any stretch of a series, says of the people's movement.

    It is inferred, not observed. In a closed space it is counted in the total at the start.
    """

    # Whether each row of the plan takes a pass over the whole map, as a chain's does.
    _slow_rows = False

    @property
    @abstractmethod
    def space(self) -> Space:
        """The cells."""

    @abstractmethod
    def _table(self) -> Plan:
        """The plan in people, with a last row and column for the outside."""

    @abstractmethod
    def _traffic(self, first: Floats | None, last: Floats | None) -> sparse.csr_array:
        """The passes, each weighted by `first` at its person's start and `last` at their end."""

    @abstractmethod
    def _sample(self, count: int) -> tuple[Ints, Ints, float]:
        """Where some who move start and end, and how many people each stands for."""

    @property
    @abstractmethod
    def growth(self) -> float:
        """The total at the end, over the total in which flows are counted."""

    @allow_underflow
    def plan(self) -> Floats:
        """How many go from each cell (a row) to each cell (a column), with shape (n, n)."""
        size = self.space.size
        if size > MAX_PLAN_CELLS:
            raise InputError(
                f"A dense plan is limited to {MAX_PLAN_CELLS:,} cells, but there are {size:,}. "
                "Use flows(), zone_flows(), outflow() or inflow(), or coarsen the data."
            )
        plan, table = np.empty((size, size)), self._table()
        for first in range(0, size, ROWS_AT_ONCE):
            progress.report(first / size)
            rows = rows_of(table, cells := np.arange(first, min(first + ROWS_AT_ONCE, size)))
            plan[cells] = (rows.toarray() if sparse.issparse(rows) else rows)[:, :size]
        return plan

    @allow_underflow
    def outflow(self, cell: int | str) -> Floats:
        """Where the people who start in `cell` end: one row of the plan.

        A number is a position in the space, and a text is a cell's id.
        """
        return self._line(self._table().T, cell_positions(self.space, [cell], "cell")[0])

    @allow_underflow
    def inflow(self, cell: int | str) -> Floats:
        """Where the people who end in `cell` started: one column of the plan. See `outflow`."""
        return self._line(self._table(), cell_positions(self.space, [cell], "cell")[0])

    @property
    @allow_underflow
    def entering(self) -> Floats:
        """Of the people in each cell at the end, how many came from the outside."""
        return self._line(self._table().T, OUTSIDE)

    @property
    @allow_underflow
    def leaving(self) -> Floats:
        """Of the people in each cell at the start, how many leave for the outside."""
        return self._line(self._table(), OUTSIDE)

    @property
    @allow_underflow
    def staying(self) -> Floats:
        """How many end in the cell where they start: the plan's diagonal."""
        return self._entries().diagonal()[:-1].copy()

    @allow_underflow
    def flows(self, count: int = 100) -> Flows:
        """The `count` largest flows between different cells, or a cell and the outside."""
        return Flows.on(self.space, *self._entries().largest(as_whole(count, "count", 1)))

    def all_flows(self) -> Iterator[Flows]:
        """Every such flow, a few origins at a time."""
        return (Flows.on(self.space, *block) for block in self._entries().off_diagonal())

    @allow_underflow
    def remainders(self, listed: Flows) -> tuple[Floats, Floats]:
        """The people who move in no flow of `listed`, by origin and by destination.

        Each has shape (n + 1,), with the outside last.
        """
        staying, size = self._entries().diagonal(), self.space.size + 1
        by_origin, by_destination = (
            np.maximum(sums - staying - np.bincount(ends % size, listed.counts, size), 0)
            for sums, ends in zip(self._margins, listed[:2], strict=True)
        )
        return by_origin, by_destination

    @allow_underflow
    def trips(self) -> Trips:
        """The share who move and their mean trip, to hold against what is known of the place.

        People who enter or leave an open space make no trip on it.
        """
        present = float(self._margins[0][:-1].sum())
        sampled = self._slow_rows and self.space.size > _MOST_CELLS_SUMMED
        movers = distance = 0.0
        for origins, destinations, counts in self._sampled() if sampled else self.all_flows():
            away = (origins != destinations) & (origins >= 0) & (destinations >= 0)
            lengths = self.space.network.lengths_between(origins[away], destinations[away])
            movers += float(counts[away].sum())
            # A user's own chain, or rounding, may put someone where no way leads.
            distance += float(counts[away] @ np.where(lengths < np.inf, lengths, 0))
        return Trips(movers and movers / present, movers and distance / movers, sampled)

    @allow_underflow
    def zone_flows(self, zones: Any) -> pd.DataFrame:
        """How many go from each zone (a row) to each zone (a column), or stay in it.

        Parameters
        ----------
        zones : GeoDataFrame, path or Series
            Polygons named by their index, a file of polygons, or a zone's label by cell id.
            A cell belongs wholly to the zone that holds most of it.

        Returns
        -------
        DataFrame
            Cells in no zone, and the outside of an open space, have a row and a column of their
            own. `attrs["notes"]` says which zones the cells cover badly.

        Examples
        --------
        >>> import cgmviz as cg
        >>> result = cg.interpolate([6, 3, 0], [0, 3, 6], cg.Space.grid(1, 3), cg.CTMC())
        >>> result.zone_flows({"r0c0": "West", "r0c1": "West", "r0c2": "East"}).round(2)
        destination  West  East
        origin...
        West          3.0   6.0
        East          0.0   0.0
        """
        return zoning.table(self._table(), as_zones(zones, self.space), self.space)

    def zone_totals(self, zones: Any) -> pd.DataFrame:
        """For each zone of `zone_flows`, who is there and who comes and goes, in people.

        Returns
        -------
        DataFrame
            `start`, `end` and their `change`. `in` counts those who end in the zone but started
            elsewhere, `out` the reverse, and `net` is their difference. `remainder` is the change
            that comes from a changing total in a closed space. `least_in` and `least_out` are the
            fewest that the counts allow; the truth is usually above even `in` and `out`.
        """
        return zoning.totals(self.zone_flows(zones), self.growth, self.space)

    def desire_lines(self, zones: Any) -> geopandas.GeoDataFrame:
        """`zone_flows` between different zones as lines: `origin`, `destination` and `count`."""
        found = as_zones(zones, self.space)
        return zoning.desire_lines(self.zone_flows(found), found, self.space)

    @allow_underflow
    def traffic(self, *, origins: Any = None, destinations: Any = None) -> sparse.csr_array:
        """How many pass from each cell to the next on their way: a sparse (n, n) array.

        A chain's hops are counted exactly. A jump is laid along its quickest way.

        Parameters
        ----------
        origins, destinations : sequence of int or str, optional
            Count only the people who start, or end, in these cells: positions or ids. A stretch
            of a series must then begin and end at snapshots.
        """
        first = None if origins is None else indicator(self.space, origins, "origins")
        last = None if destinations is None else indicator(self.space, destinations, "destinations")
        return self._traffic(first, last)

    def traffic_lines(self, **among: Any) -> geopandas.GeoDataFrame:
        """`traffic` as a line for each link, with `origin`, `destination` and `count`."""
        return Flows.in_matrix(self.traffic(**among), self.space).to_geodataframe(on_routes=True)

    @allow_underflow
    def crossings(self, shape: Any) -> Crossings:
        """The passes over the edge of a polygon, which holds the cells that lie mostly in it.

        Examples
        --------
        >>> import shapely
        >>> import cgmviz as cg
        >>> result = cg.interpolate([9, 0, 0], [0, 0, 9], cg.Space.grid(1, 3), cg.CTMC(q=1e-6))
        >>> [round(passes) for passes in result.crossings(shapely.box(1, 0, 2, 1))]
        [9, 9, 0, 0]
        """
        inside = cells_inside(shape, self.space)
        return zoning.crossings(self.traffic(), inside, *self._margins, self.space.network.gates)

    def _line(self, table: Plan, state: int) -> Floats:
        chosen = np.zeros(self.space.size + 1)
        chosen[state] = 1
        return np.asarray(table @ chosen)[:-1]

    @cached_property
    def _margins(self) -> tuple[Floats, Floats]:
        """The table's sums by origin and by destination."""
        table, everyone = self._table(), np.ones(self.space.size + 1)
        return table @ everyone, table.T @ everyone

    def _sampled(self) -> list[tuple[Ints, Ints, Floats]]:
        start, end, each = self._sample(_PATHS_FOR_TRIPS)
        return [(start, end, np.full(len(start), each))]

    def _entries(self) -> Entries:
        places = self.space.positions if self._slow_rows else None
        return Entries(self._table(), self._diagonal, places)

    @cached_property
    def _diagonal(self) -> Floats:
        """As much of it as has been seen, since each value takes a row of the plan."""
        return np.full(self.space.size + 1, np.nan)
