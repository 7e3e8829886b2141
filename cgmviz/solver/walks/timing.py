"""The same walk at other times: on another clock, or as short trips that start at any time."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from cgmviz.arrays import Bools, Floats, Ints
from cgmviz.solver.walks.base import Hops, Plan, Rows, Walk
from cgmviz.solver.walks.windows import Spline, Windows

# Halving [0, 1] this often finds a time to within 1e-12.
_BISECTIONS = 40
# A path of many nodes has a frame for each, so they are added up in batches.
_FRAMES_AT_ONCE = 128


@dataclass(frozen=True, eq=False)
class _Retimed:
    """People end where they do under `walk`."""

    walk: Walk

    def pull(self, values: Floats) -> Floats:
        return self.walk.pull(values)

    def push(self, mass: Floats) -> Floats:
        return self.walk.push(mass)

    @property
    def staying(self) -> Floats:
        return self.walk.staying

    @property
    def moving(self) -> Floats:
        return self.walk.moving

    @property
    def spline(self) -> Spline:
        raise NotImplementedError("Trips are shortened first, and put on a clock afterwards.")

    def ending(self, weights: Floats) -> Self:
        return replace(self, walk=self.walk.ending(weights))

    def during(self, mass: Floats, windows: Windows) -> Plan:
        return self.walk.during(mass, self._own(windows))

    def passes(self, mass: Floats, windows: Windows) -> Rows:
        return self.walk.passes(mass, self._own(windows))

    def _own(self, windows: Windows) -> Windows:
        """The windows in the time of `walk`."""
        raise NotImplementedError


@dataclass(frozen=True, eq=False)
class TimeChanged(_Retimed):
    """At time t it is where `walk` is at `clock(t)`, which rises from 0 to 1."""

    clock: Callable[[Floats], Floats]

    def sample(self, start: Ints, must_move: Bools, rng: np.random.Generator) -> Hops:
        return self.walk.sample(start, must_move, rng).retimed(self._when)

    def _own(self, windows: Windows) -> Windows:
        return windows.retimed(self.clock)

    def _when(self, readings: Floats) -> Floats:
        known = ~np.isnan(readings)
        wanted, times = readings[known], np.ones(known.sum())
        for halving in range(1, _BISECTIONS + 1):
            earlier = times - 0.5**halving
            times = np.where(self.clock(earlier) >= wanted, earlier, times)
        found = readings.copy()
        found[known] = times
        return found


@dataclass(frozen=True, eq=False)
class Staggered(_Retimed):
    """People leave at times uniform on [0, 1 - duration], and follow `walk` in `duration`."""

    duration: float

    def sample(self, start: Ints, must_move: Bools, rng: np.random.Generator) -> Hops:
        hops = self.walk.sample(start, must_move, rng)
        departs = (1 - self.duration) * rng.random(len(start))[hops.path]
        time = departs + self.duration * hops.time
        return Hops(hops.path, time, hops.cell, departs, departs + self.duration)

    def frames(self, frames: Callable[[Floats], Floats], ts: Floats) -> Floats:
        """The mean over departures of `frames`, which are those of `walk`.

        That is its two ends for those who are not on their way, and one integral for the rest.
        """
        latest = 1 - self.duration
        behind, ahead = (np.clip((ts - departs) / self.duration, 0, 1) for departs in (latest, 0))
        times = [np.array([0.0, 1.0])]
        weights = [np.column_stack([latest - ts, ts - self.duration]).clip(0, latest) / latest]
        for nodes, integrals in self.walk.spline.integrals(behind, ahead):
            times.append(nodes)
            weights.append(integrals * self.duration / latest)
        every, matrix = np.concatenate(times), np.hstack(weights)
        total = matrix[:, :_FRAMES_AT_ONCE] @ frames(every[:_FRAMES_AT_ONCE])
        for first in range(_FRAMES_AT_ONCE, len(every), _FRAMES_AT_ONCE):
            some = slice(first, first + _FRAMES_AT_ONCE)
            total += matrix[:, some] @ frames(every[some])
        # Some weights are negative, so rounding can take an empty cell below 0.
        return np.maximum(total, 0, out=total)

    def _own(self, windows: Windows) -> Windows:
        """A quadrature over departures, cut where an end of a window meets a knot of the walk."""
        spline, latest, parts = self.walk.spline, 1 - self.duration, []
        for start, end, weight in zip(*windows, strict=True):
            cuts = np.subtract.outer([start, end], self.duration * spline.knots)
            departs, weights = spline.gauss(np.unique(np.append(cuts, [0, 1]).clip(0, latest)))
            own = np.clip(np.subtract.outer([start, end], departs) / self.duration, 0, 1)
            parts.append([*own, weight * weights / weights.sum()])
        return Windows(*np.hstack(parts)).merged()
