"""Decides which rows of a sheet are its header, if any are, and names the columns."""

import re
from collections import Counter
from collections.abc import Callable

import numpy as np
import pandas as pd

from cgmviz.errors import InputError
from cgmviz.io.read.content import Sheet, Table, unique_names
from cgmviz.io.read.options import Reading
from cgmviz.io.read.times.centuries import look_like_years
from cgmviz.io.read.times.parsing import is_time
from cgmviz.io.read.times.spelling import hours_of, stamp_of
from cgmviz.io.read.values import lexicon, vocabulary
from cgmviz.io.read.values.numbers import is_number
from cgmviz.io.read.values.vocabulary import informative, is_missing
from cgmviz.text import counted

_TOP = 120
_DEEPEST = 8
_KNOWN = lexicon.LONGITUDE | lexicon.LATITUDE | lexicon.COUNT | {"x", "y", "row", "col"}
_Row = list[str]
AreIds = Callable[[list[str]], bool]
"""Says whether these values are all ids in one column of a map that came with the sheet."""


def with_header(sheet: Sheet, are_ids: AreIds, reading: Reading) -> Table:
    frame, notes, given = sheet.frame, list(sheet.notes), reading.options.header
    top: list[_Row] = frame.iloc[:_TOP].to_numpy().tolist()
    forms = [_usual_form(column) for column in zip(*top[max(1, len(top) // 3) :], strict=True)]
    depth = int(not _is_data(top[0], top[1:], are_ids) if given is None else given)
    while 0 < depth < min(len(top) - 1, _DEEPEST) and _is_heading(top[depth], forms):
        depth += 1
    reading.found["header"] = reading.found.get("header", True) and depth > 0
    rows = top[:depth] or [[""] * frame.shape[1]]
    # Names that repeat under a row with gaps are the parts of its groups.
    grouped = all(rows[-1]) and not all(rows[0]) and len(set(rows[-1])) < len(rows[-1])
    header = rows[-1] if grouped and _recognised(rows[-1]) else max(rows, key=_recognised)
    names = _named(header, [*sheet.above[-1:], *rows] if depth else rows, rows)
    if depth != 1:
        fact = f"has {depth} header rows" if depth else "has no header, so its columns are numbered"
        notes.append(f"{sheet.name!r} {fact}.")
    body = frame.iloc[depth:].set_axis(names, axis=1)
    _check_widths(body, header, sheet)
    again = np.full(len(body), depth > 0)
    for name, text in list(zip(names, header, strict=True))[:4]:
        again &= (body[name] == text).to_numpy()
    if again.any():
        notes.append(f"Skipped {counted(int(again.sum()), 'repeat')} of the header.")
    caption = next((row for row in rows[::-1] if row is not header), [""] * len(names))
    captions = {name: text for name, text in zip(names, caption, strict=True) if text}
    body = body[~again]
    return Table(sheet.name, body, None, sheet.delimiter, captions, notes, sheet.title, not depth)


def _is_data(row: _Row, below: list[_Row], are_ids: AreIds) -> bool:
    """Whether a first row is like those below it, so that there is no header."""
    below = [other for other in below if other != row]
    if not below or not row[0]:
        return False
    columns = [informative(list(column)) for column in zip(*below, strict=True)]
    fields = [(text, own) for text, own in zip(row, columns, strict=True) if text and own]
    for text, own in fields:
        forms = set(map(_form, own))
        unlike = _form(text) not in forms and (len(text) == 1 or not is_missing(text))
        if unlike and 2 * sum("9" in _form(other) for other in own) > len(own) and len(forms) <= 3:
            return False
    if any(
        are_ids([text, *own[:5]]) for text, own in fields[:3] if not is_time(text) or text == row[0]
    ):
        return True
    worded = [(text, own) for text, own in fields if not is_time(text)]
    numeric = [at for at, text in enumerate(row) if at and is_time(text)]
    if numeric and any(text in own for text, own in worded):
        return True
    if any(_recognised([text]) and "9" not in _form(text) for text, _ in worded):
        return False
    if "9" in _form(row[0]):
        return True
    return bool(numeric) and not _could_head([row[at] for at in numeric])


def _could_head(labels: list[str]) -> bool:
    """Whether numbers could be the times, or the classes, of the columns under them."""
    if not all(map(is_number, labels)):
        return all(stamp_of(label) or not is_number(label) for label in labels)
    if all(map(vocabulary.is_year, labels)) or look_like_years(labels):
        return True
    if not all(label.isdigit() for label in labels):
        return all(re.fullmatch(r"(\d\d|(19|20)\d\d)?\d[.,]\d\d?", label) for label in labels)
    values = np.array(labels, dtype=float)
    hours = values.max() <= 24 and len(set(labels)) == len(labels)
    rising = bool((np.diff(values) > 0).all())
    dated = len(set(map(len, labels))) == 1 and all(re.match("19|20", text) for text in labels)
    return bool(hours) or dated or (rising and (len(values) > 2 or values.max() <= 2400))


def _form(text: str) -> str:
    """What kind of value this is: "9" for any number, or its pattern of letters and digits."""
    if is_number(text):
        return "9"
    return re.sub(r"\d+", "9", re.sub(r"[^\W\d]+", "a", text))


def _usual_form(column: tuple[str, ...]) -> str:
    forms = Counter(map(_form, informative(list(column))))
    return forms.most_common(1)[0][0] if forms else ""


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
        group, bookkeeping = "", vocabulary.says(" ".join(other), lexicon.BOOKKEEPING)
        for column, text in enumerate(other):
            group = text or group
            # A day can head its hours, but above years or months it only dates the file.
            dated = stamp_of(group) and _is_time_of_day(names[column]) and not bookkeeping
            if not names[column] and (len(rows) > 1 or sum(map(bool, other)) > 1):
                names[column] = text
            elif (names[column] in repeated or dated) and sum(map(bool, other)) > 1:
                pair = [re.sub(r" 00:00:00$", "", group), names[column]]
                names[column] = " ".join(pair[::-1] if stamp_of(names[column]) else pair).strip()
    return unique_names(names)


def _is_time_of_day(name: str) -> bool:
    hours = None if vocabulary.is_year(name) else hours_of(name)
    return hours is not None and hours <= 24


def _check_widths(body: pd.DataFrame, header: _Row, sheet: Sheet) -> None:
    """Refuse numbers beyond the header's end: a stray delimiter has shifted that row's fields."""
    named = max((column for column, text in enumerate(header) if text), default=len(header))
    if sheet.delimiter is None or named + 1 >= len(header):
        return
    spill = body.iloc[:, named + 1].str.match(r"[-\d]").to_numpy(bool)
    if spill.any():
        raise InputError(
            f"Line {body.index[np.argmax(spill)]} of {sheet.name!r} has more fields than the "
            f"header. Put quotes round values that contain {sheet.delimiter!r}, or name the column."
        )
