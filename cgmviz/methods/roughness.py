"""How hard each cell is to interpolate in each interval, judged from the snapshots alone."""

import numpy as np

from cgmviz.arrays import Bools, Floats
from cgmviz.model import Snapshots

# Beside the second differences at an interval's ends, each other sign of roughness has this
# weight. Coverage does not depend on it, and the bands' width only weakly.
_OTHER_SIGNS = 0.5


class Roughness:
    """Local scales of error for a series of three or more snapshots, in counts.

    `noise` is each cell's median second difference. A thinned series takes it from the whole one,
    since noise, unlike curvature, does not grow with the spacing.
    """

    def __init__(self, data: Snapshots, noise: Floats | None = None) -> None:
        self._counts, self._steps = data.counts, np.diff(data.timeline.offsets) / data.timeline.step
        before, after = self._steps[:-1, None], self._steps[1:, None]
        turns = np.diff(np.diff(self._counts, axis=0) / self._steps[:, None], axis=0)
        self._curvature = np.pad(2 * turns / (before + after), ((1, 1), (0, 0)))
        # Second differences, brought to the typical step as if the counts were a random walk.
        bends = np.abs(turns) * np.sqrt(2 * before * after / (before + after))
        self.noise = np.median(bends, axis=0) if noise is None else noise
        self._bends = np.pad(bends, ((1, 1), (0, 0)), "edge")
        self._usual = self._bends.mean(axis=0)
        levels = self._counts.mean(axis=0)
        self._per_count = np.divide(self._usual, levels, np.zeros_like(levels), where=levels > 0)
        unrest = np.abs(np.diff(self._counts, axis=0)).sum(axis=1)
        unrest += np.convolve(self._bends.sum(axis=1), [0.5, 0.5], "valid")
        self._busy = unrest / (unrest.mean() or 1)

    def scales(self, k: int, ts: Floats) -> Floats:
        """The (len(ts), n) scales in interval k. They fall to 0 at its ends."""
        a, b = self._counts[k : k + 2]
        others = self.noise + self._usual * self._busy[k] + self._per_count * (a + b) / 2
        wander = self._bends[k : k + 2].mean(axis=0) + _OTHER_SIGNS * others
        middle = _OTHER_SIGNS * np.abs(b - a) + np.sqrt(self._steps[k]) * wander
        return np.outer(np.sqrt(4 * ts * (1 - ts)), middle)

    def curves(self, k: int, ts: Floats) -> Floats:
        """A plain cubic through each cell's counts, at `ts` in interval k."""
        line = np.column_stack([1 - ts, ts]) @ self._counts[k : k + 2]
        sag = np.column_stack([2 - ts, 1 + ts]) @ self._curvature[k : k + 2]
        return np.maximum(line - (ts * (1 - ts) * self._steps[k] ** 2 / 6)[:, None] * sag, 0)

    def fill_scales(self, missing: Bools) -> Floats:
        """The (T, n) scales of the estimates under `missing`, by their distance from a count.

        In a cell that was never observed, the scale is the estimate itself.
        """
        times = np.concatenate([[0], np.cumsum(self._steps)])[:, None]
        since = times - np.maximum.accumulate(np.where(missing, -np.inf, times))
        until = np.minimum.accumulate(np.where(missing, np.inf, times)[::-1])[::-1] - times
        with np.errstate(divide="ignore", invalid="ignore"):
            wander = (self._usual + self._per_count * self._counts) / np.sqrt(1 / since + 1 / until)
        return np.where(missing.all(axis=0), self._counts, wander)
