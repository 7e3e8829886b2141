"""The plain blend."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from cgmviz.arrays import Floats
from cgmviz.methods.base import Method
from cgmviz.methods.baselines.curves import Curves
from cgmviz.methods.pair import Pair
from cgmviz.methods.registry import register
from cgmviz.methods.result import Interpolation


@register
@dataclass(frozen=True)
class Linear(Method):
    """Each cell's count moves in a straight line from a to b."""

    key = "linear"
    name = "Linear"
    summary = "A plain blend: each cell fades from its first count to its last. Nobody travels."
    colour = "#8a8f98"
    takes_outside = True

    def solve(self, pair: Pair) -> Interpolation:
        return Curves(pair, partial(_faded, pair.a, pair.b))


class Blend(Interpolation):
    """Shares that fade evenly from a to b, as a chain's do when its trips take no time."""

    def _shares(self, ts: Floats) -> Floats:
        return _faded(*self.pair.shares, ts)


def _faded(first: Floats, last: Floats, ts: Floats) -> Floats:
    return np.outer(1 - ts, first) + np.outer(ts, last)
