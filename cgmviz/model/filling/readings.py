"""What was really observed, kept so that missing values can be estimated afresh."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from cgmviz.arrays import Bools, Floats, Ints
from cgmviz.errors import InputError
from cgmviz.model.filling.table import fill_missing

# As many as surround a cell of a grid.
_NEAREST = 8


@dataclass(frozen=True, eq=False)
class Readings:
    """The (T, m) counts of m parts of cells, with NaN where they are missing.

    A part is a whole cell until cells are merged. A block then keeps its cells with gaps apart
    from the rest, so that only the missing share of it is ever estimated.
    """

    counts: Floats
    cell_of: Ints
    positions: Floats
    areas: Floats

    def at(self, snapshots: list[int] | slice) -> Readings:
        """These snapshots alone."""
        return replace(self, counts=self.counts[snapshots])

    def within(self, cells: Bools) -> Readings:
        """These cells alone."""
        kept = cells[self.cell_of]
        cell_of = (np.cumsum(cells) - 1)[self.cell_of[kept]]
        return Readings(self.counts[:, kept], cell_of, self.positions[kept], self.areas[kept])

    def merged(self, block_of: Ints) -> Readings:
        """The readings of blocks, given the block of each cell."""
        blocks = block_of[self.cell_of]
        apart = np.isnan(self.counts).any(axis=0) * np.arange(1, len(blocks) + 1)
        parts, part_of = np.unique([blocks, apart], axis=1, return_inverse=True)
        part_of = part_of.ravel()
        areas = sum_columns(self.areas[None], part_of)[0]
        positions = sum_columns(self.positions.T * self.areas, part_of) / areas
        return Readings(sum_columns(self.counts, part_of), parts[0], positions.T, areas)

    def estimate(self, offsets: Floats) -> Floats:
        """The (T, n) counts of whole cells at these times, with estimates in the gaps."""
        from scipy.spatial import KDTree

        seen = ~np.isnan(self.counts).all(axis=0)
        if not seen.any():
            raise InputError(
                "Every count is missing, so there is nothing to estimate from. Keep more snapshots "
                "or cells, and check that missing is True only where a count was not observed."
            )
        counts = np.empty_like(self.counts)
        counts[:, seen] = fill_missing(self.counts[:, seen], offsets)
        if not seen.all():
            ranks = np.arange(1, min(_NEAREST, seen.sum()) + 1)
            near = KDTree(self.positions[seen]).query(self.positions[~seen], ranks)[1]
            near = np.flatnonzero(seen)[near]
            density = sum(counts[:, one] for one in near.T) / self.areas[near].sum(axis=1)
            counts[:, ~seen] = density * self.areas[~seen]
        return sum_columns(counts, self.cell_of)


def sum_columns(values: Floats | Bools, group_of: Ints) -> Floats:
    """The (T, groups) sums of the columns in each group."""
    members = sparse.csr_array((np.ones(len(group_of)), (group_of, np.arange(len(group_of)))))
    return np.ascontiguousarray((members @ values.T).T)
