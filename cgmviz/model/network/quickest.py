"""Quickest ways off plain ground: shortest paths in a visibility graph of the cells' centres.

A way is straight between the cells at which it can pay to turn: those on a route or a ferry, and
those beside a barrier's corner. See de Berg et al. (2008), Computational Geometry, chapter 15.
"""

from collections.abc import Callable

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import dijkstra

from cgmviz.arrays import Bools, Floats, Ints
from cgmviz.errors import InputError
from cgmviz.model.cells import Cells
from cgmviz.model.network.graphs import (
    SHORTEST,
    apart,
    batches,
    by_origin,
    pairs_of,
    traced,
    values_at,
    weighted,
)
from cgmviz.model.network.routes import RouteLinks

# A way beats the straight line only by more than rounding.
_BETTER = 1 - 1e-9
# Up to this many cells, a table of all costs takes at most 200 MB, and is kept.
LARGEST_TABLE = 5_000
_MOST_SIGHT_LINES = 40_000_000


class Quickest:
    """Searches `walks`, `routes` and the lines of sight from `turns`. Costs are in cell widths."""

    def __init__(
        self,
        cells: Cells,
        walks: sparse.csr_array,
        routes: RouteLinks,
        turns: Ints,
        visible_from: Callable[[Ints], Bools],
    ) -> None:
        if len(turns) * cells.size > _MOST_SIGHT_LINES:
            raise InputError(
                f"Quickest ways are limited to {_MOST_SIGHT_LINES:,} lines of sight, but "
                f"{cells.size:,} cells, {len(turns):,} of them on a route or beside a barrier, "
                "make more. Merge the cells."
            )
        self._cells, self._visible_from, size = cells, visible_from, cells.size
        first, second = pairs_of(walks)
        straight = np.maximum(apart(cells, first, second), SHORTEST)
        local = _least(
            weighted(first, second, straight, size),
            weighted(routes.first, routes.second, routes.costs, size),
        )
        self._via_routes = _ViaRoutes(local, routes)
        # Routes beat most lines of sight, and searches are quicker without those.
        everywhere = np.arange(size)
        lines = self._unbeaten(turns, lambda rows: self._via_routes(rows[:, None], everywhere))
        self.graph = _least(local, lines)
        if len(routes.first) and size <= LARGEST_TABLE:
            lines = self._unbeaten(turns, lambda rows: dijkstra(self.graph, indices=rows))
            self.graph = _least(local, lines)
        ridden = values_at(self.graph, routes.first, routes.second) >= routes.costs * _BETTER
        ends = routes.first[ridden], routes.second[ridden]
        self.ridden_lengths = weighted(*ends, routes.lengths[ridden], size)

    def costs(self, origins: Ints) -> Floats:
        """(k, n), with inf where there is no way."""
        found = dijkstra(self.graph, indices=origins)
        straight = self._straight(origins)
        return np.where(found < straight * _BETTER, found, straight)

    def lengths(self, origins: Ints) -> Floats:
        """(k, n): how long the same ways are."""
        found, before = dijkstra(self.graph, indices=origins, return_predecessors=True)
        cell = np.arange(self._cells.size)
        before = np.where(before < 0, cell, before)
        lengths = apart(self._cells, before, cell)
        rides = self.ridden_lengths.tocoo()
        row, ride = np.nonzero(before[:, rides.col] == rides.row)
        lengths[row, rides.col[ride]] = rides.data[ride]
        # Each round doubles the number of legs that every entry has summed.
        while ((earlier := np.take_along_axis(before, before, axis=1)) != before).any():
            lengths += np.take_along_axis(lengths, before, axis=1)
            before = earlier
        straight = self._straight(origins)
        return np.where(found < straight * _BETTER, lengths, straight)

    def legs(
        self, origins: Ints, destinations: Ints, clear: Bools
    ) -> tuple[Ints, Ints, Ints, Bools]:
        """Each leg's way, its two ends, and whether it is ridden; sorted by way and along it.

        `clear` says which pairs see each other. A pair with no way gets no leg.
        """
        straight = np.where(clear, apart(self._cells, origins, destinations), np.inf)
        beaten, found = np.zeros(len(origins), dtype=bool), []
        reach = np.minimum(straight, self._via_routes(origins, destinations) / _BETTER)
        asked = np.flatnonzero(~clear if self.ridden_lengths.nnz == 0 else straight > 0)
        for starts, limit, pairs, row in by_origin(origins[asked], reach[asked], self._cells.size):
            costs, before = dijkstra(self.graph, True, starts, True, limit=limit)
            better = costs[row, destinations[asked[pairs]]] < straight[asked[pairs]] * _BETTER
            ways = asked[pairs[better]]
            beaten[ways] = True
            way, start, end = traced(before, row[better], destinations[ways])
            found.append((ways[way], start, end, values_at(self.ridden_lengths, start, end) > 0))
        direct = np.flatnonzero(clear & ~beaten & (origins != destinations))
        found.append((direct, origins[direct], destinations[direct], np.zeros(len(direct), bool)))
        way, start, end, ridden = (np.concatenate(column) for column in zip(*found, strict=True))
        order = np.argsort(way, kind="stable")
        return way[order], start[order], end[order], ridden[order]

    def _straight(self, origins: Ints) -> Floats:
        lines = apart(self._cells, origins[:, None], np.arange(self._cells.size))
        lines[~self._visible_from(origins)] = np.inf
        lines[np.arange(len(origins)), origins] = 0
        return lines

    def _unbeaten(self, turns: Ints, known: Callable[[Ints], Floats]) -> sparse.csr_array:
        """The lines of sight from `turns` that no way of a `known` cost beats."""
        size = self._cells.size
        lines = sparse.csr_array((size, size))
        for part in batches(len(turns), size):
            straight = self._straight(turns[part])
            row, cell = np.nonzero((straight * _BETTER < known(turns[part])) & (straight > 0))
            ends = turns[part][row].astype(np.int32), cell.astype(np.int32)
            lines += sparse.csr_array((straight[row, cell], ends), shape=(size, size))
        return lines.maximum(lines.T)


class _ViaRoutes:
    """The cost of a way by the routes' cells that are nearest to its ends: a cheap upper bound."""

    def __init__(self, local: sparse.csr_array, routes: RouteLinks) -> None:
        size, stops = local.shape[0], np.union1d(routes.first, routes.second)
        self._walks, self._stop = np.full(size, np.inf), np.zeros(size, dtype=np.intp)
        self._rides = np.zeros((1, 1))
        if 0 < len(stops) <= LARGEST_TABLE:
            self._walks, _, nearest = dijkstra(local, True, stops, True, min_only=True)
            self._stop = np.searchsorted(stops, nearest)
            self._rides = dijkstra(local[stops][:, stops])

    def __call__(self, origins: Ints, destinations: Ints) -> Floats:
        rides = self._rides[self._stop[origins], self._stop[destinations]]
        return np.asarray(self._walks[origins] + rides + self._walks[destinations])


def _least(one: sparse.csr_array, other: sparse.csr_array) -> sparse.csr_array:
    """The lower cost of each edge that either graph has."""
    both = one.minimum(other)
    return sparse.csr_array(one.maximum(other) - one.maximum(other).multiply(both > 0) + both)
