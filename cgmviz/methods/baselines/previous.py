"""The baseline that assumes no change."""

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
class Previous(Method):
    """Each cell keeps its count in the last snapshot until the next one arrives.

    >>> import cgmviz as cg
    >>> cg.interpolate([8, 0], [4, 4], cg.Space.grid(1, 2), cg.Previous()).frames([0.9, 1])
    array([[8., 0.],
           [4., 4.]])
    """

    key = "previous"
    name = "Previous"
    summary = "No interpolation: the last snapshot stands until the next one arrives."
    colour = "#a6936b"
    takes_outside = True

    def solve(self, pair: Pair) -> Interpolation:
        return Curves(pair, partial(_held, pair))


def _held(pair: Pair, ts: Floats) -> Floats:
    return np.where(ts[:, None] < 1, pair.a, pair.b)
