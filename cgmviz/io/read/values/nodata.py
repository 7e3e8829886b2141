"""Checks that numbers can be counts, and finds the codes among them that mean no data."""

import re

import numpy as np

from cgmviz.arrays import Floats
from cgmviz.errors import InputError
from cgmviz.io.read.options import Reading
from cgmviz.io.read.questions import Ambiguous, one_of
from cgmviz.io.read.values.numbers import PLAIN
from cgmviz.text import counted

_SENTINELS = (-999, -9999, -99999, -999999, -9999999, -32767, -32768, -(2**31), 1 - 2**31)
_SMALL_SENTINELS = (-1, -9, -99)
_OFTEN = 20
# These could be true counts too.
_LARGE_SENTINELS = (2**16 - 1, 2**31 - 1, 2**32 - 1, *(10**digits - 1 for digits in range(4, 11)))


def clean_counts(values: Floats, reading: Reading) -> Floats:
    """Turn the codes for no data into NaN, in place, and settle what other negatives mean."""
    if np.isposinf(values).any():
        raise InputError("Counts must be finite, but some are infinite. Correct or blank them.")
    declared = [float(t) for t in reading.options.nodata or () if re.fullmatch(PLAIN, t)]
    coded = np.isin(values, [*_SENTINELS, *declared]) | (values > 1e30) | (values < -1e30)
    negative = (values < 0) & ~coded
    kinds = np.unique(values[negative])
    if len(kinds) == 1 and kinds[0] in _SMALL_SENTINELS and negative.sum() >= _OFTEN:
        coded |= negative
    elif len(kinds) and reading.options.negative is None:
        are = "is" if negative.sum() == 1 else "are"
        raise Ambiguous(
            f"Counts cannot be negative, but {negative.sum():,} {are}, down to {kinds[0]:g}.",
            "Do they stand for no data, so that they can be read as 0?",
            one_of("negative", {"Yes, read them as 0": "zero"}),
        )
    elif len(kinds):
        reading.note(f"Read {counted(int(negative.sum()), 'negative count')} as 0.")
        values[negative] = 0
    if coded.any():
        codes = ", ".join(f"{code:g}" for code in np.unique(values[coded])[:5])
        reading.note(f"Read {counted(int(coded.sum()), 'value')} of {codes} as no data.")
        values[coded] = np.nan
    if reading.options.nodata is None:
        _check_largest(values, reading)
    return values


def _check_largest(values: Floats, reading: Reading) -> None:
    largest = np.nanmax(values, initial=0)
    # In a picture, 255 is black.
    if largest not in _LARGE_SENTINELS and (largest != 255 or reading.picture_size):
        return
    second = values.max(where=values < largest, initial=0)
    if 0 < second < largest / 5:
        raise Ambiguous(
            f"The value {largest:.0f} is far above the next largest count, {second:g}.",
            "Does it stand for no data?",
            one_of("nodata", {"Yes, it is no data": [f"{largest:.0f}"]})
            | {"Keep it as a count": {"nodata": []}},
        )
