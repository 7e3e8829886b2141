"""What a file holds, whatever its format: tables, rasters and grids of text."""

from __future__ import annotations

import datetime
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from cgmviz.arrays import Bools, Floats, Ints
from cgmviz.errors import InputError
from cgmviz.io.read.options import parted
from cgmviz.io.read.values.vocabulary import folded
from cgmviz.text import listed

# Headers are trimmed, so these names cannot clash with a file's own.
SHAPE = " shape"
FILE = " file"
_FIRST_KEYS, _FIRST_ROWS = 100, 10_000


@dataclass(eq=False)
class Table:
    """Rows under named columns, indexed by their line in the file.

    Text is trimmed, and a blank is "". Shapely geometry is in the column `SHAPE`. `captions` has
    what a second header row says of each column, and `title` what stands above the header. A
    `headless` table's columns are numbered.
    `track` names the column of individuals, in a format that is made for tracks.
    """

    name: str
    frame: pd.DataFrame
    crs: Any = None
    delimiter: str | None = None
    captions: dict[str, str] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    title: str = ""
    headless: bool = False
    track: str | None = None
    _codes: dict[str, tuple[Ints, pd.Index]] = field(default_factory=dict, init=False)
    _distinct: dict[str, tuple[Ints, list[str]]] = field(default_factory=dict, init=False)

    @property
    def columns(self) -> list[str]:
        return [name for name in self.frame.columns if name not in (SHAPE, FILE)]

    @property
    def has_shapes(self) -> bool:
        return SHAPE in self.frame

    def column(self, wanted: str, option: str) -> str:
        """The column that an option names, whatever its letter case and spaces."""
        if (name := self._find(wanted)) is None:
            raise InputError(
                f"`{option}` must name a column of {self.name!r}, but got {wanted!r}. "
                f"Its columns are {listed(self.columns, 20)}."
            )
        return name

    def several(self, wanted: Sequence[str], option: str) -> list[str]:
        """The columns that an option names: each alone, as "a,b", or as "first..last"."""
        names: list[str] = []
        for text in wanted:
            for part in [text] if self._find(text) else parted(text):
                ends = [part] if self._find(part) else part.split("..", 1)
                at = sorted(self.columns.index(self.column(end, option)) for end in ends)
                names += self.columns[at[0] : at[-1] + 1]
        return list(dict.fromkeys(names))

    def _find(self, wanted: str) -> str | None:
        if wanted in self.frame:
            return wanted
        key = f"column {wanted.strip()}" if self.headless and wanted.strip().isdigit() else wanted
        key = folded(key)
        named = (n for n in self.columns if key in (folded(n), folded(self.captions.get(n, n))))
        return next(named, None)

    def codes(self, column: str) -> Ints:
        """A number for each row that is the same for the same value."""
        if column not in self._codes:
            self._codes[column] = pd.factorize(self.frame[column], use_na_sentinel=False)
        return self._codes[column][0]

    def variety(self, column: str) -> int:
        """How many distinct values a column has."""
        self.codes(column)
        return len(self._codes[column][1])

    def distinct(self, column: str) -> tuple[Ints, list[str]]:
        """A column's distinct values as text, and each row's position among them."""
        if column not in self._distinct:
            codes, values = self.codes(column), self._codes[column][1]
            self._distinct[column] = codes, [as_text(value) for value in values.tolist()]
        return self._distinct[column]

    def sample(self, column: str, size: int = 200) -> list[str]:
        """Some of a column's values, from all along it, without blanks."""
        values = self.frame[column]
        texts = map(as_text, values.iloc[:: max(1, len(values) // size)].tolist())
        return [text for text in texts if text]

    def determines(self, keys: Ints, column: str) -> bool:
        """Whether rows with the same key always have the same value in `column`."""
        # Most columns already fail on the first few keys, which spares a pass over all rows.
        few = np.flatnonzero(keys < _FIRST_KEYS)[:_FIRST_ROWS]
        values = pd.factorize(self.frame[column].iloc[few], use_na_sentinel=False)[0]
        return is_function(keys[few], values) and is_function(keys, self.codes(column))

    def rows(self, kept: Bools | Ints) -> Table:
        return replace(self, frame=self.frame.iloc[kept])

    def line(self, row: int) -> str:
        """Where a row is, for a message."""
        name = self.frame[FILE].iloc[row] if FILE in self.frame else self.name
        return f"row {self.frame.index[row]} of {name!r}"


@dataclass(eq=False)
class Raster:
    """`values` is (bands, rows, cols), with row 0 at the top and NaN for no data.

    `origin` is the top left corner; without one the cells are plain unit squares. `labels` may
    give each band's time, and `about` is what the file says of the values, their units first.
    A `metric` raster's coordinates are in metres even if it has no CRS. `suppressed` is true
    where a NaN stands for a small count.
    """

    name: str
    values: Floats
    origin: tuple[float, float] | None = None
    step: tuple[float, float] = (1.0, 1.0)
    crs: Any = None
    labels: list[str] | None = None
    time_unit: str | None = None
    about: tuple[str, ...] = ()
    metric: bool = False
    suppressed: Bools | None = None
    notes: list[str] = field(default_factory=list)


@dataclass(eq=False)
class Sheet:
    """A grid of text, without titles and footnotes, that has yet to be made a table or a matrix.

    `above` has the rows of titles, and `grid` all the lines and columns, the blank ones too.
    `title` is the titles' text, with any unit that a footnote gives.
    """

    name: str
    frame: pd.DataFrame
    delimiter: str | None
    above: list[list[str]]
    notes: list[str]
    grid: list[pd.Index]
    title: str = ""


Content = Table | Raster | Sheet


def as_text(value: Any) -> str:
    """A value as it would be typed: 12.0 is "12", and a missing value is blank."""
    if isinstance(value, str):
        return value.strip()
    if value is None or value is pd.NaT or value is pd.NA or value != value:
        return ""
    if isinstance(value, float):
        return str(int(value)) if value.is_integer() else repr(float(value))
    if isinstance(value, datetime.timedelta):
        minutes, seconds = divmod(round(value.total_seconds()), 60)
        return f"{minutes // 60:02d}:{minutes % 60:02d}:{seconds:02d}"
    return value.decode(errors="replace") if isinstance(value, bytes) else str(value)


def combined(codes: Iterable[Ints]) -> Ints:
    """One code for each distinct combination of codes, in order of appearance."""
    first, *others = codes
    for more in others:
        first = pd.factorize(first * (int(more.max(initial=0)) + 2) + more)[0]
    return np.asarray(first)


def is_function(keys: Ints, values: Ints) -> bool:
    """Whether equal keys always go with equal values."""
    one = np.zeros(int(keys.max(initial=0)) + 2, dtype=values.dtype)
    one[keys] = values
    return bool((one[keys] == values).all())


def first_rows(codes: Ints) -> Ints:
    """For each code from 0 up, the first row that has it."""
    rows = np.flatnonzero(codes >= 0)[::-1]
    first = np.zeros(int(codes.max(initial=-1)) + 1, dtype=np.intp)
    first[codes[rows]] = rows
    return first


def unique_names(names: list[str]) -> list[str]:
    """Column names with blanks filled in, and repeats marked as "name (2)"."""
    seen: dict[str, int] = {}
    unique = []
    for number, name in enumerate(names, 1):
        name = name or f"column {number}"
        seen[name] = seen.get(name, 0) + 1
        unique.append(name if seen[name] == 1 else f"{name} ({seen[name]})")
    return unique


def rounded_ids(frame: pd.DataFrame) -> list[str]:
    """The columns of floats that are too long to be exact, as ids become beside one null."""
    floats = frame.select_dtypes(float)
    return [name for name in floats if 2**53 < floats[name].abs().max() < 2**65]
