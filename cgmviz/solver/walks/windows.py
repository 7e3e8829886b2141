"""Stretches of a walk's time, and exact integrals over them."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.polynomial import chebyshev, legendre

from cgmviz.arrays import Bools, Floats, Ints


class Windows(NamedTuple):
    """The share `weights[k]` of people is watched from time `starts[k]` to `ends[k]`."""

    starts: Floats
    ends: Floats
    weights: Floats

    @classmethod
    def single(cls, start: float, end: float) -> Windows:
        return cls(np.array([start], dtype=float), np.array([end], dtype=float), np.ones(1))

    def taken(self, chosen: Ints | Bools) -> Windows:
        return Windows(self.starts[chosen], self.ends[chosen], self.weights[chosen])

    def retimed(self, clock: Callable[[Floats], Floats]) -> Windows:
        return Windows(clock(self.starts), clock(self.ends), self.weights)

    def merged(self) -> Windows:
        """The same, with each window once."""
        times, which = np.unique([self.starts, self.ends], axis=1, return_inverse=True)
        return Windows(times[0], times[1], np.bincount(which.ravel(), self.weights).astype(float))


class Spline(NamedTuple):
    """A walk's frames are polynomials in time between `knots`, each fixed by `points` values."""

    knots: Floats
    points: int

    def integrals(self, starts: Floats, ends: Floats) -> Iterator[tuple[Floats, Floats]]:
        """For each piece, some times and a matrix that turns the values there into integrals.

        It has a row for each of `starts` and `ends`. This is Fejér's rule, on part of a range.
        """
        nodes, antiderivatives = _chebyshev(self.points)
        for begin, end in pairwise(self.knots):
            half = (end - begin) / 2
            low, high = (np.clip((ts - begin) / half - 1, -1, 1) for ts in (starts, ends))
            if len(low) == 1 and high > low:
                # A single range can have points of its own, and then fewer do.
                times, weights = self.gauss(begin + half * (np.append(low, high) + 1))
                yield times, weights[None]
            elif (high > low).any():
                rises = chebyshev.chebvander(high, self.points) - chebyshev.chebvander(
                    low, self.points
                )
                yield begin + half * (nodes + 1), half * rises @ antiderivatives

    def gauss(self, cuts: Floats) -> tuple[Floats, Floats]:
        """Points and weights that integrate such polynomials between each two of `cuts`."""
        # Half as many would be exact but for the tail that a long series leaves out of `points`.
        nodes, weights = _legendre(self.points * 2 // 3 + 1)
        halves = np.diff(cuts)[:, None] / 2
        return (cuts[:-1, None] + halves * (nodes + 1)).ravel(), (halves * weights).ravel()


_legendre = cache(legendre.leggauss)


@cache
def _chebyshev(count: int) -> tuple[Floats, Floats]:
    """Points in (-1, 1), and the matrix from values there to an antiderivative's coefficients."""
    nodes = chebyshev.chebpts1(count)
    return nodes, chebyshev.chebint(np.linalg.inv(chebyshev.chebvander(nodes, count - 1)))
