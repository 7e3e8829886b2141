"""A crowd whose every walker is known, in a form that the player can show."""

from typing import Any

import numpy as np

import cgmviz as cg
from cgmviz.arrays import Floats, Ints
from cgmviz.methods.pair import Pair
from cgmviz.methods.paths import Paths
from cgmviz.methods.result import Interpolation
from cgmviz.solver.walks.base import Moves

# Each dot of a larger crowd stands for several walkers, which keeps them apart.
_MOST_DOTS = 100


class SampledCrowd(Interpolation):
    """Walkers on a line, who go from `starts` to `ends` a cell at a time, at random moments."""

    has_paths = True

    def __init__(self, starts: Ints, ends: Ints, space: cg.Space, seed: int) -> None:
        a, b = (np.bincount(cells, minlength=space.size).astype(float) for cells in (starts, ends))
        super().__init__(Pair(a, b, space))
        # Only a path with a hop gets a dot, so those who stay hop on the spot.
        lengths = np.maximum(np.abs(ends - starts), 1)
        path = np.repeat(np.arange(len(starts)), lengths)
        number = np.arange(len(path)) - np.searchsorted(path, path) + 1
        time = np.sort(path + np.random.default_rng(seed).random(len(path))) - path
        self._starts = starts
        self._hops = Moves(path, time, starts[path] + number * np.sign(ends - starts)[path])

    def paths(self, count: int = 1000, *_: Any, **__: Any) -> Paths:
        """The first walkers, those who stay included."""
        count = min(count, len(self._starts), _MOST_DOTS)
        hops = self._hops.taken(self._hops.path < count)
        each = len(self._starts) / count
        return Paths(self.pair.space, self._starts[:count], hops, each, False, None)

    def _shares(self, ts: Floats) -> Floats:
        cells = (self._hops.cells_at(t, self._starts) for t in ts)
        counts = [np.bincount(now, minlength=self.pair.space.size) for now in cells]
        return np.array(counts) / len(self._starts)
