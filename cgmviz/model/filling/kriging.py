"""Estimates a cell's missing counts from its other counts, and from how other cells move.

Each cell's series of square roots is taken as a draw from one Gaussian process in time. Its
covariance is the one seen among the other cells, plus a part for what is a cell's own.
"""

from typing import NamedTuple

import numpy as np

from cgmviz.arrays import Floats, Ints

# Against patterns of variance 1, this leaves a cell's mean level practically free.
_LEVEL_VARIANCE = 100.0
# A cell's own departures from the shared patterns fade over this many steps.
_MEMORY_STEPS = 8.0
# Cells are solved in batches whose matrices hold about this many numbers.
_BATCH_VALUES = 2_000_000


class Own(NamedTuple):
    """The variances of a cell's own drift, noise and daily shape, beside 1 for shared patterns."""

    drift: float
    noise: float
    shape: float = 0.0

    def covariance(self, steps: Floats, period: float | None) -> Floats:
        lags = np.abs(steps[:, None] - steps)
        own = self.drift * np.exp(-lags / _MEMORY_STEPS) + self.noise * np.eye(len(steps))
        if period is not None:
            chords = period / np.pi * np.abs(np.sin(np.pi * lags / period))
            own += self.shape * np.exp(-chords / _MEMORY_STEPS)
        return np.asarray(own)


class Patterns:
    """The covariance in time of the cells of a complete (T, n) table of counts."""

    def __init__(self, counts: Floats) -> None:
        roots = np.sqrt(counts)
        centred = roots - roots.mean(axis=0)
        # Halfway to equal variances: large cells count for more, but a few cannot decide alone.
        weighted = centred / np.sqrt(np.where((spread := centred.std(axis=0)) > 0, spread, 1))
        self._loadings = weighted / (np.linalg.norm(weighted) / np.sqrt(len(counts)) or 1)
        self._covariance = self._loadings @ self._loadings.T

    def predict(self, counts: Floats, cells: Ints, own: Floats) -> Floats:
        """`counts`, a column for each of `cells`, with the conditional mean in place of each NaN.

        A cell is left out of the covariance that predicts it, or it would only confirm the guess
        that stood in its gaps. That is a change of rank one to the inverse.
        """
        precision = np.linalg.inv(self._covariance + own + _LEVEL_VARIANCE)
        missing, filled = np.isnan(counts), counts.copy()
        sizes = missing.sum(axis=0)
        for size in np.unique(sizes[sizes > 0]):
            alike = np.flatnonzero(sizes == size)
            batches = len(alike) * (size**2 + len(counts)) // _BATCH_VALUES + 1
            for batch in np.array_split(alike, min(batches, len(alike))):
                rows = np.nonzero(missing[:, batch].T)[1].reshape(-1, size)
                loadings = self._loadings[:, cells[batch]]
                roots = _conditional(np.sqrt(counts[:, batch]), rows, precision, loadings)
                filled[rows, batch[:, None]] = np.maximum(roots, 0) ** 2
        return filled


def _conditional(roots: Floats, rows: Ints, precision: Floats, loadings: Floats) -> Floats:
    """The (cells, m) means at `rows`, by Sherman and Morrison's formula for each cell's inverse."""
    level = np.nanmean(roots, axis=0)
    known = np.nan_to_num(roots - level)
    own = precision @ loadings
    own /= np.sqrt(1 - (own * loadings).sum(axis=0))
    pull = precision @ known + own * (own * known).sum(axis=0)
    columns = np.arange(len(rows))[:, None]
    inside = own[rows, columns]
    block = precision[rows[:, :, None], rows[:, None]] + inside[:, :, None] * inside[:, None]
    shifts = np.linalg.solve(block, pull[rows, columns][..., None])[..., 0]
    return np.asarray(level[:, None] - shifts)
