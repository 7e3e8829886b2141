"""Finds the lags at which a series repeats itself."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from cgmviz.arrays import Floats, Ints
from cgmviz.model.timeline import typical_step

# A series that fills under a fifth of its slots is bursts of snapshots, not one with outages.
_MOST_SLOTS_PER_SNAPSHOT = 5
# Enough cells to find a period and to rank settings by.
_SAMPLE = 300
# The leading spatial patterns hold the rhythm, and little of the noise.
_PATTERNS = 3
# Snapshots a period apart differ by at most this share of the most that they do at shorter lags.
_DIP = 0.5
# A multiple of the period is a period of its own, as a week is, if it leaves only this share.
_DEEPER = 0.7


@dataclass(frozen=True, eq=False)
class Slots:
    """Evenly spaced times, `step` apart, and the nearest of them to each snapshot."""

    step: float
    of_snapshot: Ints

    @classmethod
    def of(cls, offsets: Floats) -> Slots | None:
        """None if the times are too uneven."""
        step = typical_step(offsets)
        places = np.rint((offsets - offsets[0]) / step)
        if places[-1] > _MOST_SLOTS_PER_SNAPSHOT * len(offsets):
            return None
        return cls(step, places.astype(np.intp))

    def spread(self, values: Floats) -> Floats:
        """A row of `values` for each slot, and NaN for those without a snapshot."""
        table = np.full((self.of_snapshot[-1] + 1, values.shape[1]), np.nan)
        slots, first = np.unique(self.of_snapshot, return_index=True)
        table[slots] = values[first]
        return table


def some_cells(counts: Floats) -> Ints:
    """A seeded sample of the cells that are ever occupied."""
    occupied = np.flatnonzero(counts.any(axis=0))
    return np.sort(np.random.default_rng(0).permutation(occupied)[:_SAMPLE])


def find_periods(counts: Floats, offsets: Floats) -> list[int]:
    """The series' period in typical steps, then any multiple at which it repeats more closely.

    >>> hours = np.arange(72.0)
    >>> find_periods(np.c_[2 + np.sin(hours * np.pi / 12), np.ones(72)], hours)
    [24]
    """
    if len(counts) < 6 or (slots := Slots.of(offsets)) is None or not counts.any():
        return []
    roots = np.sqrt(counts[:, some_cells(counts)])
    line = np.linalg.qr(np.vander((offsets - offsets[0]) / np.ptp(offsets), 2))[0]
    # A trend would hide a rhythm.
    level = roots - line @ (line.T @ roots)
    patterns = slots.spread(level @ np.linalg.eigh(level.T @ level)[1][:, -_PATTERNS:])
    if not (rough := _dips(_variogram(patterns))):
        return []
    # Over few cycles a fitted line follows the rhythm too. The change from cycle to cycle does not.
    changes = patterns[rough[0] :] - patterns[: -rough[0]]
    slope = np.nansum(changes, axis=0) / max(np.isfinite(changes[:, 0]).sum(), 1) / rough[0]
    return _dips(_variogram(patterns - np.outer(np.arange(len(patterns)), slope)))


def _dips(mismatch: Floats) -> list[int]:
    lags = np.arange(2, len(mismatch) - 1)
    lowest = (mismatch[lags] <= mismatch[lags - 1]) & (mismatch[lags] <= mismatch[lags + 1])
    lags = lags[lowest & (mismatch[lags] < _DIP * np.maximum.accumulate(mismatch)[lags])]
    if not len(lags):
        return []
    # A dip between two rush hours is far shallower than the day's own.
    depths = 1 - mismatch[lags] / np.maximum.accumulate(mismatch)[lags]
    period = int(lags[np.argmax(depths >= _DEEPER * depths.max())])
    multiples = np.arange(period, len(mismatch), period)
    closest = int(multiples[np.argmax(_DEEPER * mismatch[multiples] <= mismatch[multiples].min())])
    return sorted({period, closest})


def _variogram(table: Floats) -> Floats:
    """The mean squared difference at each lag, up to two thirds of the series.

    A lag at which few pairs of snapshots were observed takes its value from the lags round it.
    """
    count, seen = len(table), ~np.isnan(table[:, :1]) * 1.0
    values, lags = np.nan_to_num(table), np.arange(2 * count // 3 + 1)

    def products(a: Floats, b: Floats) -> Floats:
        first, second = (np.fft.rfft(one, 2 * count, axis=0) for one in (a, b))
        return np.asarray(np.fft.irfft((first.conj() * second).real.sum(axis=1))[lags])

    pairs = products(seen, seen)
    squares = 2 * (products(seen, values**2) - products(values, values))
    enough = pairs >= pairs[0] / 5
    mean = np.interp(lags, lags[enough], squares[enough] / pairs[enough])
    # Rounding must not rank the multiples of an exact period.
    return np.asarray(np.maximum(mean, 1e-9 * mean.max()))
