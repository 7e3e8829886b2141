"""The plain blend."""

from dataclasses import dataclass

import numpy as np

from cgmviz.arrays import Floats
from cgmviz.methods.base import Method
from cgmviz.methods.pair import Pair
from cgmviz.methods.registry import register
from cgmviz.methods.result import Interpolation


@register
@dataclass(frozen=True)
class Linear(Method):
    """Each cell's share moves in a straight line from a to b."""

    key = "linear"
    name = "Linear"
    summary = "A plain blend: each cell fades from its first count to its last. Nobody travels."
    colour = "#8a8f98"

    def solve(self, pair: Pair) -> Interpolation:
        return Blend(pair)


class Blend(Interpolation):
    """Counts that fade evenly from a to b."""

    def _shares(self, ts: Floats) -> Floats:
        first, last = self.pair.shares
        return np.outer(1 - ts, first) + np.outer(ts, last)
