"""Estimates for the missing values of a table of counts.

A linear blend across each gap is the default. Kriging or a rhythm replaces it only where it does
clearly better on observed values that are hidden for the purpose.
"""

from collections.abc import Iterator

import numpy as np

from cgmviz import progress
from cgmviz.arrays import Bools, Floats, Ints, allow_underflow
from cgmviz.model.filling.baseline import blend, clearly_lower
from cgmviz.model.filling.kriging import Own, Patterns
from cgmviz.model.filling.periods import find_periods
from cgmviz.model.filling.rhythm import Rhythm
from cgmviz.model.timeline import typical_step

_DRIFTS = (0.003, 0.03, 0.3, 3.0)
_NOISE_PER_DRIFT = (0.01, 0.3, 10.0)
_SHAPE_PER_DRIFT = 3.0
_TRIALS = 400
# Kriging must err by less than this share of the blend's error in the trials. A smaller lead is
# often lost to chance in the few real gaps.
_WORTH_A_CHANGE = 0.85
# Estimates feed the covariance of the next round. More rounds gain under 1%.
_ROUNDS = 3
# Kriging is cubic in the snapshots, so a long series is filled a stretch at a time. Each sees a
# margin on both sides, and a sample of the rest in case a cell is missing throughout.
_STRETCH, _MARGIN, _DISTANT = 240, 48, 64


@allow_underflow
def fill_missing(counts: Floats, offsets: Floats) -> Floats:
    """The (T, n) `counts` at times `offsets`, with an estimate for each NaN.

    Every cell must have a count at some time.
    """
    seen = ~np.isnan(counts).all(axis=1)
    filled = np.full_like(counts, np.nan)
    filled[seen] = observed = _fill_cells(counts[seen], offsets[seen])
    if seen.all():
        return filled
    if (rhythm := Rhythm.find(observed, offsets[seen], np.isnan(counts[seen]))) is not None:
        intervals = np.searchsorted(offsets[seen], offsets) - 1
        for k in rhythm.gaps:
            inside = ~seen & (intervals == k)
            filled[inside] = rhythm.at(k, offsets[inside])
    return blend(filled, offsets)


def _fill_cells(counts: Floats, offsets: Floats) -> Floats:
    missing, blended = np.isnan(counts), blend(counts, offsets)
    if len(counts) < 3 or not missing.any():
        return blended
    steps = offsets / typical_step(offsets)
    period = min(find_periods(blended, offsets), default=None)
    stretches = [one for one in _stretches(len(counts)) if missing[one[0]].any()]
    rows = max(stretches, key=lambda one: missing[one[0]].sum())[1]
    with progress.part(0, len(stretches) + 1):
        own = _choose(counts[rows], blended[rows], steps[rows], period)
    if own is None:
        return blended
    filled = blended.copy()
    for done, (core, rows) in enumerate(stretches, 1):
        progress.report(done / (len(stretches) + 1))
        cells = np.flatnonzero(missing[rows].any(axis=0) & ~missing[rows].all(axis=0))
        known, guess = counts[np.ix_(rows, cells)], blended[rows]
        covariance = own.covariance(steps[rows], period)
        for _ in range(_ROUNDS):
            guess[:, cells] = Patterns(guess).predict(known, cells, covariance)
        filled[core] = guess[np.isin(rows, core)]
    return filled


def _stretches(count: int) -> Iterator[tuple[Ints, Ints]]:
    """The rows to fill at one time, and the rows to fill them from."""
    every = np.arange(count)
    if count <= _STRETCH + 2 * _MARGIN + _DISTANT:
        yield every, every
        return
    distant = np.random.default_rng(0).choice(count, _DISTANT, replace=False)
    for core in np.array_split(every, -(-count // _STRETCH)):
        near = every[max(core[0] - _MARGIN, 0) : core[-1] + _MARGIN + 1]
        yield core, np.union1d(near, distant)


def _choose(counts: Floats, blended: Floats, steps: Floats, period: float | None) -> Own | None:
    """The setting that best recovers hidden values, or None unless it clearly beats the blend."""
    cells, hidden = _trials(np.isnan(counts))
    truth, patterns = counts[:, cells], Patterns(blended)
    known = np.where(hidden, np.nan, truth)

    def errors(estimates: Floats) -> Floats:
        return np.asarray(np.abs(estimates - truth).sum(axis=0, where=hidden))

    shapes = (0.0,) if period is None else (0.0, _SHAPE_PER_DRIFT)
    settings = [
        Own(drift, noise * drift, shape * drift)
        for drift in _DRIFTS
        for noise in _NOISE_PER_DRIFT
        for shape in shapes
    ]
    found = {}
    for done, own in enumerate(settings):
        progress.report(done / len(settings))
        found[own] = errors(patterns.predict(known, cells, own.covariance(steps, period)))
    best = min(found, key=lambda own: found[own].sum())
    return (
        best if clearly_lower(found[best], errors(blend(known, steps)), _WORTH_A_CHANGE) else None
    )


def _trials(missing: Bools) -> tuple[Ints, Bools]:
    """Cells, and the (T, trials) observed values to hide in each: copies of the real gaps.

    Half keep their time, since some hours are harder than others. The rest move, in case few
    cells were observed then. A gap at an end of the series stays there.
    """
    count, random = len(missing), np.random.default_rng(0)
    edges = np.diff(missing.T.astype(np.int8), prepend=0, append=0)
    starts, stops = np.nonzero(edges == 1)[1], np.nonzero(edges == -1)[1]
    copied = random.integers(len(starts), size=_TRIALS)
    starts, lengths = starts[copied], (stops - starts)[copied]
    moved = (starts > 0) & (starts + lengths < count) & (random.random(_TRIALS) < 0.5)
    starts[moved] = random.integers(1, count - lengths[moved])
    cells = random.integers(missing.shape[1], size=_TRIALS)
    # Trials that mostly overlap would count the same luck twice.
    distinct = np.unique([cells, starts // lengths], axis=1, return_index=True)[1]
    cells, starts, lengths = cells[distinct], starts[distinct], lengths[distinct]
    rows, seen = np.arange(count)[:, None], ~missing[:, cells]
    hidden = (rows >= starts) & (rows < starts + lengths) & seen
    usable = hidden.any(axis=0) & (seen & ~hidden).any(axis=0)
    return cells[usable], hidden[:, usable]
