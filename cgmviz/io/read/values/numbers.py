"""Reads numbers however they are written."""

import re
from collections.abc import Callable

import numpy as np
import pandas as pd

from cgmviz.arrays import Bools, Floats
from cgmviz.errors import InputError
from cgmviz.io.read.content import Table
from cgmviz.io.read.options import Reading
from cgmviz.io.read.questions import Ambiguous, one_of
from cgmviz.io.read.values.vocabulary import informative, is_missing, is_suppressed
from cgmviz.text import counted, listed

_POWER = r"(?:[eE][+-]?[0-9]+)?"
PLAIN = rf"[+-]?(?:[0-9]+\.?[0-9]*|\.[0-9]+){_POWER}"
_WITH_POINT = rf"{PLAIN}|[+-]?[1-9][0-9]{{0,2}}(?:,[0-9]{{2,3}})*,[0-9]{{3}}(?:\.[0-9]*)?"
_WITH_COMMA = (
    rf"[+-]?(?:[0-9]+|[0-9]*,[0-9]+){_POWER}|[+-]?[1-9][0-9]{{0,2}}(?:\.[0-9]{{3}})+(?:,[0-9]+)?"
)
_ANY = re.compile(f"{_WITH_POINT}|{_WITH_COMMA}")
_GROUPING = re.compile(r"(?<=\d)[\s'’](?=\d{3}(?!\d))")
_DRESSING = re.compile(r"""^(?:'|=")|\s*["%°]$|(?<=\d) ?\*+$""")
_PART = r"(\d+(?:[.,]\d+)?)"
_DEGREES = re.compile(
    rf"(?=.*[°º]|.*\d[.,: ]\d.*[NSEW]$)([-NSEW]?) ?{_PART}[°º: ]*(?:(?<!\d){_PART}['′’: ]*)?"
    rf"""(?:(?<!\d){_PART}["″”'′ ]*)?([NSEW]?)"""
)
_NARROW = str.maketrans("０１２３４５６７８９．，−–", "0123456789.,--")


def _bare(text: str) -> str:
    if degrees := _DEGREES.fullmatch(text):
        before, *parts, after = degrees.groups("0")
        value = sum(float(part.replace(",", ".")) / 60**place for place, part in enumerate(parts))
        return f"{-value if {before, after} & set('-SW') else value:.10f}"
    return _DRESSING.sub("", _GROUPING.sub("", text.translate(_NARROW)))


def is_number(text: str) -> bool:
    return bool(_ANY.fullmatch(text) or _ANY.fullmatch(_bare(text)))


def is_numeric(table: Table, column: str) -> bool:
    """Whether a column holds mostly numbers, blanks and marks aside."""
    texts = informative(table.sample(column)) or informative(table.distinct(column)[1])
    return 2 * sum(map(is_number, texts)) > len(texts)


def numbers(table: Table, columns: list[str], reading: Reading, grouped: bool = True) -> Floats:
    """The columns as (rows, columns) floats, with NaN where a value is missing.

    Without `grouped` the numbers are known to have no thousands separators.
    """
    return marked_numbers(table, columns, reading, grouped)[0]


def marked_numbers(
    table: Table, columns: list[str], reading: Reading, grouped: bool = True
) -> tuple[Floats, Bools]:
    """The same, and which of the NaN are suppression marks."""
    frame = table.frame[columns]
    typed = np.array([kind.kind in "fiu" for kind in frame.dtypes])
    values, suppressed = np.empty(frame.shape), np.zeros(frame.shape, dtype=bool)
    values[:, typed] = frame.loc[:, typed].to_numpy(dtype=float, na_value=np.nan)
    if not typed.all():
        names = frame.columns[~typed]
        stacked = pd.concat([frame[name].astype("str") for name in names], ignore_index=True)
        codes, texts = pd.factorize(stacked.fillna(""))

        def locate(which: int) -> str:
            column, row = divmod(int(np.argmax(codes == which)), len(frame))
            return f"{table.line(row)} has {texts[which][:40]!r} under {names[column]!r}"

        parsed = _parse(pd.Series(texts), table, reading, grouped, locate)
        marked = np.isnan(parsed) & np.asarray(texts != "")
        small, declared = marked.copy(), reading.options.nodata or ()
        small[marked] = [is_suppressed(text) and text not in declared for text in texts[marked]]
        if marked.any():
            amount = counted(int(marked[codes].sum()), "value")
            reading.note(f"Found {amount} marked {listed(sorted(texts[marked]))}, with no number.")
        suppressed[:, ~typed] = small[codes].reshape(len(names), -1).T
        values[:, ~typed] = parsed[codes].reshape(len(names), -1).T
    return values, suppressed


