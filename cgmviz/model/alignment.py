"""Puts labelled input, such as a pandas Series, in the order of the cells."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from cgmviz.arrays import Floats, Ints, as_counts
from cgmviz.errors import InputError
from cgmviz.model.space import Space, has_labels


def counts_on(space: Space, values: Any, name: str) -> Floats:
    """One checked histogram, in the order of `space`."""
    return as_counts(by_cell(values, space, name), name, space.size)


def by_cell(values: Any, space: Space, name: str) -> Any:
    """`values` with the cells along its last axis, in the order of `space`.

    It may be a Series, a DataFrame with cell ids on either axis, or a list of Series. Anything
    without labels is returned as it is.

    >>> by_cell(pd.Series({"r0c1": 7, "r0c0": 3}), Space.grid(1, 2), "a").tolist()
    [3, 7]
    """
    values = _as_pandas(values)
    if isinstance(values, pd.Series):
        return values.iloc[cell_order(values.index, space, name)]
    if isinstance(values, pd.DataFrame):
        if _names_cells(values.index, space) and not _names_cells(values.columns, space):
            values = values.T
        return values.iloc[:, cell_order(values.columns, space, name)]
    if isinstance(values, list | tuple) and len(values) and np.ndim(values[0]) == 1:
        return [by_cell(row, space, name) for row in values]
    return values


def by_time(values: Any, times: pd.Index) -> Any:
    """A DataFrame whose rows are labelled with `times`, in their order; anything else as it is."""
    if isinstance(values, pd.DataFrame) and has_labels(values.index) and values.index.is_unique:
        order = values.index.get_indexer(times)
        if len(values) == len(times) and (order >= 0).all():
            return values.iloc[order]
    return values


def cell_order(labels: pd.Index, space: Space, name: str) -> Ints | slice:
    """Where each cell of `space` is among `labels`. Labels that name no cell go by position."""
    if space.numbered and pd.api.types.is_integer_dtype(labels):
        # Row numbers left by sorting a table look just like the numbers of the cells.
        if not labels.is_monotonic_increasing and set(labels) == set(range(space.size)):
            raise InputError(
                f"{name} is labelled 0 to {space.size - 1} out of order, and the cells have no ids "
                "to tell whether these numbers mean them. Pass .sort_index() if they do, or "
                ".to_numpy() to go by position."
            )
        return slice(None)
    return label_order(labels, space.ids, name)


def label_order(labels: pd.Index, ids: Sequence[Any], name: str) -> Ints | slice:
    """Where each of `ids` is among `labels`. Labels that match only in part are refused."""
    found = positions_of(labels, ids)
    # 0, 1, 2 and so on are mere row numbers, unless someone set them and they are all ids.
    meant = has_labels(labels) or ((found >= 0).all() and not isinstance(labels, pd.RangeIndex))
    if not (meant and (found >= 0).any()):
        return slice(None)
    absent = np.setdiff1d(np.arange(len(ids)), found)
    faults = [
        f"{len(bad):,} {what}, such as {str(bad[0])!r}"
        for what, bad in (
            ("of its labels name no cell", labels[found < 0]),
            ("of its labels repeat", labels[labels.duplicated()]),
            ("of the cells are absent", [ids[cell] for cell in absent]),
        )
        if len(bad)
    ]
    if faults:
        raise InputError(
            f"The labels of {name} match the cells' ids only in part: {'; '.join(faults)}. "
            "Reindex it by the ids, or pass .to_numpy() to go by position."
        )
    return np.argsort(found)


def positions_of(labels: Any, ids: Sequence[Any]) -> Ints:
    """The position of each label in `ids`, or -1. The number 101 also stands for the id "0101".

    >>> positions_of([101.0, "b", "c"], ["b", "0101"]).tolist()
    [1, 0, -1]
    """
    texts = [str(one) for one in ids]
    place: dict[Any, int] = {int(text): k for k, text in enumerate(texts) if text.isdecimal()}
    place |= {text: k for k, text in enumerate(texts)}
    return np.array([place.get(str(one), place.get(one, -1)) for one in labels], dtype=np.intp)


def cell_positions(space: Space, cells: Any, name: str) -> Ints:
    """The positions of `cells`, each given as a position or as the text of its id."""
    cells = list(cells)
    if any(isinstance(cell, str) for cell in cells):
        found = positions_of(cells, space.ids)
        cells = [
            k if isinstance(c, str) and k >= 0 else c for c, k in zip(cells, found, strict=True)
        ]
    for cell in cells:
        whole = isinstance(cell, int | np.integer) and not isinstance(cell, bool)
        if not (whole and 0 <= cell < space.size):
            raise InputError(
                f"{name} must be a position from 0 to {space.size - 1}, or an id as text, such as "
                f"{space.ids[0]!r}, but got {cell!r}."
            )
    return np.array(cells, dtype=np.intp)


def _names_cells(labels: pd.Index, space: Space) -> bool:
    if not has_labels(labels) or (space.numbered and pd.api.types.is_numeric_dtype(labels)):
        return False
    return bool((positions_of(labels, space.ids) >= 0).all())


def _as_pandas(values: Any) -> Any:
    """An xarray vector or table as pandas has it."""
    labelled = hasattr(values, "to_pandas") and getattr(values, "ndim", 0) in (1, 2)
    return values.to_pandas() if labelled else values
