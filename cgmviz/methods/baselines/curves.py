"""The result of a method that follows each cell's own count."""

from collections.abc import Callable

import numpy as np

from cgmviz.arrays import Floats
from cgmviz.methods.pair import Pair
from cgmviz.methods.result import Interpolation


class Curves(Interpolation):
    """`counts` gives the frames at several t. The total is whatever they add up to."""

    def __init__(self, pair: Pair, counts: Callable[[Floats], Floats]) -> None:
        super().__init__(pair)
        self._counts, self.notes = counts, ()

    def _shares(self, ts: Floats) -> Floats:
        counts = self._counts(ts)
        totals = counts.sum(axis=1, keepdims=True)
        return np.asarray(np.divide(counts, totals, out=np.zeros_like(counts), where=totals > 0))

    def _totals(self, ts: Floats) -> Floats:
        return np.asarray(self._counts(ts).sum(axis=1))
