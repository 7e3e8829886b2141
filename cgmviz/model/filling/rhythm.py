"""Finds a series' rhythm, and uses it to estimate the snapshots that an outage took.

The estimate is a weighted sum of the same hours in other cycles. Those cycles weigh most that look
most like this one just before and after the outage, so a Sunday is filled from other days off. What
they fail to explain at the two edges is carried across.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from cgmviz import progress
from cgmviz.arrays import Bools, Floats, Ints, allow_underflow, shares_of
from cgmviz.model.filling.baseline import blend, clearly_lower
from cgmviz.model.filling.periods import Slots, find_periods, some_cells
from cgmviz.model.timeline import gaps_in

# Cycles to draw on at each side of an outage: for a daily rhythm, the same weekday twice.
_CYCLES = 14
# Snapshots compared at each side: this many, or a third of the outage's length.
_CONTEXT = 3
# A cycle's weight is held back by this share of its mismatch. Results vary little with it.
_RIDGE = 0.3
# The variance of a snapshot's noise, in steps of drift: trust the edges, or average near them.
_NUGGETS = (0.0, 3.0)
_TRIALS = 48
# The rhythm must err by less than this share of a curve's error, since a chain also beats curves.
_WORTH_A_CHANGE = 0.95


class _Setting(NamedTuple):
    period: int
    nugget: float


@dataclass(frozen=True, eq=False)
class Rhythm:
    """Estimates for the gaps of a series in which its rhythm beats curves through the snapshots.

    `period` is in the unit of the offsets. `gaps` gives, by interval, the offsets and the counts of
    the estimates. `ratio` is their error over the linear blend's on `trials` hidden outages.
    """

    period: float
    gaps: dict[int, tuple[Floats, Floats]]
    ratio: float
    trials: int

    @classmethod
    @allow_underflow
    def find(cls, counts: Floats, offsets: Floats, estimated: Bools) -> Rhythm | None:
        """The rhythm of (T, n) counts, or None if there is none or it helps in no gap.

        Counts that are `estimated` are drawn on, but not scored.
        """
        gaps, slots = gaps_in(offsets), Slots.of(offsets)
        if not len(gaps) or slots is None or not (periods := find_periods(counts, offsets)):
            return None
        lengths = np.diff(slots.of_snapshot) - 1
        gaps = gaps[lengths[gaps] > 0]
        # Outages within a factor of 2 in length share their trials.
        kinds = np.log2(lengths[gaps]).astype(int)
        roots, cells = np.sqrt(slots.spread(counts)), some_cells(counts)
        scored = slots.spread(estimated[:, cells].astype(np.float64)) == 0
        found, errors, used = {}, [], []
        for done, kind in enumerate(distinct := np.unique(kinds)):
            alike = gaps[kinds == kind]
            with progress.part(done, len(distinct)):
                choice = _choose(roots[:, cells], scored, int(np.median(lengths[alike])), periods)
            if choice is None:
                continue
            setting, outcome = choice
            cycles = _Cycles(roots, setting.period)
            for k in alike.tolist():
                rows = np.arange(slots.of_snapshot[k] + 1, slots.of_snapshot[k + 1])
                if (estimate := cycles.estimate(rows, setting.nugget)) is not None:
                    knots = np.linspace(offsets[k], offsets[k + 1], len(rows) + 2)
                    found[k] = knots[1:-1], estimate
            errors.append(outcome)
            used.append(setting.period)
        if not found:
            return None
        own, blended = np.hstack(errors)
        return cls(min(used) * slots.step, found, float(own.sum() / blended.sum()), len(own))

    def at(self, interval: int, offsets: Floats) -> Floats:
        """The estimates in one gap, blended to these offsets."""
        knots, counts = self.gaps[interval]
        weights = [np.interp(offsets, knots, one) for one in np.eye(len(knots))]
        return np.asarray(np.transpose(weights) @ counts)


class _Cycles:
    """Square roots of counts on even slots, with NaN in the rows of outages."""

    def __init__(self, roots: Floats, period: int) -> None:
        # A cycle more at each end lets one that the series cuts short serve too.
        padded = np.pad(roots, ((period, period + -len(roots) % period), (0, 0)), "empty")
        padded[:period] = padded[period + len(roots) :] = np.nan
        self._period, self._seen = period, ~np.isnan(padded[:, 0])
        self._repeats = self._seen.reshape(-1, period).sum(axis=0)
        # Other cycles have outages of their own. The mean cycle stands in for those.
        with np.errstate(invalid="ignore"):
            sums = np.nansum(padded.reshape(-1, period, roots.shape[1]), axis=0)
            mean = np.tile(sums / self._repeats[:, None], (len(padded) // period, 1))
        slots = np.arange(len(padded), dtype=float)
        mean = blend(mean, slots)
        self._roots = mean + blend(padded - mean, slots)

    def estimate(self, rows: Ints, nugget: float) -> Floats | None:
        """The counts in a run of unseen rows, or None if other cycles mostly lack them too."""
        period, rows, seen = self._period, rows + self._period, np.flatnonzero(self._seen)
        width, middle = max(_CONTEXT, len(rows) // 3), np.searchsorted(seen, rows[0])
        context = seen[max(middle - width, 0) : middle + width]
        context = context[(context >= rows[0] - width) & (context <= rows[-1] + width)]
        shifts = period * np.arange(-_CYCLES, _CYCLES + 1)
        shifts = shifts[(context[0] + shifts >= 0) & (context[-1] + shifts < len(self._seen))]
        shifts = shifts[self._seen[rows + shifts[:, None]].any(axis=1)]
        if not len(shifts) or np.mean(self._repeats[rows % period] > 0) < 0.5:
            return None
        here, there = self._roots[context], self._roots[context + shifts[:, None]]
        weights = _weights(here, there, self._seen[rows + shifts[:, None]].mean(axis=1))
        roots = _kriging_weights(context, rows, nugget) @ (here - np.tensordot(weights, there, 1))
        for weight, shift in zip(weights, shifts, strict=True):
            roots += weight * self._roots[rows + shift]
        counts = np.maximum(roots, 0) ** 2
        return counts if counts.any(axis=1).all() else None


def _weights(here: Floats, there: Floats, observed: Floats) -> Floats:
    """The ridge regression of this cycle's changes on the others', over all cells."""
    own = (here - here.mean(axis=0)).ravel()
    others = (there - there.mean(axis=1, keepdims=True)).reshape(len(there), -1)
    mismatch = ((others - own) ** 2).sum(axis=1)
    # Where nothing changes round the outage, all cycles fit, and the best guess is their mean.
    prior = observed / observed.sum()
    system = others @ others.T + np.diag(_RIDGE * mismatch / observed**2)
    return np.asarray(prior + np.linalg.lstsq(system, others @ (own - prior @ others))[0])


def _kriging_weights(known: Ints, wanted: Ints, nugget: float) -> Floats:
    """The (wanted, known) weights for a random walk that is seen with noise."""
    system = np.pad(np.abs(known[:, None] - known) - nugget * np.eye(len(known)), (0, 1))
    system[-1, :-1] = system[:-1, -1] = 1
    distances = np.vstack([np.abs(known[:, None] - wanted), np.ones(len(wanted))])
    return np.asarray(np.linalg.solve(system, distances)[:-1].T)


def _choose(
    roots: Floats, scored: Bools, length: int, periods: list[int]
) -> tuple[_Setting, Floats] | None:
    """The best setting for outages of this length, if it clearly beats a line and a cubic.

    With it come its errors and the line's, on each trial.
    """
    length, seen = min(length, periods[0]), ~np.isnan(roots[:, 0])
    starts = [
        start
        for start in range(1, len(roots) - length, max(length // 3, 1))
        if seen[start - 1] and seen[start + length] and seen[start : start + length].mean() > 0.5
    ]
    settings = [_Setting(period, nugget) for period in periods for nugget in _NUGGETS]
    chosen, trials = np.random.default_rng(0).permutation(starts)[:_TRIALS], []
    for done, start in enumerate(chosen):
        progress.report(done / len(chosen))
        first = max(start - _CYCLES * periods[0], 0)
        near = roots[first : start + length + _CYCLES * periods[0]]
        rows = np.arange(length) + start
        if (errors := _trial(near, rows - first, scored[rows], periods)) is not None:
            trials.append(errors)
    if not trials:
        return None
    line, cubic, *own = np.transpose(trials)
    best = int(np.argmin(np.sum(own, axis=1)))
    if clearly_lower(own[best], min(line, cubic, key=np.sum), _WORTH_A_CHANGE):
        return settings[best], np.array([own[best], line])
    return None


def _trial(roots: Floats, rows: Ints, scored: Bools, periods: list[int]) -> list[float] | None:
    """The share misplaced in `rows` by a line, a cubic and each setting, all blind to them."""
    from scipy.interpolate import PchipInterpolator

    truth, known = shares_of(np.where(scored, roots[rows] ** 2, 0)), roots.copy()
    known[rows] = np.nan
    seen = np.flatnonzero(~np.isnan(known[:, 0]))
    after = np.searchsorted(seen, rows[0])
    estimates = []
    for reach in (1, 2):
        knots = seen[max(after - reach, 0) : after + reach]
        with np.errstate(over="ignore"):
            estimates.append(PchipInterpolator(knots, shares_of(known[knots] ** 2))(rows))
    for period in periods:
        cycles = _Cycles(known, period)
        estimates += [cycles.estimate(rows, nugget) for nugget in _NUGGETS]
    if estimates[2] is None:
        return None
    # A longer period that cannot serve here is scored as the line.
    found = [estimates[0] if one is None else one for one in estimates]
    return [float(np.abs(shares_of(one * scored) - truth).sum() / 2) for one in found]
