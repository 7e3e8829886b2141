"""Dots that move or fade, as key frames. Whatever draws them only blends between the keys."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from cgmviz.arrays import Floats, Ints


class DotStyle(NamedTuple):
    """Lengths are in pixels. A rim in the ground's colour sets a dot off from any cell.

    They are for a map of `usual_side`, and grow with the root of its side, within `zooms`.
    """

    radius: float = 1.15
    rim: float = 0.7
    rim_opacity: float = 0.35
    trail_radius: float = 0.65
    trail_opacity: float = 0.8
    trail_pieces: int = 6
    longest_trail: float = 42
    usual_side: float = 520
    zooms: tuple[float, float] = (0.65, 1.5)

    def zoom(self, matrix: Floats) -> float:
        """The factor for a map on which `matrix` puts the box of the outlines."""
        side = np.sqrt(abs(np.linalg.det(matrix[:2])))
        return float(np.clip(np.sqrt(side / self.usual_side), *self.zooms))


@dataclass(frozen=True, eq=False)
class Dots:
    """n dots that together stand for `people`, in random order, so any first few are a fair sample.

    Attributes
    ----------
    times : (k,) array
        The time of each key, as in `Span.offsets`. Outside them the dots are not drawn.
    places : (k, n, 2) array
        Points of the box of `Outlines`, or (1, n, 2) for dots that never move.
    opacity : (k, n) array
        From 0 to 1.
    origins, destinations : (n,) arrays
        The cells that each dot leaves and reaches, or -1 for none.
    people : float
    trail : float
        How far back in time a trail reaches.
    """

    times: Floats
    places: NDArray[np.floating]
    opacity: NDArray[np.floating]
    origins: Ints
    destinations: Ints
    people: float
    trail: float = 0.0

    def __len__(self) -> int:
        return len(self.origins)

    def thinned(self, per_dot: float) -> Dots:
        """The first dots, so many that each stands for `per_dot` people."""
        return self.only(slice(int(self.people / per_dot + 0.5)))

    def only(self, chosen: slice | np.ndarray) -> Dots:
        """The chosen dots, which still stand for all of `people`."""
        return replace(
            self,
            places=self.places[:, chosen],
            opacity=self.opacity[:, chosen],
            origins=self.origins[chosen],
            destinations=self.destinations[chosen],
        )

    def crossing(self, cells: Ints) -> tuple[np.ndarray, np.ndarray]:
        """Which dots leave this group of cells, and which reach it."""
        starts, ends = np.isin(self.origins, cells), np.isin(self.destinations, cells)
        return starts & ~ends, ends & ~starts

    def places_at(self, time: float) -> Floats:
        return self._blend(self.places, time)

    def opacity_at(self, time: float) -> Floats:
        return self._blend(self.opacity, time) * (self.times[0] <= time <= self.times[-1])

    def _blend(self, keys: NDArray[np.floating], time: float) -> Floats:
        key, share = divmod(float(np.interp(time, self.times, range(len(self.times)))), 1)
        before, after = (keys[min(int(key) + step, len(keys) - 1)] for step in (0, 1))
        return np.asarray(before + share * (after - before))
