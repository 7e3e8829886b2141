"""How sure a reconstruction is: a range for each count, calibrated on the series itself."""

from __future__ import annotations

from collections.abc import Iterable
from numbers import Real
from typing import Any

import numpy as np

from cgmviz import progress
from cgmviz.arrays import Floats, allow_underflow
from cgmviz.errors import ConvergenceError, InputError
from cgmviz.lazy import cached_property
from cgmviz.methods import conformal
from cgmviz.methods.roughness import Roughness
from cgmviz.model import Snapshots

# Every other snapshot must still make a series with second differences.
FEWEST_SNAPSHOTS = 5
# An estimate this near an observed count is that count, divided by the total and multiplied again.
_ROUNDING = 1e-14


class Bands:
    """Ranges that hold a given share of the counts that would have been observed.

    The first call runs the method on thinned copies of the series, to learn how far it misses in
    units of each cell's roughness. Later calls, at any time and level, cost little more than the
    frames. At a snapshot the band runs from the observed count to the method's, which are mostly
    the same. It is wider where the count was missing.

    Parameters
    ----------
    data : Snapshots
        Five snapshots or more.
    estimates : callable
        The method's counts at some times, made from `data`.
    rerun : callable
        Gives such a function for a thinned copy of `data`.

    Notes
    -----
    This is split conformal prediction. The level holds on average over cells and times, not for
    each, and only as far as the thinned series behaves like the whole one. Outages are calibrated
    on hidden ones of their own length, and estimated counts on hidden copies of what is missing.

    References
    ----------
    Lei, G'Sell, Rinaldo, Tibshirani and Wasserman (2018), Distribution-free predictive inference
    for regression.
    """

    def __init__(
        self, data: Snapshots, estimates: conformal.Estimates, rerun: conformal.Estimator
    ) -> None:
        if (count := len(data.times)) < FEWEST_SNAPSHOTS:
            raise InputError(
                f"A band is calibrated by hiding every other snapshot, which takes at least "
                f"{FEWEST_SNAPSHOTS}, but the method is shown {count}. Hide fewer from it, or add "
                "snapshots from more times."
            )
        self._data, self._estimates, self._rerun = data, estimates, rerun
        self._roughness = Roughness(data)
        self._calibrations: dict[int, conformal.Calibration] = {}

    def at(self, time: Any, level: float = 0.9) -> tuple[Floats, Floats]:
        """The low and the high counts at `time`, each with shape (n,)."""
        low, high = self.frames([time], level)
        return low[0], high[0]

    def frames(self, times: Iterable[Any], level: float = 0.9) -> tuple[Floats, Floats]:
        """The low and the high counts at several times, each with shape (len(times), n)."""
        times, level = list(times), as_level(level)
        with progress.part(0, 2):
            estimates = self._estimates(times)
        with progress.part(1, 2):
            return self.around(estimates, times, level)

    @allow_underflow
    def around(
        self, estimates: Floats, times: Iterable[Any], level: float = 0.9
    ) -> tuple[Floats, Floats]:
        """As `frames`, for a caller that has the series' `estimates` at these times already."""
        data, level = self._data, as_level(level)
        located = np.array([data.timeline.locate(time) for time in times]).reshape(-1, 2)
        low, high = np.empty(estimates.shape), np.empty(estimates.shape)
        intervals = np.unique(located[:, 0]).astype(int).tolist()
        for done, k in enumerate(intervals):
            inside = located[:, 0] == k
            with progress.part(done, len(intervals)):
                band = self._in_interval(k, located[inside, 1], estimates[inside], level)
            low[inside], high[inside] = band
        return low, high

    def _in_interval(
        self, k: int, ts: Floats, estimates: Floats, level: float
    ) -> tuple[Floats, Floats]:
        calibration, ends = self._calibration(k), np.column_stack([1 - ts, ts])
        at_snapshot = ((ts == 0) | (ts == 1))[:, None]
        observed = ends @ self._data.counts[k : k + 2]
        met = at_snapshot & np.isclose(estimates, observed, _ROUNDING, 0)
        estimates = np.where(met, observed, estimates)
        # A blur or a noise model takes the estimate off the observed count, so a band spans both.
        others = self._roughness.curves(k, ts) if calibration.leans else estimates
        others = np.where(at_snapshot, observed, others)
        low, high = np.minimum(estimates, others), np.maximum(estimates, others)
        reach = calibration.misses.multiple(level) * self._roughness.scales(k, ts)
        if self._data.estimated[k : k + 2].any():
            reach = np.hypot(reach, ends @ self._fill_reach(k, level))
        return np.maximum(low - reach, 0), high + reach

    def _calibration(self, k: int) -> conformal.Calibration:
        """Outages within a factor of 2 in length share one, and so do all ordinary intervals."""
        kind = int(self._kinds[k])
        if kind not in self._calibrations:
            length = float(np.median(np.diff(self._data.timeline.offsets)[self._kinds == kind]))
            folds = conformal.outage_folds(self._data, length) if kind else []
            if kind and not folds:
                first, last = self._data.timeline.labels[k : k + 2]
                raise InputError(
                    f"A band in the outage from {first} to {last} is calibrated on hidden ones as "
                    "long, but the rest of the series is too short to hold one. Add snapshots, or "
                    "keep those on one side of the outage."
                )
            folds, noise = folds or conformal.alternate_folds(self._data), self._roughness.noise
            try:
                found = conformal.Calibration(self._data, self._rerun, folds, noise)
            except (InputError, ConvergenceError) as error:
                error.args = (f"A band is calibrated on a thinned series, which failed. {error}",)
                raise
            self._calibrations[kind] = found
        return self._calibrations[kind]

    @cached_property
    def _kinds(self) -> Floats:
        line = self._data.timeline
        kinds, outages = np.zeros(len(line.times) - 1), list(line.gaps)
        kinds[outages] = np.rint(np.log2(np.diff(line.offsets)[outages] / line.step))
        return kinds

    def _fill_reach(self, k: int, level: float) -> Floats:
        """The (2, n) half-widths at the ends of interval k: 0 where counts were observed."""
        scales, unseen, misses = self._fills
        reach = scales[k : k + 2].copy()
        for cells, own in zip((~unseen, unseen), misses, strict=True):
            if reach[:, cells].any():
                reach[:, cells] *= own.multiple(level)
        return reach

    @cached_property
    def _fills(self) -> tuple[Floats, Any, tuple[conformal.Misses, conformal.Misses]]:
        missing, roughness = self._data.missing, self._roughness
        misses = conformal.fill_misses(self._data, roughness.noise)
        return roughness.fill_scales(missing), missing.all(axis=0), misses


def as_level(level: Any) -> float:
    """The share of true values that a band is to hold, checked."""
    if not isinstance(level, Real) or not 0 < float(level) < 1:
        raise InputError(f"level must lie between 0 and 1, but got {level!r}. Write 0.9 for 90%.")
    return float(level)
