"""What a file holds, whatever its format: tables and rasters."""

from __future__ import annotations

import datetime
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from cgmviz.arrays import Bools, Floats, Ints
from cgmviz.errors import InputError
from cgmviz.io.options import listed
from cgmviz.io.vocabulary import folded

# Headers are trimmed, so these names cannot clash with a file's own.
SHAPE = " shape"
FILE = " file"


@dataclass(eq=False)
class Table:
    """Rows under named columns, indexed by their line in the file.

    Text is trimmed, and a blank is "". Shapely geometry is in the column `SHAPE`. `captions` has
    what a second header row says of each column.
    """

    name: str
    frame: pd.DataFrame
    crs: Any = None
    delimiter: str | None = None
    captions: dict[str, str] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    _distinct: dict[str, tuple[Ints, list[str]]] = field(default_factory=dict, init=False)

    @property
    def columns(self) -> list[str]:
        return [name for name in self.frame.columns if name not in (SHAPE, FILE)]

    @property
    def has_shapes(self) -> bool:
        return SHAPE in self.frame

    def column(self, wanted: str, option: str) -> str:
        """The column that an option names, whatever its letter case and spaces."""
        if wanted in self.columns:
            return wanted
        for name in self.columns:
            if folded(wanted) in (folded(name), folded(self.captions.get(name, name))):
                return name
        raise InputError(
            f"{option} must name a column of {self.name!r}, but got {wanted!r}. "
            f"Its columns are {listed(self.columns, 20)}."
        )

    def distinct(self, column: str) -> tuple[Ints, list[str]]:
        """A column's distinct values as text, and each row's position among them."""
        if column not in self._distinct:
            codes, values = pd.factorize(self.frame[column], use_na_sentinel=False)
            self._distinct[column] = codes, [as_text(value) for value in values.tolist()]
        return self._distinct[column]

    def sample(self, column: str, size: int = 200) -> list[str]:
        """Some of a column's values, from all along it, without blanks."""
        values = self.frame[column]
        texts = map(as_text, values.iloc[:: max(1, len(values) // size)].tolist())
        return [text for text in texts if text]

    def determines(self, keys: Ints, column: str) -> bool:
        """Whether rows with the same key always have the same value in `column`."""
        codes = self.distinct(column)[0]
        return len(pd.unique(combined([keys, codes]))) == len(pd.unique(keys))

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
    give each band's time.
    """

    name: str
    values: Floats
    origin: tuple[float, float] | None = None
    step: tuple[float, float] = (1.0, 1.0)
    crs: Any = None
    labels: list[str] | None = None
    time_unit: str | None = None
    notes: list[str] = field(default_factory=list)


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


def first_rows(codes: Ints) -> Ints:
    """For each code from 0 up, the first row that has it."""
    rows = np.flatnonzero(codes >= 0)[::-1]
    first = np.zeros(int(codes.max(initial=-1)) + 1, dtype=np.intp)
    first[codes[rows]] = rows
    return first


def typed_table(name: str, frame: pd.DataFrame, crs: Any = None) -> Table:
    """A table from a format that knows its column names and types."""
    frame = frame.set_axis(range(1, len(frame) + 1))
    names = [label if label == SHAPE else " ".join(as_text(label).split()) for label in frame]
    frame = frame.set_axis(unique_names(names), axis=1)
    for column, kind in frame.dtypes.items():
        if isinstance(kind, pd.CategoricalDtype):
            texts = [*map(as_text, kind.categories.tolist()), ""]
            frame[column] = pd.array(texts, dtype="str").take(frame[column].cat.codes.to_numpy())
        elif column != SHAPE and kind.kind not in "fiuM":
            texts = [as_text(v) if np.ndim(v) == 0 else "" for v in frame[column].tolist()]
            frame[column] = pd.array(texts, dtype="str")
    return Table(name, frame, crs)


def unique_names(names: list[str]) -> list[str]:
    """Column names with blanks filled in, and repeats marked as "name (2)"."""
    seen: dict[str, int] = {}
    unique = []
    for number, name in enumerate(names, 1):
        name = name or f"column {number}"
        seen[name] = seen.get(name, 0) + 1
        unique.append(name if seen[name] == 1 else f"{name} ({seen[name]})")
    return unique
