"""The cells that a histogram occupies, laid out as the rows of its kernels."""

import numpy as np

from cgmviz.arrays import Floats
from cgmviz.solver.barycenter.ground import Ground

# Up to this many cells, one dense block and exact factors are quicker than tiles and sketches.
DENSE_CELLS = 150


class Support:
    """A histogram's occupied `cells`, a row for each tile, and their `mass`."""

    def __init__(self, shares: Floats, ground: Ground) -> None:
        self.ground, occupied = ground, np.flatnonzero(shares)
        self.dense = ground.size <= DENSE_CELLS
        self.tiles = None if self.dense else ground.tiles(occupied)
        self.cells = self.tiles.cells if self.tiles else occupied[None]
        # A cell that appears twice shares its mass between its rows.
        self.mass = shares[self.cells] / np.bincount(self.cells.ravel())[self.cells]
