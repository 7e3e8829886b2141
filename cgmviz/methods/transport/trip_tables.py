"""A user's table of earlier trips, checked and put on the cells."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from cgmviz.arrays import Floats, as_counts, as_floats
from cgmviz.errors import InputError
from cgmviz.methods.chains.generators import as_square
from cgmviz.model import Space
from cgmviz.model.alignment import positions_of
from cgmviz.model.space import has_labels

COLUMNS = ("origin", "destination", "count")
_EXAMPLES = 3


@dataclass(frozen=True)
class Unusable:
    """Stands for a table that was asked for but cannot be had, so that no solve does without it."""

    reason: str


def as_trips(trips: Any) -> pd.DataFrame | sparse.csr_array:
    """A checked copy: a matrix by position, or a table of `COLUMNS` by cell id."""
    if isinstance(trips, pd.DataFrame) and any(map(has_labels, trips.axes)):
        table = _long(trips)
        as_counts(table["count"].to_numpy(), "The counts of trips")
        return table
    matrix = as_square(trips, "trips")
    if matrix.min() < 0 or matrix.max() == 0:
        raise InputError(
            f"trips must be counts, 0 or more and not all 0, but they run from {matrix.min():g} "
            f"to {matrix.max():g}."
        )
    return matrix


def on_cells(trips: pd.DataFrame | sparse.csr_array | Unusable, space: Space) -> Floats:
    """The (n, n) counts of `trips`."""
    if isinstance(trips, Unusable):
        raise InputError(trips.reason)
    counts, pieces = _counts(trips, space), space.network.pieces
    if len(blocked := np.argwhere((counts > 0) & (pieces[:, None] != pieces))):
        origin, destination = (space.ids[cell] for cell in blocked[0])
        raise InputError(
            f"The trip table has trips that the barriers leave no way for, such as from {origin!r} "
            f"to {destination!r}. Add a route across, or leave those rows out."
        )
    return counts


def _counts(trips: pd.DataFrame | sparse.csr_array, space: Space) -> Floats:
    size = space.size
    if not isinstance(trips, pd.DataFrame):
        if trips.shape != (size, size):
            raise InputError(
                f"trips must have a row and a column for each of the {size:,} cells, but has "
                f"shape {trips.shape}. To go by cell id, give columns {', '.join(COLUMNS)}."
            )
        return np.asarray(trips.toarray())
    codes, names = pd.factorize(trips[list(COLUMNS[:2])].to_numpy().ravel(), use_na_sentinel=False)
    found = positions_of(names, space.ids)
    if len(unknown := names[found < 0]):
        raise InputError(
            f"{len(unknown):,} of the {len(names):,} ids in the trip table match no cell, such as "
            f"{_some(unknown)}. The cells' ids look like {_some(space.ids)}. Correct those rows, "
            "or leave them out."
        )
    slots = found[codes].reshape(-1, 2) @ [size, 1]
    return np.bincount(slots, trips["count"], size * size).reshape(size, size).astype(float)


def _long(table: pd.DataFrame) -> pd.DataFrame:
    named = table.rename(columns=lambda name: str(name).strip().lower())
    if {*COLUMNS[:2]} <= {*named.columns} and named.columns.is_unique:
        others = named.columns.drop(list(COLUMNS[:2]))
        if "count" in others or len(others) <= 1:
            counts = named["count" if "count" in others else others[0]] if len(others) else 1.0
            return named[list(COLUMNS[:2])].assign(count=as_floats(counts, "The counts of trips"))
    elif {*map(str, table.index)} & {*map(str, table.columns)}:
        pairs = pd.MultiIndex.from_product(table.axes, names=COLUMNS[:2]).to_frame(index=False)
        return pairs.assign(count=as_floats(table, "trips").ravel())
    raise InputError(
        f"A trip table needs the columns {', '.join(COLUMNS)}, or cell ids on both axes, but has "
        f"{_some(table.columns)}. Rename its columns."
    )


def _some(names: Any) -> str:
    shown = ", ".join(repr(str(name)) for name in names[:_EXAMPLES])
    return shown + ", …" * (len(names) > _EXAMPLES)
