"""Dots that move or fade, as key frames. Whatever draws them only blends between the keys."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from cgmviz.arrays import Floats, Ints
from cgmviz.geography.lines import Lines, ramps

# Keeps a division defined where two keys have one time.
_INSTANT = 1e-100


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

    Each has keys of its own, two or more, and is drawn from its first to its last.

    Attributes
    ----------
    tracks : Lines
        A line for each dot, with a point of the box of `Outlines` for each key.
    times : array
        The time of each key, as in `Span.offsets`.
    opacity : array
        Of each key, from 0 to 1.
    origins, destinations : (n,) arrays
        The cells that each dot leaves and reaches, or -1 for none.
    people : float
    trail : float
        How far back in time a trail reaches.
    """

    tracks: Lines
    times: Floats
    opacity: Floats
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
        lengths = self.tracks.lengths[chosen]
        keys = np.repeat(self.tracks.starts[:-1][chosen], lengths) + ramps(lengths)
        return replace(
            self,
            tracks=Lines.of_lengths(self.tracks.points[keys], lengths),
            times=self.times[keys],
            opacity=self.opacity[keys],
            origins=self.origins[chosen],
            destinations=self.destinations[chosen],
        )

    def crossing(self, cells: Ints) -> tuple[np.ndarray, np.ndarray]:
        """Which dots leave this group of cells, and which reach it."""
        starts, ends = np.isin(self.origins, cells), np.isin(self.destinations, cells)
        return starts & ~ends, ends & ~starts

    def places_at(self, time: float) -> Floats:
        key, share = self._keys_at(time)
        before, after = self.tracks.points[key], self.tracks.points[key + 1]
        return np.asarray(before + share.clip(0, 1)[:, None] * (after - before))

    def opacity_at(self, time: float) -> Floats:
        key, share = self._keys_at(time)
        before, after = self.opacity[key], self.opacity[key + 1]
        return np.where((share >= 0) & (share <= 1), before + share * (after - before), 0)

    def _keys_at(self, time: float) -> tuple[Ints, Floats]:
        """Each dot's key before `time`, and how far it is from there to the next."""
        starts = self.tracks.starts
        passed = np.diff(np.append(0, np.cumsum(self.times <= time))[starts])
        key = starts[:-1] + np.clip(passed - 1, 0, self.tracks.lengths - 2)
        before, after = self.times[key], self.times[key + 1]
        return key, (time - before) / np.maximum(after - before, _INSTANT)
