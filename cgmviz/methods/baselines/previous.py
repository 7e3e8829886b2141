"""The baseline that assumes no change."""

from dataclasses import dataclass

import numpy as np

from cgmviz.arrays import Floats
from cgmviz.methods.base import Method
from cgmviz.methods.pair import Pair
from cgmviz.methods.registry import register
from cgmviz.methods.result import Interpolation


@register
@dataclass(frozen=True)
class Previous(Method):
    """Each cell keeps its share of the last snapshot until the next one arrives.

    >>> import cgmviz as cg
    >>> cg.interpolate([8, 0], [4, 4], cg.Space.grid(1, 2), cg.Previous()).frames([0.9, 1])
    array([[8., 0.],
           [4., 4.]])
    """

    key = "previous"
    name = "Previous"
    summary = "No interpolation: the last snapshot stands until the next one arrives."
    colour = "#a6936b"

    def solve(self, pair: Pair) -> Interpolation:
        return _Held(pair)


class _Held(Interpolation):
    def _shares(self, ts: Floats) -> Floats:
        first, last = self.pair.shares
        return np.where(ts[:, None] < 1, first, last)
