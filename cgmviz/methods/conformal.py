"""Split conformal calibration: hide what was observed, and see how far estimates miss it."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from typing import Any

import numpy as np

from cgmviz import progress
from cgmviz.arrays import Floats
from cgmviz.errors import InputError
from cgmviz.methods.roughness import Roughness
from cgmviz.model import Snapshots
from cgmviz.model.timeline import spread_out

# The counts at some times, and what makes such estimates from a series.
Estimates = Callable[[Iterable[Any]], Floats]
Estimator = Callable[[Snapshots], Estimates]
# The positions of the snapshots that a method gets, and of those that it is scored on.
Fold = tuple[list[int], list[int]]

# The snapshots hidden fall from the most to the fewest as the cells multiply.
_MOST_HIDDEN, _FEWEST_HIDDEN, _VALUES = 60, 12, 150_000
# Enough outages to meet the quiet and the busy hours of a day.
_OUTAGES = 10
# A fold hides at most this share of a series as outages, or the method would have less to go by.
_HIDDEN_SHARE = 0.2
_MOST_FOLDS = 4
# Each trial of a fill hides about this many values, but at most this share of them.
_FILL_VALUES, _FILL_SHARE = 500, 0.03
# The level at which the two shapes of band are compared.
_USUAL_LEVEL = 0.9


class Misses:
    """How far hidden values lay outside their estimates, as multiples of their local scales."""

    def __init__(self, misses: Floats, scales: Floats) -> None:
        with np.errstate(divide="ignore", over="ignore", invalid="ignore"):
            self._ratios = np.sort(np.where(misses > 0, misses / scales, 0))

    def multiple(self, level: float) -> float:
        """The multiple of the scale that holds a new value with this probability."""
        count = len(self._ratios)
        rank = math.ceil((count + 1) * level)
        if rank <= count and np.isfinite(self._ratios[rank - 1]):
            return float(self._ratios[rank - 1])
        most = math.floor(1000 * np.isfinite(self._ratios).sum() / (count + 1)) / 1000
        raise InputError(
            f"A band is calibrated on values hidden from the data, and the {count:,} here support "
            f"a level of at most {most:g}, but got {level:g}. Lower it, or add snapshots."
        )


class Calibration:
    """A method's misses on the hidden snapshots of some folds.

    Where a method has a bias, such as a chain that puts people in empty cells, the truth tends to
    lie between its estimate and a plain curve. Its band then `leans`: it spans both, and reaches
    out from there. The shape with the better interval score is kept.
    """

    def __init__(
        self,
        data: Snapshots,
        solve: Estimator,
        folds: Sequence[Fold],
        noise: Floats,
    ) -> None:
        found = [np.empty((4, 0))]
        for done, fold in enumerate(folds):
            with progress.part(done, len(folds)):
                found += _run_fold(data, solve, fold, noise)
        truth, estimates, curves, scales = np.hstack(found)
        shapes = []
        for leans in (True, False):
            others = curves if leans else estimates
            low, high = np.minimum(estimates, others), np.maximum(estimates, others)
            misses, score = Misses(np.maximum(low - truth, truth - high), scales), math.inf
            with suppress(InputError):
                reach = misses.multiple(_USUAL_LEVEL) * scales
                score = interval_score(low - reach, high + reach, truth, _USUAL_LEVEL)
            shapes.append((score, leans, misses))
        _, self.leans, self.misses = min(shapes, key=lambda shape: shape[0])


def interval_score(low: Floats, high: Floats, truth: Floats, level: float) -> float:
    """The mean width, plus 2 / (1 - level) times the mean miss. Lower is better.

    >>> interval_score(np.array([1.0, 1.0]), np.array([3.0, 3.0]), np.array([2.0, 4.0]), 0.5)
    4.0
    """
    low = np.maximum(low, 0)
    misses = np.maximum(low - truth, 0) + np.maximum(truth - high, 0)
    return float(np.mean(high - low + 2 / (1 - level) * misses))


def alternate_folds(data: Snapshots) -> list[Fold]:
    """Every other snapshot, scored on those between, away from any missing snapshots."""
    count, outages = len(data.times), set(data.timeline.gaps)
    inner = [k for k in range(1, count - 1) if not data.estimated[k].all()]
    # A thinned series needs three snapshots to have second differences.
    inner = [k for k in inner if len(range(1 - k % 2, count, 2)) >= 3]
    most = int(np.clip(_VALUES // data.space.size, _FEWEST_HIDDEN, _MOST_HIDDEN))
    hidden = spread_out([k for k in inner if not {k - 1, k} & outages] or inner, most)
    folds = [(list(range(j, count, 2)), [k for k in hidden if k % 2 != j]) for j in (0, 1)]
    return [fold for fold in folds if fold[1]]


def outage_folds(data: Snapshots, length: float) -> list[Fold]:
    """Runs of snapshots whose loss leaves an interval of about `length`, a few at a time.

    There are none if the series is too short to lose such a run.
    """
    offsets, count = data.timeline.offsets, len(data.times)
    ends = np.searchsorted(offsets, offsets + length - data.timeline.step / 2).tolist()
    runs = [
        range(start + 1, end)
        for start, end in enumerate(ends)
        if start + 1 < end < count
        and offsets[end] - offsets[start] < 1.5 * length
        and count - (end - start - 1) >= 3
    ]
    folds: list[list[int]] = [[] for _ in range(_MOST_FOLDS)]
    for run in (runs[k] for k in spread_out(range(len(runs)), _OUTAGES)):
        near = set(range(run[0] - 2, run[-1] + 3))
        for hidden in folds:
            if not hidden or (
                near.isdisjoint(hidden) and len(hidden) + len(run) <= _HIDDEN_SHARE * count
            ):
                hidden += run
                break
    return [(sorted(set(range(count)) - set(hidden)), hidden) for hidden in folds if hidden]


def fill_misses(data: Snapshots, noise: Floats) -> tuple[Misses, Misses]:
    """The misses of `fill` on shifted copies of the missing counts: in seen and unseen cells."""
    random, found = np.random.default_rng(0), [np.empty((3, 0))]
    copies = math.ceil(min(_FILL_VALUES, _FILL_SHARE * data.missing.size) / data.missing.sum())
    for done in range(_MOST_FOLDS):
        mask = data.missing.copy()
        for shift in random.integers(mask.shape, size=(copies, 2)):
            mask |= np.roll(data.missing, shift, (0, 1))
        if mask.all():
            continue
        trial = Snapshots(data.counts, data.times, data.space, missing=mask)
        with progress.part(done, _MOST_FOLDS):
            scales = Roughness(trial, noise).fill_scales(mask)
        unseen = np.broadcast_to(mask.all(axis=0), mask.shape)
        columns = np.abs(trial.counts - data.counts), scales, unseen
        found.append(np.array([column[mask & ~data.missing] for column in columns]))
    misses, scales, unseen = np.hstack(found)
    first, second = (Misses(misses[unseen == kind], scales[unseen == kind]) for kind in (0, 1))
    return first, second


def _run_fold(data: Snapshots, solve: Estimator, fold: Fold, noise: Floats) -> list[Floats]:
    """For each hidden snapshot: its observed counts, and their estimates, curves and scales."""
    visible, hidden = data.select(fold[0], refill=True), fold[1]
    with progress.part(0, 2):
        frames, roughness = solve(visible), Roughness(visible, noise)
    with progress.part(1, 2):
        estimates = frames(data.times[hidden])
    found = []
    for position, estimate in zip(hidden, estimates, strict=True):
        k, t = visible.timeline.locate(data.times[position])
        curves, scales = roughness.curves(k, np.array([t])), roughness.scales(k, np.array([t]))
        rows = np.vstack([data.counts[position], estimate, curves, scales])
        found.append(rows[:, ~data.estimated[position]])
    return found