def _parse(
    texts: pd.Series, table: Table, reading: Reading, grouped: bool, locate: Callable[[int], str]
) -> Floats:
    bare, odd = texts.copy(), ~texts.str.fullmatch(_ANY.pattern)
    bare[odd] = [_bare(text) for text in texts[odd]]
    point = bare.str.fullmatch(_WITH_POINT).to_numpy(bool)
    comma = bare.str.fullmatch(_WITH_COMMA).to_numpy(bool)
    declared = reading.options.nodata or ()
    others = np.flatnonzero(~point & ~comma)
    if bad := [i for i in others if not is_missing(texts[i]) and texts[i] not in declared]:
        cause = f"Counts and coordinates must be numbers, but {locate(int(bad[0]))}."
        if len(bad) > 5:
            raise InputError(f"{cause} Correct the file, or name another column.")
        marks = [*declared, *texts[bad]]
        question = "Correct it, unless it stands for no data. Does it?"
        raise Ambiguous(
            cause, question, one_of("nodata", {f"Yes: {listed(marks)} is no data": marks})
        )
    either = point & comma & bare.str.contains("[.,]").to_numpy(bool)
    by_comma = comma & ~point
    if either.any() and not grouped:
        by_comma |= either & bare.str.contains(",").to_numpy(bool)
    elif either.any():
        sure = reading.options.decimal or _shown_mark(point, comma)
        mark = sure or _likely_mark(bare, either, table, locate)
        by_comma |= either & (mark == ",")
        for example in bare[either].groupby(bare[either].str.contains(",")).first():
            if mark not in example:
                reading.note(f"Read {example!r} and the like as having a thousands separator.")
            elif not sure:
                reading.note(f"Read {example!r} and the like as decimals; `decimal` changes that.")
    bare[by_comma] = bare[by_comma].str.replace(".", "", regex=False).str.replace(",", ".")
    bare = bare.str.replace(",", "").str.removeprefix("+").where(point | comma, "nan")
    return np.asarray(bare.astype("float64[pyarrow]").to_numpy(dtype=float, na_value=np.nan))


def _shown_mark(point: Bools, comma: Bools) -> str | None:
    """The decimal mark, if some numbers fit only one and none fit only the other."""
    only_point, only_comma = (point & ~comma).any(), (comma & ~point).any()
    return None if only_point == only_comma else "." if only_point else ","


def _table_mark(table: Table) -> str | None:
    written = [name for name in table.columns[:50] if table.frame[name].dtype.kind not in "fiu"]
    texts = pd.Series([text for name in written for text in table.sample(name)], dtype="str")
    fits = (texts.str.fullmatch(pattern).to_numpy(bool) for pattern in (_WITH_POINT, _WITH_COMMA))
    return _shown_mark(*fits)


def _likely_mark(bare: pd.Series, either: Bools, table: Table, locate: Callable[[int], str]) -> str:
    """The decimal mark when every number fits both, if other columns or custom settle it."""
    if bare[either].str.contains(",").nunique() > 1:
        raise _which_mark(bare, either, locate)
    has_commas = bare[either].str.contains(",").any()
    # Thousands show only from 1,000 up, but a fixed three decimals show on every number.
    some_whole = bare.str.fullmatch("[1-9][0-9]{0,2}").any()
    some_padded = bare[either].str.endswith("0").any()
    # Coordinates often keep their decimal point in a file whose counts have "1.200" beside "20".
    mark = _table_mark(table)
    if mark == "," or (mark and (has_commas or not (some_whole and some_padded))):
        return mark
    # Commas beside small whole numbers set off thousands, and points with none are decimal.
    customary = table.delimiter != ";" and has_commas == some_whole
    if customary or (has_commas and table.delimiter == ","):
        return "."
    raise _which_mark(bare, either, locate)


def _which_mark(bare: pd.Series, either: Bools, locate: Callable[[int], str]) -> Ambiguous:
    first = int(np.argmax(either))
    whole, fraction = re.sub("[.,]", "", bare[first]), bare[first].replace(",", ".")
    marks = (".", ",") if "," in bare[first] else (",", ".")
    return Ambiguous(
        f"The decimal mark is unclear: {locate(first)}.",
        f"Is that {whole} or {fraction}?",
        one_of(
            "decimal",
            {f"{whole}: it separates thousands": marks[0], f"{fraction}: it is decimal": marks[1]},
        ),
    )
