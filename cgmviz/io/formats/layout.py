"""Finds the table among a sheet's cells: below any titles and above any footnotes."""

import re
from collections import Counter
from itertools import pairwise

import numpy as np
import pandas as pd

from cgmviz.arrays import Bools
from cgmviz.errors import InputError
from cgmviz.io import vocabulary
from cgmviz.io.content import Raster, Table, unique_names
from cgmviz.io.numbers import is_number, numbers
from cgmviz.io.options import Ambiguous, Reading, counted
from cgmviz.io.times.parsing import is_time
from cgmviz.io.times.spelling import stamp_of
from cgmviz.io.vocabulary import informative, is_missing

_TOP = 60
_NARROW = 6
_KNOWN = vocabulary.LONGITUDE | vocabulary.LATITUDE | vocabulary.COUNT | {"x", "y", "row", "col"}
_Row = list[str]


def arrange(
    cells: pd.DataFrame, name: str, delimiter: str | None, reading: Reading
) -> list[Table | Raster]:
    """The table, or the plain matrix, in a grid of text."""
    cells = cells.apply(lambda column: column.str.strip())
    filled = (cells != "").to_numpy()
    cells = cells.loc[filled.any(axis=1), filled.any(axis=0)]
    filled = filled[filled.any(axis=1)][:, filled.any(axis=0)]
    if cells.empty:
        return []
    top: list[_Row] = cells.iloc[: 2 * _TOP].to_numpy().tolist()
    if (joined := _join_split_header(top)) is not None:
        cells.iloc[joined : joined + 2] = top[joined : joined + 2]
        filled[joined : joined + 2] = np.array(top[joined : joined + 2]) != ""
    first = _first_full_row(top, filled) if joined is None else joined + 1
    last = _last_row(cells, filled, first)
    titles = first if joined is None else joined
    notes = [f"Skipped {counted(titles, 'title row')} in {name!r}."] if titles else []
    if last < len(cells):
        notes.append(f"Skipped {counted(len(cells) - last, 'footnote')} in {name!r}.")
    cells = cells.iloc[first:last].loc[:, filled[first:last].any(axis=0)]
    above = [
        [row[i] for i in np.flatnonzero(filled[first:last].any(axis=0))] for row in top[:first]
    ]
    table = Table(name, cells, delimiter=delimiter, notes=notes)
    return [_as_matrix(table, reading) or _with_header(table, above, reading)]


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


def _as_matrix(table: Table, reading: Reading) -> Raster | None:
    """A grid of numbers with no header, or with only row and column numbers around it."""
    layout, frame = reading.options.layout, table.frame
    if layout == "table":
        return None
    header, side = frame.iloc[0].tolist(), frame.iloc[1:, 0].tolist()
    if not header[0] and _counts_up(header[1:]) and _counts_up(side) and layout != "table":
        if layout is None:
            raise _table_or_matrix(table, "has only numbered rows and columns")
        frame = frame.iloc[1:, 1:]
    elif all(re.fullmatch(r"V\d+", text) for text in header):
        frame = frame.iloc[1:]
    elif layout is None:
        texts = informative(frame.iloc[:_TOP].to_numpy().ravel().tolist())
        if not texts or not all(map(is_number, texts)) or not informative(header + side[:1]):
            return None
        if header[0] and not is_number(header[0]) and header[0].lower() in ("x", "c", "s"):
            return None
        if not header[0] and all(map(is_number, header[1:] + side[:_TOP])):
            raise _table_or_matrix(table, "has numbers where its header would be")
        if 1 < len(header) <= _NARROW and len(frame) > 2 * len(header):
            raise _table_or_matrix(table, f"has {len(header)} columns of numbers and no header")
        if len(header) > 2 and len(frame) > 1 and header == list(map(str, range(len(header)))):
            table.notes.append(f"Took the first row of {table.name!r} as column numbers.")
            frame = frame.iloc[1:]
    names = [f"column {number + 1}" for number in range(frame.shape[1])]
    grid = Table(table.name, frame.set_axis(names, axis=1), delimiter=table.delimiter)
    reading.found["layout"] = "matrix"
    if layout is None:
        reading.note("Read numbers with no header as a matrix of counts; layout changes that.")
    return Raster(table.name, numbers(grid, names, reading)[None], notes=table.notes)


def _counts_up(texts: _Row) -> bool:
    digits = [text.lstrip("VX") for text in texts]
    return any(digits == [str(n + start) for n in range(len(texts))] for start in (0, 1))


def _table_or_matrix(table: Table, fact: str) -> Ambiguous:
    return Ambiguous(
        f"{table.name!r} {fact}.",
        "Is it a table, or a matrix with a count for each row and column of a grid?",
        "layout",
        {"A table": "table", "A matrix": "matrix"},
    )


