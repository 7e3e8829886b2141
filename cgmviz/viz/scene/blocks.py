"""Cells in square blocks, few enough that arrows between them can be told apart."""

from itertools import count
from typing import NamedTuple

import numpy as np

from cgmviz.arrays import Floats, Ints
from cgmviz.model import Space
from cgmviz.viz.labels import length_label
from cgmviz.viz.scene.outlines import Outlines, per_space

_MOST_BLOCKS = 100


class Blocks(NamedTuple):
    """The block of each cell, and a block's width in metres or plain units: None for one cell."""

    block_of: Ints
    width: float | None


@per_space
def blocks_of(space: Space) -> Blocks:
    """The smallest blocks that are few enough."""
    if space.size <= _MOST_BLOCKS:
        return Blocks(np.arange(space.size), None)
    if lattice := space.lattice:
        places: np.ndarray = np.column_stack([lattice.cols, lattice.rows])
        step = space.cell_width
    else:
        outlines = Outlines.of(space)
        side = outlines.metres(outlines.size[1] / 2) if space.crs else outlines.extent
        places, step = outlines.centres * _MOST_BLOCKS, side / _MOST_BLOCKS
    # Sparse cells can lie very many widths apart.
    for width in (round(1.15**power) for power in count(3)):
        block_of = np.unique((places // width) @ [1, 1j], return_inverse=True)[1]
        if block_of.max() < _MOST_BLOCKS:
            break
    return Blocks(block_of, width * step)


def between_blocks(space: Space) -> str:
    """The words that follow "flows" to say what they join, or none for single cells."""
    width = blocks_of(space).width
    return f" between blocks of {length_label(float(f'{width:.2g}'), space)}" if width else ""


def anchors(space: Space, group_of: Ints, people: Floats) -> Ints:
    """For each group, numbered from 0, the cell that is nearest to the middle of its people."""
    centres, weights = Outlines.of(space).centres, people + 1e-9 * people.max()
    sums = np.column_stack([np.bincount(group_of, weights * axis) for axis in centres.T])
    middles = sums / np.bincount(group_of, weights)[:, None]
    order = np.lexsort((np.hypot(*(centres - middles[group_of]).T), group_of))
    return order[np.flatnonzero(np.diff(group_of[order], prepend=-1))]
