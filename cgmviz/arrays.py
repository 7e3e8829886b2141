"""Array types, and the checks that turn what users pass into them."""

import math
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from cgmviz.errors import InputError

Floats = NDArray[np.float64]
Ints = NDArray[np.intp]
Bools = NDArray[np.bool_]

# Far tails rightly underflow to 0, whatever the caller has told NumPy to do about that.
allow_underflow = np.errstate(under="ignore")

_MISSING = "Mark NaN or masked values with Snapshots(..., missing=mask), or replace them with 0."


def as_floats(values: ArrayLike, name: str) -> Floats:
    """A float64 copy of `values`. Masked entries become NaN, so that checks see them."""
    try:
        if np.iscomplexobj(values):
            raise TypeError("complex numbers")
        return np.array(_unmasked(values), dtype=np.float64)
    except (TypeError, ValueError) as error:
        raise InputError(
            f"{name} must be a regular array of real numbers, but reading it gave: {error}. "
            "Convert it to numbers first."
        ) from error


def _unmasked(values: Any) -> Any:
    if np.ma.isMaskedArray(values):
        return np.ma.filled(np.ma.asarray(values, dtype=np.float64), np.nan)
    # NumPy drops the masks of arrays inside a list.
    if isinstance(values, list | tuple) and not all(isinstance(one, Real) for one in values):
        return [_unmasked(one) for one in values]
    return values


def as_counts(values: ArrayLike, name: str, size: int | None = None) -> Floats:
    """One histogram: a vector of finite, non-negative counts that are not all zero."""
    counts = as_floats(values, name)
    if counts.ndim != 1 or (size is not None and len(counts) != size):
        wanted = "one dimension" if size is None else f"shape ({size},)"
        raise InputError(
            f"{name} must hold one count per cell, with {wanted}, but has shape {counts.shape}. "
            "Flatten a grid row by row, leaving out masked cells."
        )
    for bad, rule, remedy in (
        (~np.isfinite(counts), "finite", _MISSING),
        (counts < 0, "non-negative", "If negative values mean no data, set them to 0."),
    ):
        if bad.any():
            first = int(np.argmax(bad))
            raise InputError(
                f"{name} must be {rule}, but cell {first} holds {counts[first]:g} "
                f"({bad.sum():,} such in all). {remedy}"
            )
    with np.errstate(over="ignore"):
        total = counts.sum()
    if total == 0:
        raise InputError(
            f"{name} must have a positive total, but every cell is 0. Leave this snapshot out."
        )
    if not np.isfinite(total):
        raise InputError(f"{name} must have a finite total, but it overflows. Use a larger unit.")
    return counts


def as_number(value: Any, name: str, *, zero: bool = False) -> float:
    """A finite number above 0, or from 0 up when `zero` is set."""
    real = isinstance(value, Real) and not isinstance(value, bool)
    if not (real and math.isfinite(value) and (value > 0 or (zero and value == 0))):
        bound = "0 or more" if zero else "above 0"
        raise InputError(f"{name} must be a finite number, {bound}, but got {value!r}.")
    return float(value)


def as_whole(value: Any, name: str, least: int) -> int:
    """A whole number of at least `least`."""
    if isinstance(value, bool) or not isinstance(value, int | np.integer) or value < least:
        raise InputError(f"{name} must be a whole number, {least} or more, but got {value!r}.")
    return int(value)


def shares_of(counts: Floats) -> Floats:
    """Each snapshot scaled to total 1. An empty one stays empty."""
    totals = counts.sum(axis=-1, keepdims=True)
    return np.asarray(counts / np.where(totals > 0, totals, 1))


def read_only(array: NDArray[Any]) -> NDArray[Any]:
    """Lock an array that several results share."""
    array.flags.writeable = False
    return array
