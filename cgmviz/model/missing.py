"""The mask of missing counts: its checks, and what users are told about it."""

from typing import Any, Literal, get_args

import numpy as np
import pandas as pd

from cgmviz.arrays import Bools, Floats, as_floats, read_only
from cgmviz.errors import InputError
from cgmviz.model.alignment import by_cell, by_time
from cgmviz.model.space import Space

Filling = Literal["estimate", "zero", "keep"]


def as_table(values: Any, times: pd.Index, space: Space, name: str) -> Floats:
    """A copy of `values` with a row for each time and a column for each cell."""
    table = as_floats(by_time(by_cell(values, space, name), times), name)
    wanted = (len(times), space.size)
    if table.shape != wanted:
        raise InputError(
            f"{name} must have a row per time and a column per cell, so shape {wanted}, "
            f"but has shape {table.shape}. Reshape or transpose it."
        )
    return table


def as_mask(missing: Any, filling: str, times: pd.Index, space: Space) -> Bools:
    """The checked (T, n) mask."""
    if filling not in get_args(Filling):
        raise InputError(f"filling must be 'estimate', 'zero' or 'keep', but got {filling!r}.")
    if missing is None:
        return read_only(np.zeros((len(times), space.size), dtype=bool))
    table = as_table(missing, times, space, "missing")
    if (odd := table[(table != 0) & (table != 1)]).size:
        raise InputError(
            f"missing must be True or False for each count, but holds {odd[0]:g}. "
            "For counts with NaN in their gaps, pass np.isnan(counts)."
        )
    return read_only(table == 1)


def describe_missing(missing: Bools, filling: Filling) -> list[str]:
    """Notes on how many counts are missing, and what stands in their place."""
    count = int(missing.sum())
    if count == 0:
        return []
    subject = f"{count:,} of {missing.size:,} counts {'is' if count == 1 else 'are'} missing"
    if filling == "zero":
        return [
            f"{subject} and taken as 0, so methods will move everyone out of those cells and "
            "back. To estimate what is missing, pass `missing='estimate'`."
        ]
    notes = [f"{subject} and estimated. Estimates are never scored as truth."]
    if unseen := int(missing.all(axis=0).sum()):
        notes.append(
            f"{unseen:,} of the cells had no complete count at any time. What was never observed "
            "has the density of the nearest cells."
        )
    return notes
