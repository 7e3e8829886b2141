"""How people travel between the cells of a space. Every method asks its `Network`."""

from collections.abc import Callable
from typing import Any

import numpy as np
from scipy import sparse

from cgmviz.arrays import Bools, Floats, Ints, read_only
from cgmviz.lazy import cached_property
from cgmviz.model.network import report
from cgmviz.model.network.gates import gates_of
from cgmviz.model.network.graphs import apart, batches, pairs_of, values_at
from cgmviz.model.network.links import Links
from cgmviz.model.network.quickest import LARGEST_TABLE, Quickest
from cgmviz.model.network.raster import RasterLines, is_compact_raster
from cgmviz.model.network.terrain import Outside
from cgmviz.model.network.ways import Ways, laid_along, on_links

# Half of the traffic goes this many cell widths to each side of a way, which may be a border.
_ASIDE = 1e-3
# Up to this many trips are quick enough to follow one by one.
_FEW_TRIPS = 20_000


class Network(Links):
    """The links between cells, their rates, and the quickest ways. Get it as `space.network`.

    Costs are in cell widths at walking pace, and lengths in metres, or plain units with no CRS.
    Both are inf where there is no way. Cells go by position.
    """

    @property
    def outside(self) -> Outside | None:
        """Where people enter and leave, and the turnover; None in a closed space."""
        return self.terrain.outside

    @cached_property
    def gates(self) -> Bools:
        """The cells in which people enter and leave."""
        return read_only(gates_of(self.cells, self.outside))

    @cached_property
    def gated_pieces(self) -> Bools:
        """For each of the map's `pieces`, whether it has a gate."""
        return read_only(np.bincount(self.pieces, self.gates) > 0)

    @cached_property
    def cut_off(self) -> Bools:
        """The cells that no way joins to the largest piece of the map."""
        return read_only(self.pieces != np.argmax(np.bincount(self.pieces)))

    @cached_property
    def notes(self) -> tuple[str, ...]:
        """What was assumed to join the cells, and what could not be joined."""
        wet = int(self._water_sight.covered.sum()) if len(self.terrain.water) else 0
        return report.notes(self, wet, self.cut_off)

    def require_ways(self, first: Floats, last: Floats, entering: float | None = None) -> None:
        """Refuse histograms that differ by people who would have to cross a barrier.

        They are compared as shares. With `entering`, they are counts, and that many people come
        in by the gates, by which any number may leave.
        """
        if self.cut_off.any():
            gated = None if entering is None else self.gated_pieces
            report.require_ways(self, first, last, gated, entering or 0.0)

    def costs(self, origins: Ints | None = None) -> Floats:
        """The (k, n) costs of the quickest ways from `origins`, or all cells, read-only."""
        if self.plain or self.cells.size > LARGEST_TABLE:
            return self._table(origins, lambda rows: self._quickest.costs(rows))
        return self._costs if origins is None else self._costs[origins]

    def lengths(self, origins: Ints | None = None) -> Floats:
        """The (k, n) lengths of the same ways."""
        if not len(self.routes.first):
            return self.costs(origins) * self.cells.cell_width
        if self.cells.size > LARGEST_TABLE:
            return self._table(origins, self._quickest.lengths) * self.cells.cell_width
        return self._lengths[slice(None) if origins is None else origins] * self.cells.cell_width

    def lengths_between(self, origins: Ints, destinations: Ints) -> Floats:
        """The length of the quickest way from each origin to its own destination."""
        origins, destinations = np.broadcast_arrays(origins, destinations)
        width = self.cells.cell_width
        if self.plain:
            return apart(self.cells, origins, destinations) * width
        if self.cells.size <= LARGEST_TABLE:
            table = self._lengths if len(self.routes.first) else self._costs
            return np.asarray(table[origins, destinations] * width)
        ways = self.ways(origins.ravel(), destinations.ravel())
        sums = np.bincount(ways.way, ways.lengths, origins.size).reshape(origins.shape)
        return np.where(self.pieces[origins] == self.pieces[destinations], sums * width, np.inf)

    def ways(self, origins: Ints, destinations: Ints) -> Ways:
        """The quickest way from each origin to its own destination. One with none gets no leg."""
        origins, destinations = np.asarray(origins, np.intp), np.asarray(destinations, np.intp)
        if self.plain:
            way = np.flatnonzero(origins != destinations)
            lines = apart(self.cells, origins[way], destinations[way])
            return Ways(self, way, origins[way], destinations[way], way < 0, lines, lines)
        quickest = self._quickest
        way, start, end, ridden = quickest.legs(
            origins, destinations, self.visible(origins, destinations)
        )
        costs, lengths = np.tile(apart(self.cells, start, end), (2, 1))
        costs[ridden] = values_at(quickest.graph, start[ridden], end[ridden])
        lengths[ridden] = values_at(quickest.ridden_lengths, start[ridden], end[ridden])
        return Ways(self, way, start, end, ridden, costs, lengths)

    def traffic(self, plan: Any, origins: Ints | None = None) -> sparse.csr_array:
        """The (n, n) passes from each cell to the next, if `plan`'s people take the quickest ways.

        `plan` is dense or sparse, with a row for each cell, or for each of `origins`.
        """
        size, trips = self.cells.size, sparse.coo_array(plan)
        starts = trips.row.astype(np.intp) if origins is None else np.asarray(origins)[trips.row]
        passes = sparse.csr_array((size, size))
        in_bulk = trips.nnz > _FEW_TRIPS and is_compact_raster(self.cells)
        legs = sparse.csr_array((size, size))
        for part in batches(trips.nnz, 4 if in_bulk else int(np.sqrt(size))):
            ways, amounts = self.ways(starts[part], trips.col[part]), trips.data[part]
            if in_bulk:
                walked = ways.walked
                passes += ways.amounts_on(~walked, amounts)
                legs += ways.amounts_on(walked, amounts)
            else:
                for aside in (_ASIDE, -_ASIDE):
                    passes += laid_along(ways, starts[part], amounts / 2, aside)
        return passes + on_links(self, self._raster_lines.passes(legs)) if legs.nnz else passes

    def _table(self, origins: Ints | None, search: Callable[[Ints], Floats]) -> Floats:
        from scipy.spatial.distance import cdist

        cells = self.cells
        rows = np.arange(cells.size)[slice(None) if origins is None else origins]
        if self.plain:
            return np.asarray(cdist(cells.positions[rows], cells.positions))
        table = np.empty((len(rows), cells.size))
        for part in batches(len(rows), cells.size):
            table[part] = search(rows[part])
        return table

    @cached_property
    def _raster_lines(self) -> RasterLines:
        return RasterLines(self)

    @cached_property
    def _costs(self) -> Floats:
        return read_only(self._table(None, self._quickest.costs))

    @cached_property
    def _lengths(self) -> Floats:
        return read_only(self._table(None, self._quickest.lengths))

    @cached_property
    def _quickest(self) -> Quickest:
        turns = [self.routes.first, self.routes.second]
        if (sight := self._sight) is not None:
            turns += [*pairs_of(self._water.shore + self._water.ferries), sight.beside_corners()]
        return Quickest(
            self.cells,
            self._on_foot(8) if sight else self._on_foot(4).maximum(self._on_foot(8)),
            self.routes,
            np.unique(np.concatenate(turns)),
            self.visible_from,
        )
