"""Makes each sheet a table or a matrix, by what it holds and by the maps that came with it."""

import re
from collections.abc import Sequence
from functools import cache

from cgmviz.io.read.content import Content, Raster, Sheet, Table
from cgmviz.io.read.formats.header import AreIds, with_header
from cgmviz.io.read.options import Reading
from cgmviz.io.read.questions import Ambiguous, one_of
from cgmviz.io.read.times.numerals import kind_of_numerals
from cgmviz.io.read.values.ids import key_of
from cgmviz.io.read.values.numbers import is_number, marked_numbers
from cgmviz.io.read.values.vocabulary import informative

_TOP = 60
# A grid this narrow, and twice as tall, is as likely a long table as a picture.
_NARROW = 6
# No long table has more columns than this, whatever its numbers look like.
_WIDEST_TABLE = 16


def laid_out(items: Sequence[Content], reading: Reading) -> list[Table | Raster]:
    maps = [item for item in items if isinstance(item, Table) and item.has_shapes]

    @cache
    def id_columns() -> list[set[str]]:
        columns = [(table, name) for table in maps for name in table.columns[:50]]
        unique = [(t, name) for t, name in columns if t.variety(name) > len(t.frame) / 2]
        return [set(map(key_of, table.distinct(name)[1])) for table, name in unique]

    def are_ids(texts: list[str]) -> bool:
        return any(ids.issuperset(map(key_of, texts)) for ids in id_columns())

    return [
        _as_matrix(item, are_ids, reading) or with_header(item, are_ids, reading)
        if isinstance(item, Sheet)
        else item
        for item in items
    ]


def _as_matrix(sheet: Sheet, are_ids: AreIds, reading: Reading) -> Raster | None:
    """A grid of numbers with no header, or with only row and column numbers around it."""
    options, frame, notes = reading.options, sheet.frame, list(sheet.notes)
    layout = options.layout
    roles = (options.count, options.time, options.time_columns, options.cell, options.x)
    if layout == "table" or (layout is None and (options.header or any(roles))):
        return None
    header = frame.iloc[0].tolist()
    side = frame.iloc[1 : _TOP if header[0] else None, 0].tolist()
    if not header[0] and _counts_up(header[1:]) and _counts_up(side):
        if layout is None and not are_ids(side):
            raise _which(sheet, "has only numbered rows and columns", reading)
        if layout is None:
            return None
        frame = frame.iloc[1:, 1:]
    elif all(re.fullmatch(r"V\d+", text) for text in header):
        frame = frame.iloc[1:]
    elif layout is None:
        texts = informative(frame.iloc[:_TOP].to_numpy().ravel().tolist())
        if not texts or not all(map(is_number, texts)) or not informative(header + side[:1]):
            return None
        if header[0].lower() in ("x", "c", "s") or _has_keys(sheet, are_ids):
            return None
        if not header[0] and all(map(is_number, header[1:] + side[:_TOP])):
            raise _which(sheet, "has numbers where its header would be", reading)
        if 1 < len(header) <= _NARROW and len(frame) > 2 * len(header):
            raise _which(sheet, f"has {len(header)} columns of numbers and no header", reading)
        if len(header) > 2 and len(frame) > 1 and header == list(map(str, range(len(header)))):
            notes.append(f"Took the first row of {sheet.name!r} as column numbers.")
            frame = frame.iloc[1:]
    # A blank row or column is part of the picture, but beside titles or labels only the inner ones.
    whole = frame is sheet.frame and not sheet.notes
    lines, columns = (
        every if whole else every[(every >= own[0]) & (every <= own[-1])]
        for every, own in zip(sheet.grid, frame.axes, strict=True)
    )
    frame = frame.reindex(index=lines, columns=columns, fill_value="")
    names = [f"column {number + 1}" for number in range(frame.shape[1])]
    grid = Table(sheet.name, frame.set_axis(names, axis=1), delimiter=sheet.delimiter)
    reading.found["layout"] = "matrix"
    if layout is None:
        reading.note("Read numbers with no header as a matrix of counts; `layout` changes that.")
    values, suppressed = marked_numbers(grid, names, reading)
    return Raster(sheet.name, values[None], suppressed=suppressed[None], notes=notes)


def _has_keys(sheet: Sheet, are_ids: AreIds) -> bool:
    """Whether one column holds a map's ids, or times, while its neighbours hold something else."""
    body = sheet.frame.iloc[1 :: max(1, len(sheet.frame) // _TOP), :_WIDEST_TABLE]
    columns = [informative(body[name].tolist()) for name in body]
    if len(body) < 3 or len(columns) < 2:
        return False
    mapped = [len(set(own)) > 1 and are_ids(own) for own in columns]
    timed = [kind_of_numerals(own) is not None for own in columns]
    narrow = sheet.frame.shape[1] <= _WIDEST_TABLE
    return (any(mapped[:3]) and not all(mapped)) or (narrow and any(timed) and not all(timed))


def _counts_up(texts: list[str]) -> bool:
    digits = [text.lstrip("VX") for text in texts]
    return any(digits == [str(n + start) for n in range(len(texts))] for start in (0, 1))


def _which(sheet: Sheet, fact: str, reading: Reading) -> Ambiguous:
    rows, columns = sheet.frame.shape
    reading.head = sheet.frame.head().set_axis(map(str, range(1, columns + 1)), axis=1)
    return Ambiguous(
        f"{sheet.name!r} {fact}.",
        "Is it a table, or a matrix with a count for each row and column of a grid?",
        one_of("layout", {"A table": "table", "A matrix": "matrix"}),
        {
            "A table": f"{rows:,} rows, each with a place and its counts",
            "A matrix": f"one snapshot of about {rows:,} × {columns:,} cells",
        },
    )