def _with_header(table: Table, above: list[_Row], reading: Reading) -> Table:
    frame = table.frame
    top: list[_Row] = frame.iloc[: 2 * _TOP].to_numpy().tolist()
    forms = [_usual_form(column) for column in zip(*top[max(1, len(top) // 3) :], strict=True)]
    depth = 0 if _is_data(top[0], top[1:]) else 1
    while 0 < depth < min(len(top) - 1, 8) and _is_heading(top[depth], forms):
        depth += 1
    rows = top[:depth] or [[""] * frame.shape[1]]
    # Names that repeat under a row with gaps are the parts of its groups.
    grouped = all(rows[-1]) and not all(rows[0]) and len(set(rows[-1])) < len(rows[-1])
    header = rows[-1] if grouped and _recognised(rows[-1]) else max(rows, key=_recognised)
    names = _named(header, [*above[-1:], *rows], rows)
    if depth != 1:
        fact = f"has {depth} header rows" if depth else "has no header, so its columns are numbered"
        table.notes.append(f"{table.name!r} {fact}.")
    body = frame.iloc[depth:].set_axis(names, axis=1)
    _check_widths(body, header, table)
    again = np.ones(len(body), dtype=bool)
    for name, text in list(zip(names, header, strict=True))[:4]:
        again &= (body[name] == text).to_numpy()
    if again.any():
        table.notes.append(f"Skipped {counted(int(again.sum()), 'repeat')} of the header.")
    caption = next((row for row in rows[::-1] if row is not header), [""] * len(names))
    captions = {name: text for name, text in zip(names, caption, strict=True) if text}
    return Table(table.name, body[~again], None, table.delimiter, captions, table.notes)


def _form(text: str) -> str:
    """What kind of value this is: "9" for any number, or its pattern of letters and digits."""
    if is_number(text):
        return "9"
    return re.sub(r"\d+", "9", re.sub(r"[^\W\d]+", "a", text))


def _usual_form(column: tuple[str, ...]) -> str:
    forms = Counter(map(_form, informative(list(column))))
    return forms.most_common(1)[0][0] if forms else ""


def _is_data(row: _Row, below: list[_Row]) -> bool:
    """Whether a first row is just like the next, so that there is no header."""
    if not below or not row[0] or (_recognised(row[:1]) and not is_time(row[0])):
        return False
    pairs = list(zip(row, below[0], strict=True))
    return "9" in _form(row[0]) and all(_form(own) == _form(other) for own, other in pairs)


def _is_heading(row: _Row, forms: list[str]) -> bool:
    """Whether a row has words, or times, wherever the data has numbers."""
    if not forms:
        return False
    pairs = [(text, form) for text, form in zip(row, forms, strict=True) if "9" in form]
    said = [(text, form) for text, form in pairs if text and not is_missing(text)]
    if all(re.fullmatch(r"[-=: ]*", text) for text in row):
        return True
    return any(form == "9" for _, form in said) and all(_form(t) != form for t, form in said)


def _recognised(row: _Row) -> int:
    """How many of a row's texts name something that the reader looks for."""
    return len(
        {
            text
            for text in row
            if vocabulary.folded(text) in _KNOWN
            or vocabulary.time_unit(text) is not None
            or (vocabulary.is_id(text) and text.isascii())
            or is_time(text.lstrip("Hh"))
        }
    )


def _named(header: _Row, stacked: list[_Row], rows: list[_Row]) -> list[str]:
    """Column names. Gaps are filled from other header rows, and repeats get their group's name."""
    names = [" ".join(text.split()) for text in header]
    repeated = {name for name, times in Counter(names).items() if name and times > 1}
    others = [row for row in stacked if row is not header]
    for other in others[-1:]:
        group = ""
        for column, text in enumerate(other):
            group = text or group
            dated = stamp_of(group) and is_time(names[column]) and not stamp_of(names[column])
            if not names[column] and (len(rows) > 1 or sum(map(bool, other)) > 1):
                names[column] = text
            elif (names[column] in repeated or dated) and sum(map(bool, other)) > 1:
                pair = [re.sub(r" 00:00:00$", "", group), names[column]]
                names[column] = " ".join(pair[::-1] if stamp_of(names[column]) else pair).strip()
    return unique_names(names)


def _check_widths(body: pd.DataFrame, header: _Row, table: Table) -> None:
    """Refuse numbers beyond the header's end: a stray delimiter has shifted that row's fields."""
    named = max((column for column, text in enumerate(header) if text), default=len(header))
    if table.delimiter is None or named + 1 >= len(header):
        return
    spill = body.iloc[:, named + 1].str.match(r"[-\d]").to_numpy(bool)
    if spill.any():
        raise InputError(
            f"Line {body.index[np.argmax(spill)]} of {table.name!r} has more fields than the "
            f"header. Put quotes round values that contain {table.delimiter!r}, or name the column."
        )
