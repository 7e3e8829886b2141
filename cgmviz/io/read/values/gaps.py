"""Whether a count that a file leaves unsaid is unknown, or is nobody."""

import numpy as np
import pandas as pd

from cgmviz.arrays import Bools, Floats
from cgmviz.io.read.options import Reading
from cgmviz.text import counted

# Counts this large do not fall to nothing by chance.
_FAR_FROM_EMPTY = 20
# Publishers leave out counts under a threshold of at most this, and those near it come and go.
_HIGHEST_THRESHOLD, _CLEAR_OF_THRESHOLD = 10, 5
_FEW, _MANY = 0.1, 0.25


def unknown(counts: Floats, seen: Bools, marked: Bools, absent: Bools, reading: Reading) -> Bools:
    """Those of the marks such as x, and of the absent rows, that stand for unknown counts."""
    unsaid, told = (marked | absent) & seen.any(axis=0), reading.options.absent
    gaps = unsaid & (told == "missing")
    if told is None and unsaid.any():
        nearby, between, large = _surroundings(counts, seen)
        lost = absent & unsaid
        # A table that writes its zeros, or lacks rows whatever their size, is not saving space.
        writes_zeros = (counts[seen] == 0).any() and lost.mean() < 2 * _MANY
        mostly_large = lost.mean() <= _FEW and 2 * (lost & large).sum() >= lost.sum()
        gaps = unsaid & large & (marked | mostly_large)
        gaps |= lost & (writes_zeros or _at_random(lost, between & large))
        gaps &= not _keep_the_total(counts, np.where(gaps, nearby, counts))
        if doubtful := int((unsaid & ~gaps & between & large).sum()):
            fact = f"A cell has no count between two large ones in {counted(doubtful, 'place')}"
            ways = {"Estimate those": {"absent": "missing"}, "Keep them": {"absent": "zero"}}
            reading.warn(f"{fact}, and was taken to be empty.", ways)
    if unsaid.any():
        reading.found["absent"] = told or ("missing" if gaps.any() else "zero")
    for kind, noun in ((marked, "mark"), (absent, "absent row")):
        for own, meaning in ((gaps, "unknown"), (~gaps, "0: none, or too few to tell")):
            if amount := int((kind & own).sum()):
                reading.note(f"Read {counted(amount, noun)} as {meaning}. `absent` changes that.")
    return gaps


def mean_nobody(counts: Floats, blank: Bools) -> bool:
    """Whether blanks are how a file writes 0, as a pivot table or a drawn matrix does."""
    if blank.mean() < _MANY or blank.all() or (counts[~blank] == 0).any():
        return False
    nearby, between, large = _surroundings(counts, ~blank)
    small = counts[~blank].min() == 1 and np.nanmedian(nearby[blank]) <= 2
    steady = _keep_the_total(counts, np.where(blank, nearby, counts))
    return bool(small or steady) and not _at_random(blank, between & large)


def _surroundings(counts: Floats, seen: Bools) -> tuple[Floats, Bools, Bools]:
    """The lesser of a cell's counts before and after, whether it has both, and if that is large."""
    known = pd.DataFrame(np.where(seen, counts, np.nan))
    before, after = known.shift(1).ffill().to_numpy(), known.shift(-1).bfill().to_numpy()
    nearby, floor = np.fmin(before, after), counts[seen].min()
    least = max(_FAR_FROM_EMPTY, _CLEAR_OF_THRESHOLD * floor * (floor <= _HIGHEST_THRESHOLD))
    if (counts % 1).any():  # Shares and estimates have no natural scale.
        least = min(least, float(np.median(counts[seen])) or least)
    return nearby, ~np.isnan(before) & ~np.isnan(after), nearby >= least


def _at_random(lost: Bools, surely_full: Bools) -> bool:
    return bool(surely_full.any() and 2 * lost[surely_full].mean() >= lost.mean() > 0)


def _keep_the_total(counts: Floats, filled: Floats) -> bool:
    """Whether the total is far steadier with zeros, as it is when a crowd leaves cells empty."""
    own, other = (np.abs(np.diff(np.nansum(one, axis=1))).sum() for one in (counts, filled))
    level = counts.sum() / len(counts)
    return bool(2 * own < other or (own < level / 100 and np.nansum(filled) > 1.1 * counts.sum()))
