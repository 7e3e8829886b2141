"""The Gibbs kernel exp(g_j - C_ij / ε) from one histogram's cells, less its negligible entries.

The dual potential g is absorbed into it, and it is truncated, as in Schmitzer (2019), *Stabilized
sparse scaling algorithms for entropy regularized transport problems*. Neighbouring cells reach
much the same destinations, so each tile of them keeps one dense block, which is quicker to build
and to multiply by than the rows of a sparse matrix.
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from cgmviz.arrays import Floats, Ints
from cgmviz.errors import InputError
from cgmviz.solver.barycenter.blocks import LANES, LogBlocks, Products
from cgmviz.solver.barycenter.support import Support
from cgmviz.solver.transport.sketch import Stack

# At 8 bytes each, for each of two plans.
MAX_ENTRIES = 150_000_000
# Entries below exp(-this) are 0: their products would be subnormal, and so slow.
FLOOR_DEPTH: dict[type, float] = {np.float64: 150.0, np.float32: 40.0}
# Blocks are multiplied in stacks of about this many entries, which fit the processor's cache.
_STACK_ENTRIES = 60_000
# A stack is padded to its widest block. A new stack costs as much as this many entries of padding.
_STACK_PADDING = 600


class TruncatedKernel:
    """The entries exp(absorbed_j - C_ij / ε - tops_i), so that each row's largest is 1.

    None above exp(-depth) is missing. The `stacks` of blocks have their rows listed in `cells`,
    `mass` and `tops`, and their columns in `destinations`. Either list may repeat a cell.
    """

    def __init__(
        self, support: Support, epsilon: float, absorbed: Floats, depth: float, precision: type
    ) -> None:
        self.support, self.epsilon, self.absorbed = support, epsilon, absorbed
        self.depth, self.precision = depth, precision
        maker = LogBlocks(support, epsilon, absorbed, depth if support.tiles else np.inf, precision)
        logs, columns = map(list, zip(*self._log_blocks(maker), strict=True))
        order = np.argsort([-len(each) for each in columns], kind="stable")
        self.cells, self.mass = support.cells[order].ravel(), support.mass[order].ravel()
        self.tops = maker.tops[order].ravel()

        self.stacks: list[Stack] = []
        height, floor, listed = support.cells.shape[1], precision(-FLOOR_DEPTH[precision]), []
        rows = places = slice(0, 0)
        for tiles in _grouped(order.tolist(), [block.size for block in logs]):
            widest = -(-len(columns[tiles[0]]) // LANES) * LANES
            blocks = np.full((len(tiles), height, widest), floor)
            ends = np.zeros((len(tiles), widest), np.intp)
            for at, tile in enumerate(tiles):
                width = len(columns[tile])
                # Each block is dropped once it is copied, or the kernel would be held twice.
                blocks[at, :, :width], ends[at, :width], logs[tile] = logs[tile], columns[tile], 0
            np.exp(np.maximum(blocks, floor, out=blocks), out=blocks)
            blocks -= np.exp(floor)
            rows = slice(rows.stop, rows.stop + len(tiles) * height)
            places = slice(places.stop, places.stop + ends.size)
            self.stacks.append(Stack(blocks, rows, places))
            listed.append(ends.ravel())
        self.destinations: Ints = np.concatenate(listed)
        self.products = Products(self.stacks, self.destinations, len(absorbed))

    def absorbing(self, potential: Floats) -> TruncatedKernel:
        """The same kind of kernel for another potential."""
        return TruncatedKernel(self.support, self.epsilon, potential, self.depth, self.precision)

    def _log_blocks(self, maker: LogBlocks) -> Iterator[tuple[Floats, Ints]]:
        """For each tile the logs of its entries, and their columns."""
        ground, tiles, epsilon, entries = self.support.ground, self.support.tiles, self.epsilon, 0
        reachable = (
            tiles.destinations(epsilon * self.absorbed, epsilon * self.depth)
            if tiles
            else [np.arange(ground.size)]
        )
        for tile, candidates in enumerate(reachable):
            logs, columns = maker.of(tile, candidates)
            if (entries := entries + logs.size) > MAX_ENTRIES:
                raise InputError(
                    f"A barycenter's plan is limited to {MAX_ENTRIES:,} routes, but these "
                    f"{ground.size:,} cells need more. Coarsen the data, or lower `epsilon`."
                )
            yield logs, columns


def _grouped(order: list[int], sizes: list[int]) -> list[list[int]]:
    """The blocks, in `order` of falling size, as runs that make a stack each."""
    groups = [[order[0]]]
    for block in order[1:]:
        widest = sizes[groups[-1][0]]
        if widest - sizes[block] > _STACK_PADDING or widest * len(groups[-1]) > _STACK_ENTRIES:
            groups.append([])
        groups[-1].append(block)
    return groups
