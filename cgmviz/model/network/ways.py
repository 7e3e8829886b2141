"""The quickest ways between pairs of cells, and the cells that they pass through."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import dijkstra

from cgmviz.arrays import Bools, Floats, Ints
from cgmviz.geography.lines import ramps
from cgmviz.model import earth
from cgmviz.model.network.graphs import (
    SHORTEST,
    apart,
    by_origin,
    pairs_of,
    spans,
    traced,
    values_at,
    weighted,
)
from cgmviz.model.network.links import Links
from cgmviz.model.network.straight import crossings


@dataclass(frozen=True, eq=False)
class Ways:
    """Leg k of the way `way[k]` runs from the centre of `start[k]` to that of `end[k]`.

    Legs are sorted by way and along it. One that is not `ridden` on a route is straight. `costs`
    and `lengths` are in cell widths. A way from a cell to itself has no leg.
    """

    links: Links
    way: Ints
    start: Ints
    end: Ints
    ridden: Bools
    costs: Floats
    lengths: Floats

    @property
    def walked(self) -> Bools:
        """The legs that pass the cells on their line, unlike those by route or by ferry."""
        return ~self.ridden & self.links.visible(self.start, self.end)

    def amounts_on(self, legs: Bools, amounts: Floats) -> sparse.csr_array:
        """The (n, n) people on these legs, when `amounts[k]` take way k."""
        entries = amounts[self.way[legs]], (self.start[legs], self.end[legs])
        return sparse.csr_array(entries, shape=(self.links.cells.size,) * 2)

    def steps(self, aside: float = 0.0) -> tuple[Ints, Floats, Ints]:
        """The way `way[k]` enters `cell[k]` at the share `time[k]` of its cost; sorted by both.

        Lines are shifted `aside` cell widths to the left, which decides those along a border.
        """
        leg, share, cell = self._cells_passed(aside)
        departs, arrives = spans(self.way, self.costs)
        return self.way[leg], departs[leg] + share * (arrives - departs)[leg], cell

    def track(self) -> tuple[Ints, Floats, Floats]:
        """The way `way[k]` is at `xy[k]`, in the CRS, at the share `time[k]` of its cost.

        Between two such points it is straight, at a steady pace.
        """
        leg, points = self.links.courses(self.start, self.end, self.ridden)
        moved = np.hypot(*np.diff(points, axis=0, prepend=points[:1]).T)
        first = np.diff(leg, prepend=-1) != 0
        share = np.where(first, 0, spans(leg, np.where(first, 0, moved))[1])
        departs, arrives = spans(self.way, self.costs)
        kept = ~first | (np.diff(self.way[leg], prepend=-1) != 0)
        times = departs[leg] + share * (arrives - departs)[leg]
        return self.way[leg][kept], times[kept], points[kept]

    def _cells_passed(self, aside: float) -> tuple[Ints, Floats, Ints]:
        links, start, end, walked = self.links, self.start, self.end, self.walked
        # Many ways share a leg.
        pairs, pair = np.unique(start[walked] * links.cells.size + end[walked], return_inverse=True)
        origins, destinations = np.divmod(pairs, links.cells.size)
        shifts = aside * self._leftwards(origins, destinations) if aside else None
        line, share, cell = crossings(links.cells.positions, origins, destinations, shifts)
        if links.terrain.blocks:
            line, share, cell = _round_barriers(links, origins, line, share, cell)
        counts = np.ones(len(start), dtype=np.intp)
        counts[walked] = np.bincount(line, minlength=len(pairs))[pair]
        leg = np.repeat(np.arange(len(start)), counts)
        shares, cells = np.full(len(leg), 0.5), end[leg]
        taken = np.repeat(np.searchsorted(line, pair), counts[walked]) + ramps(counts[walked])
        shares[walked[leg]], cells[walked[leg]] = share[taken], cell[taken]
        return leg, shares, cells

    def _leftwards(self, origins: Ints, destinations: Ints) -> Floats:
        cells = self.links.cells
        ahead = cells.positions[destinations] - cells.positions[origins]
        if cells.crs is None or earth.is_flat(cells.crs):
            left = ahead[:, ::-1] * [-1, 1]
        else:
            left = np.cross(earth.geocentric(cells.centres, cells.crs)[origins], ahead)
        return np.asarray(left / np.maximum(np.linalg.norm(left, axis=1, keepdims=True), SHORTEST))


def _round_barriers(
    links: Links, origins: Ints, line: Ints, share: Floats, cell: Ints
) -> tuple[Ints, Floats, Ints]:
    """Mends the steps of clear lines, which can graze a cell whose centre is behind a barrier."""
    seen = links.visible(origins[line], cell)
    skipped = np.roll(~seen, 1)[seen]
    line, share, cell = line[seen], share[seen], cell[seen]
    before = np.where(np.diff(line, prepend=-1) != 0, origins[line], np.roll(cell, 1))
    blocked = np.flatnonzero(values_at(links.links(), before, cell) == 0)
    blocked = blocked[skipped[blocked] | ~links.visible(before[blocked], cell[blocked])]
    kept = np.setdiff1d(np.arange(len(cell)), blocked)
    detour, _, entered = _detours(links, before[blocked], cell[blocked])
    order = np.argsort(step := np.append(kept, blocked[detour]), kind="stable")
    return line[step[order]], share[step[order]], np.append(cell[kept], entered)[order]


def _detours(links: Links, origins: Ints, destinations: Ints) -> tuple[Ints, Ints, Ints]:
    """The shortest chain of links between each pair: each link's pair, and its two ends."""
    size, (first, second) = links.cells.size, pairs_of(links.links())
    graph = weighted(first, second, np.maximum(apart(links.cells, first, second), SHORTEST), size)
    found = [(origins[:0],) * 3]
    for starts, _, pairs, row in by_origin(origins, np.zeros(len(origins)), size):
        way, start, end = traced(dijkstra(graph, True, starts, True)[1], row, destinations[pairs])
        found.append((pairs[way], start, end))
    pair, start, end = np.hstack(found)
    return pair, start, end


def on_links(links: Links, passes: sparse.csr_array) -> sparse.csr_array:
    """Among barriers, `passes` between cells that are not linked go round by links."""
    if not links.terrain.blocks:
        return passes
    linked = passes.multiply(links.links())
    others = (passes - linked).tocoo()
    pair, start, end = _detours(links, others.row.astype(np.intp), others.col.astype(np.intp))
    return sparse.csr_array(
        linked + sparse.csr_array((others.data[pair], (start, end)), passes.shape)
    )


def laid_along(ways: Ways, origins: Ints, amounts: Floats, aside: float) -> sparse.csr_array:
    """The passes from each cell to the next, when `amounts[k]` people take way k."""
    way, _, cell = ways.steps(aside)
    before = np.where(np.diff(way, prepend=-1) != 0, origins[way], np.roll(cell, 1))
    return sparse.csr_array((amounts[way], (before, cell)), shape=(ways.links.cells.size,) * 2)
