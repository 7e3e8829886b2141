"""Finds the table among a sheet's cells: below any titles and above any footnotes."""

import re
from itertools import chain, pairwise

import numpy as np
import pandas as pd

from cgmviz.arrays import Bools
from cgmviz.io.read.content import Sheet
from cgmviz.io.read.times.parsing import is_time
from cgmviz.io.read.values.numbers import is_number
from cgmviz.text import counted

_TOP = 60
_Row = list[str]


def find_sheet(cells: pd.DataFrame, name: str, delimiter: str | None) -> list[Sheet]:
    """The part of a grid of text that holds data, if any does."""
    grid = cells.axes
    cells = cells.apply(lambda column: column.str.strip())
    filled = (cells != "").to_numpy()
    cells = cells.loc[filled.any(axis=1), filled.any(axis=0)]
    filled = filled[filled.any(axis=1)][:, filled.any(axis=0)]
    if cells.empty:
        return []
    top: list[_Row] = cells.iloc[: 2 * _TOP].to_numpy().tolist()
    if not filled[1:].all() and all(map(is_number, filter(None, chain(*top)))):
        return [Sheet(name, cells, delimiter, [], [], grid)]  # A matrix's first rows may be sparse.
    if (joined := _join_split_header(top)) is not None:
        cells.iloc[joined : joined + 2] = top[joined : joined + 2]
        filled[joined : joined + 2] = np.array(top[joined : joined + 2]) != ""
    first = _first_full_row(top, filled) if joined is None else joined + 1
    last = _last_row(cells, filled, first)
    titles = first if joined is None else joined
    notes = [f"Skipped {counted(titles, 'title row')} in {name!r}."] if titles else []
    if last < len(cells):
        notes.append(f"Skipped {counted(len(cells) - last, 'footnote')} in {name!r}.")
    # Other footnotes speak of sources and methods, not of the values.
    units = re.findall(
        r"(?i)\bin (?:thousands|millions)", " ".join(cells.iloc[last:].to_numpy().flat)
    )
    title = " ".join(filter(None, chain(*top[:first], units)))
    cells = cells.iloc[first:last].loc[:, filled[first:last].any(axis=0)]
    above = [
        [row[i] for i in np.flatnonzero(filled[first:last].any(axis=0))] for row in top[:first]
    ]
    return [Sheet(name, cells, delimiter, above, notes, grid, title)]


def _join_split_header(top: list[_Row]) -> int | None:
    """Move "lon, lat" down to ", , 2020, 2021" from the row above, and give that row's position."""
    for row, (upper, lower) in enumerate(pairwise(top[:_TOP])):
        keys = next((column for column, text in enumerate(lower) if text), 0)
        if all(upper) and len(upper) > 1:
            break
        worded = keys and all(upper[: keys + 1]) and not any(map(is_time, upper[:keys]))
        if worded and all(own or other for own, other in zip(upper, lower, strict=True)):
            for column in (column for column, text in enumerate(lower) if not text):
                upper[column], lower[column] = "", upper[column]
            return row
    return None


def _first_full_row(top: list[_Row], filled: Bools) -> int:
    """The first row that fills the columns that most rows do. A header may leave the first out."""
    usual = filled[:2000].mean(axis=0) >= 0.5
    if len(top) < 2 or usual.sum() < 2:
        return 0
    needed = np.flatnonzero(usual)[1:]
    for row in range(min(_TOP, len(top))):
        enough = filled[row, needed].mean() > 0.7 and filled[row].sum() >= min(2, len(needed))
        all_numbers = all(map(is_number, filter(None, top[row]))) and filled[row].sum() > 1
        if enough or (row == 0 and all_numbers):
            return row
    # No row above the data is full, so the header has gaps.
    return 0


def _last_row(cells: pd.DataFrame, filled: Bools, first: int) -> int:
    """The end of the data: notes under it fill a field or two with words."""
    last, width = len(cells), int(filled[first].sum())
    while last > first + 2 and len(cells) - last < _TOP:
        texts = [text for text in cells.iloc[last - 1] if text]
        worded = bool(re.search(r"[^\W\d]{2}.*[\s:]|^[*#(※注]|^[-=_]{3}|^[^\W\d]{3,}$", texts[0]))
        sparse = len(texts) == 1 or (len(texts) <= width / 2 and not any(map(is_number, texts)))
        cited = len(texts) < width and bool(re.match(r"[^\W\d]+: ", texts[0]))
        if not (cited or (worded and sparse and width > 1)):
            break
        last -= 1
    return last
