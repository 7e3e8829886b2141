"""Ids, which may be spelled in several ways, and may be split over several columns."""

import re
import unicodedata
from dataclasses import dataclass

from cgmviz.arrays import Ints
from cgmviz.io.read.content import Table, combined, first_rows
from cgmviz.io.read.values.vocabulary import folded
from cgmviz.text import restore_cell

_WHOLE = re.compile(r"""(?:'|=")?0*(\d+?)(?:[.,]0+)?"?""")
_GROUPED = re.compile(r"\d{1,3}(?:[, \xa0]\d{3})+")
_INDENT = re.compile(r"^[-.>·– ]+(?=[^\W\d])")
_WITHOUT_ACCENTS = dict.fromkeys(range(0x300, 0x370)) | str.maketrans("øłđı’", "oldi'")
_BETWEEN_PARTS = "\t"
Keys = dict[str, set[str]]
"""The ids, as they compare, in each of some columns."""


def key_of(text: str) -> str:
    """An id as it compares: 007, 7 and 7.0 are the same, as are ..Åre and Are."""
    if text.isdigit() and text.isascii():
        return text.lstrip("0") or "0"
    text = _INDENT.sub("", folded(restore_cell(text)))
    if not text.isascii():
        text = unicodedata.normalize("NFD", text).translate(_WITHOUT_ACCENTS)
    match = _WHOLE.fullmatch(re.sub(r"\D", "", text) if _GROUPED.fullmatch(text) else text)
    return match[1] if match else text


def keys_in(table: Table, columns: list[str]) -> Keys:
    return {name: set(map(key_of, table.distinct(name)[1])) - {""} for name in columns}


def count_up(keys: set[str]) -> bool:
    """Whether ids are mere row numbers."""
    return any(all(str(n + start) in keys for n in range(len(keys))) for start in (0, 1))


def are_dense(keys: set[str]) -> bool:
    """Whether ids fill most of the small numbers, so that any count may match one by chance."""
    return all(key.isdecimal() and len(key) < 10 for key in keys) and (
        max(map(int, keys), default=0) <= 2 * len(keys)
    )


def parts_of(text: str, cuts: tuple[int, ...]) -> list[str]:
    """An id cut before each of its last parts, which have these lengths; 0 cuts at a separator.

    >>> parts_of("1003", (3,)), parts_of("Kent, Delaware", (0,))
    (['1', '003'], ['Kent', 'Delaware'])
    """
    if not all(cuts):
        mark = next((mark for mark in ",|:/_-. " if mark in text), " ")
        return [part.strip() for part in text.split(mark, len(cuts))]
    parts: list[str] = []
    for length in reversed(cuts):
        text, parts = text[:-length], [text[-length:], *parts]
    return [text, *parts]


@dataclass(frozen=True)
class Key:
    """The columns that identify a place. One column may have `cuts`, to match several others."""

    columns: tuple[str, ...]
    cuts: tuple[int, ...] = ()

    def __str__(self) -> str:
        return " + ".join(self.columns)

    @property
    def option(self) -> str | list[str]:
        return self.columns[0] if len(self.columns) == 1 else list(self.columns)

    def distinct(self, table: Table) -> tuple[Ints, list[str], list[str]]:
        """Each row's position among the distinct ids, those as written, and as they compare."""
        own = [table.distinct(name) for name in self.columns]
        codes, labels = own[0]
        if len(own) == 1 and not self.cuts:
            return codes, labels, list(map(key_of, labels))
        if self.cuts:
            parts = [parts_of(label, self.cuts) for label in labels]
        else:
            codes = combined(rows for rows, _ in own)
            parts = [[texts[rows[row]] for rows, texts in own] for row in first_rows(codes)]
            labels = ["-".join(one) for one in parts]
        return codes, labels, [_BETWEEN_PARTS.join(map(key_of, one)).strip() for one in parts]
