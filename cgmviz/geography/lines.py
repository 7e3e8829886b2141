"""Many lines in one array, and the cuts that keep only what a map needs of them."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from cgmviz.arrays import Bools, Floats, Ints


class Bounds(NamedTuple):
    """A box in degrees. To cross the 180th meridian, `west` or `east` goes beyond it."""

    west: float
    south: float
    east: float
    north: float

    def turns(self) -> list[float]:
        """The shifts in longitude that bring some of the world into the box."""
        return [x for x in range(-720, 721, 360) if self.west < x + 180 and x - 180 < self.east]


def ramps(lengths: Ints) -> Ints:
    """0, 1, ... up to each length in turn.

    >>> ramps(np.array([2, 3]))
    array([0, 1, 0, 1, 2])
    """
    return np.arange(lengths.sum()) - np.repeat(np.cumsum(lengths) - lengths, lengths)


@dataclass(frozen=True, eq=False)
class Lines:
    """Line k is `points[starts[k]:starts[k + 1]]`. A ring ends at its first point."""

    points: Floats = field(default_factory=lambda: np.empty((0, 2)))
    starts: Ints = field(default_factory=lambda: np.zeros(1, dtype=np.intp))

    @classmethod
    def of_lengths(cls, points: Floats, lengths: Ints) -> Lines:
        return cls(points, np.concatenate([[0], np.cumsum(lengths)]).astype(np.intp))

    @classmethod
    def joined(cls, parts: Sequence[Lines]) -> Lines:
        parts = [cls(), *parts]
        lengths = np.concatenate([part.lengths for part in parts])
        return cls.of_lengths(np.vstack([part.points for part in parts]), lengths)

    @property
    def lengths(self) -> Ints:
        return np.diff(self.starts)

    def each(self) -> list[Floats]:
        return np.split(self.points, self.starts[1:])[:-1]

    def keeping(self, wanted: Bools, fewest: int = 2) -> Lines:
        """The `wanted` points and each line's ends, without lines left with under `fewest`."""
        wanted = wanted.copy()
        wanted[self.starts[:-1]] = wanted[self.starts[1:] - 1] = True
        kept = np.flatnonzero(wanted)
        lengths = np.diff(np.searchsorted(kept, self.starts))
        long = lengths >= fewest
        return Lines.of_lengths(self.points[kept[np.repeat(long, lengths)]], lengths[long])

    def clamped(self, low: Sequence[float], high: Sequence[float], fewest: int = 2) -> Lines:
        """With what lies outside a box pressed onto its sides, so rings still fill it rightly."""
        x, y = self.points.T
        zone = np.zeros(len(x), dtype=np.uint8)
        for bit, beyond in enumerate((x < low[0], x > high[0], y < low[1], y > high[1])):
            zone |= beyond.view(np.uint8) << bit
        turns = (zone == 0) | (zone != np.roll(zone, 1)) | (zone != np.roll(zone, -1))
        kept = self.keeping(turns, fewest)
        return Lines(kept.points.astype(float).clip(low, high), kept.starts)

    def thinned(self, step: Floats, fewest: int = 2) -> Lines:
        """Without the points that share a square of their `step` with the one before."""
        x, y = np.floor(self.points / step[:, None]).T
        return self.keeping((x != np.roll(x, 1)) | (y != np.roll(y, 1)), fewest)

    def without(self, edges: Bools) -> Lines:
        """Cut wherever `edges` is True at the second point of an edge."""
        starts = np.union1d(self.starts, np.flatnonzero(edges))
        return Lines(self.points, starts).keeping(np.ones(len(edges), dtype=bool))
