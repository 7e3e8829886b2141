"""The linear blend, and the test that anything else must pass to replace it."""

import numpy as np

from cgmviz.arrays import Floats

# With fewer trials, a standard error says too little.
_FEWEST_TRIALS = 5
# The standard errors by which a challenger must lead. It is the best of several, so 2 is too few.
_STANDARD_ERRORS = 2.5


def blend(values: Floats, offsets: Floats) -> Floats:
    """(T, n) `values` with each NaN on the line between its column's nearest values in time."""
    filled, rows = values.copy(), np.arange(len(values))[:, None]
    columns = np.flatnonzero(np.isnan(values).any(axis=0))
    missing = np.isnan(values[:, columns])
    before = np.maximum.accumulate(np.where(missing, -1, rows))[missing]
    after = np.minimum.accumulate(np.where(missing, len(rows), rows)[::-1])[::-1][missing]
    before, after = np.where(before < 0, after, before), np.where(after == len(rows), before, after)
    row, column = np.nonzero(missing)
    span, column = offsets[after] - offsets[before], columns[column]
    t = np.divide(offsets[row] - offsets[before], span, out=np.zeros(len(span)), where=span > 0)
    filled[row, column] = (1 - t) * values[before, column] + t * values[after, column]
    return filled


def clearly_lower(errors: Floats, rival: Floats, share: float) -> bool:
    """Whether `errors` are under `share` of the rival's on the same trials, and not by chance."""
    if len(errors) < _FEWEST_TRIALS or errors.sum() >= share * rival.sum():
        return False
    # Large gains are damped, or a few large cells and rush hours would be all that counts.
    gains = (rival - errors) / (rival + errors + 2 * rival.mean())
    return bool(gains.mean() > _STANDARD_ERRORS * gains.std(ddof=1) / np.sqrt(len(gains)))
