"""The keywords of `read`, and the record of one reading."""

from __future__ import annotations

import csv
import io
import unicodedata
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, fields
from typing import Any, Literal

import numpy as np
import pandas as pd

from cgmviz.arrays import as_number
from cgmviz.errors import InputError
from cgmviz.text import listed

WARNING = "Warning: "
"""What a note starts with if the result may be wrong."""

NO_CRS = "none"
AREAS = {"km2": "km²", "ha": "hectare", "m2": "m²", "mi2": "square mile", "acre": "acre"}
_TIME_UNITS = ("minute", "hour", "day", "week", "month", "year")
_LEAVE_OUT = {"drop": "Leave them out"}
_AS_0 = {"zero": "Read them as 0"}


@dataclass(frozen=True)
class Option:
    """A keyword of `read`. Its flag, its control and its line in the docs follow from this.

    The `kind` "one" is one of the `choices`, or if there are none a name from the files, and
    "several" is a list of such names. "code" is any text, for which the `choices` are suggestions.
    "list" is values with commas between, and "pairs" maps columns to values.
    """

    label: str
    help: str
    kind: Literal["one", "several", "code", "text", "list", "number", "pairs"] = "one"
    choices: Mapping[Any, str] = field(default_factory=dict)

    @property
    def is_switch(self) -> bool:
        return set(self.choices) == {False, True}

    @property
    def values(self) -> list[Any]:
        """All that it may be, or nothing if that is open."""
        return list(self.choices) if self.kind == "one" else []


def _option(label: str, help: str, kind: Any = "one", **more: Any) -> Any:
    return field(default=None, metadata={"option": Option(label, help, kind, **more)})


def _choice(label: str, help: str, choices: Mapping[Any, str]) -> Any:
    return _option(label, help, choices=choices)


@dataclass(frozen=True)
class Options:
    """What the user has settled. Whatever is None is detected."""

    table: str | None = _option("Table", "The file, sheet or layer that holds the counts.")
    geometry: str | None = _option("Outlines", "The file or layer that holds the cells' outlines.")
    count: str | None = _option(
        "Counts", 'The column or variable of counts. "pop_*" is one per time; "rows" counts rows.'
    )
    track: str | None = _option("Who was seen", "The column of ids. Each counts once in a step.")
    where: Mapping[str, Any] | None = _option("Filters", "The rows to keep, by value.", "pairs")
    time: Sequence[str] | None = _option(
        "Time", "The column of times, or several, such as a date and an hour.", "several"
    )
    time_columns: Sequence[str] | None = _option(
        "Columns that are times", 'The counts of each time in turn; "a..b" is a run.', "several"
    )
    time_unit: str | None = _option(
        "What the times are",
        "What numbered times count, such as week.",
        "code",
        choices={unit: f"{unit.title()}s" for unit in _TIME_UNITS},
    )
    time_start: str | None = _option(
        "Date of the first time", "Makes dates of numbered times, from one like 2019-01-04.", "text"
    )
    times: Sequence[Any] | None = _option(
        "Time of each file or band", "A number or a date for each file, band or column.", "list"
    )
    time_step: str | None = _option(
        "Time step", "Gather the times in steps such as 15min, 7D, 3M or 1Y.", "text"
    )
    cell: Sequence[str] | None = _option(
        "Cell id", "The column of ids or grid codes, or the columns that make one up.", "several"
    )
    join: Sequence[str] | None = _option(
        "Id in the outlines", "The column or columns of the outlines with the same ids.", "several"
    )
    x: str | None = _option("Longitude or x", "The column of longitudes, eastings or grid columns.")
    y: str | None = _option("Latitude or y", "The column of latitudes, northings or grid rows.")
    cell_size: float | None = _option(
        "Cell size", "Gather points in squares this wide: metres, or plain units.", "number"
    )
    crs: Any = _option(  # noqa: RUF009 (it makes a field)
        "Coordinate system",
        'What places the coordinates on the Earth: a code such as EPSG:3067, or "none".',
        "code",
        choices={
            "EPSG:4326": "EPSG:4326 · degrees",
            "EPSG:3035": "EPSG:3035 · European grid",
            "EPSG:3857": "EPSG:3857 · web maps",
            NO_CRS: "Plain numbers",
        },
    )
    swap_xy: bool | None = _choice(
        "Order of coordinates",
        "Exchange x and y, if the map is mirrored or in the wrong part of the world.",
        {False: "As in the file", True: "Exchanged"},
    )
    zoom: int | None = _option("Zoom of quadkeys", "Their length with any leading zeros.", "number")
    day_first: bool | None = _choice(
        "Order in dates",
        "Whether 01/02/2024 is 1 February.",
        {True: "Day first", False: "Month first"},
    )
    century: int | None = _option(
        "Two-digit years", "The century of the earliest such year: 1900 or 2000, say.", "number"
    )
    skip: Sequence[str] | None = _option("Times to leave out", "Snapshots to ignore.", "several")
    timezone: str | None = _option("Time zone", "The times' zone, such as Europe/Helsinki.", "text")
    time_order: Sequence[str] | None = _option(
        "Order of times", "The times as written, earliest first, such as dawn, noon.", "list"
    )
    repeats: str | None = _choice(
        "Repeated rows",
        "What to do with rows that share a cell and a time.",
        {"sum": "Add them up", "mean": "Take their mean", "first": "Keep the first"},
    )
    missing: str | None = _choice(
        "Missing counts",
        "What stands in for blanks and no-data codes. As 0, a cell seems to empty and fill again.",
        {"estimate": "Estimate them"} | _AS_0,
    )
    absent: str | None = _choice(
        "Absent rows and marks",
        "What it means when a cell or an individual has no row, or a mark such as x or <5.",
        {"missing": "The count is unknown", "zero": "Nobody is there"},
    )
    density: str | None = _choice(
        "Values are",
        "The area that values are per. Each is multiplied by its cell's true area.",
        {unit: f"Per {name}" for unit, name in AREAS.items()} | {"no": "Counts"},
    )
    multiplier: float | None = _option("Multiply by", "1000 for counts in thousands.", "number")
    level: str | None = _choice(
        "Areas within areas",
        "Which to keep. With all, people count in each area that they are in.",
        {"finest": "Keep the smallest", "coarsest": "Keep the largest", "all": "Keep all"},
    )
    unmatched: str | None = _choice(
        "Outlines with no counts",
        "People can pass through an empty cell, but not through one that is left out.",
        {"keep": "Keep them, empty"} | _LEAVE_OUT,
    )
    strays: str | None = _choice(
        "Stray rows",
        "Rows at 0, 0, or far off in place or time.",
        {"keep": "Keep them"} | _LEAVE_OUT,
    )
    negative: str | None = _choice("Negative counts", "They often stand for no data.", _AS_0)
    unplaced: str | None = _choice(
        "Rows with no place or time", "Leave them out, however much they hold.", _LEAVE_OUT
    )
    align: str | None = _choice(
        "Rasters on different grids",
        "Share the counts out by area, keeping every total.",
        {"first": "Use the first grid"},
    )
    layout: str | None = _choice(
        "Layout",
        "What numbers with no header are. A matrix has a count for each row and column of a grid.",
        {"table": "A table", "matrix": "A matrix"},
    )
    header: bool | None = _choice(
        "First row",
        "Whether it names the columns. If not, they are 1, 2 and so on.",
        {True: "Names the columns", False: "Is data"},
    )
    nodata: Sequence[str] | None = _option("Marks for no data", "Values such as -99.", "list")
    decimal: str | None = _choice("Decimal mark", "A point or a comma.", {".": "1.5", ",": "1,5"})
    encoding: str | None = _option("Text encoding", "Such as cp932, if names look garbled.", "text")
    unit: str | None = _option("What is counted", "The word in legends, such as birds.", "text")

    @classmethod
    def of(cls, given: Mapping[str, Any]) -> Options:
        """Check keywords. One that is None counts as not given."""
        if unknown := [name for name in given if name not in OPTIONS]:
            raise InputError(f"read has no option {unknown[0]!r}. It takes {', '.join(OPTIONS)}.")
        return cls(**{k: _checked(k, value) for k, value in given.items() if value is not None})


OPTIONS: dict[str, Option] = {one.name: one.metadata["option"] for one in fields(Options)}


def _checked(name: str, value: Any) -> Any:
    option, quoted = OPTIONS[name], f"`{name}`"
    if option.values:
        if not isinstance(value, type(option.values[0])) or value not in option.values:
            raise InputError(f"{quoted} must be one of {listed(option.values)}, but got {value!r}.")
        return value
    if option.kind == "pairs":
        if not isinstance(value, Mapping):
            raise InputError(f"{quoted} must be a dict such as {{'sex': 'all'}}, not {value!r}.")
        return value or None
    if name in ("times", "time_order"):
        if isinstance(value, str) or not isinstance(value, Iterable):
            raise InputError(f"{quoted} must be a list, but got {value!r}.")
        return [item.item() if isinstance(item, np.number) else item for item in value]
    if option.kind in ("several", "list"):
        several = isinstance(value, list | tuple | pd.Index | range)
        return [str(part) for part in value] if several else [str(value)]
    if option.kind == "number":
        number, step = as_number(value, quoted), {"century": 100, "zoom": 1}.get(name)
        if step and number % step:
            raise InputError(f"{quoted} must be a multiple of {step}, but got {value!r}.")
        return int(number) if step else number
    if name == "encoding":
        try:
            "a".encode(value)
        except (LookupError, TypeError, ValueError) as error:
            raise InputError(f"{quoted} must be a name like 'cp932', not {value!r}.") from error
    if option.kind == "one" or name == "unit":
        return str(value)
    return value if name == "crs" and not isinstance(value, str) else visible(str(value)).strip()


def visible(text: str) -> str:
    r"""`text` without the invisible characters that come along when it is copied from a page.

    >>> visible("EPSG:\u20603035\xa0")
    'EPSG:3035 '
    """
    if text.isascii():
        return text
    return "".join(c for c in text.replace("\xa0", " ") if unicodedata.category(c) != "Cf")


def joined(values: Iterable[Any], mark: str = ",") -> str:
    """A list as one text. As in CSV, a value that has the `mark` is in quotes.

    >>> joined(["May 1, 2020", 7]), parted('"May 1, 2020", 7')
    ('"May 1, 2020",7', ['May 1, 2020', '7'])
    """
    csv.writer(line := io.StringIO(), delimiter=mark).writerow(values)
    return line.getvalue().removesuffix("\r\n")


def parted(text: str) -> list[str]:
    rows = csv.reader(io.StringIO(text, newline=""), skipinitialspace=True)
    return [part.strip() for row in rows for part in row if part.strip()]


def command_words(keywords: Mapping[str, Any]) -> list[str]:
    """Keywords of `read` as the command line spells them.

    >>> command_words({"where": {"sex": "all"}, "day_first": False, "time": ["date", "hour"]})
    ['--where', 'sex=all', '--no-day-first', '--time', 'date,hour']
    """
    words = []
    for name, value in keywords.items():
        flag = name.replace("_", "-")
        if isinstance(value, bool):
            words.append(f"--{flag}" if value else f"--no-{flag}")
        elif isinstance(value, Mapping):
            for column, kept in value.items():
                for one in kept if isinstance(kept, list | tuple) else [kept]:
                    words += [f"--{flag}", joined([column, one], "=")]
        elif OPTIONS[name].kind in ("several", "list") and value is not None:
            words += [f"--{flag}", joined(value if isinstance(value, list | tuple) else [value])]
        elif value is not None:
            words += [f"--{flag}", str(value)]
    return words


def spelled(keywords: Mapping[str, Any]) -> str:
    """Keywords as messages name them, which pages and commands restate in their own terms."""
    return ", ".join(f"`{name}={value!r}`" for name, value in keywords.items())


@dataclass(frozen=True)
class Doubt:
    """A reason to distrust the result. `remedies` maps what could be done to its keywords."""

    fact: str
    remedies: Mapping[str, dict[str, Any]]

    @property
    def advice(self) -> str:
        ways = [
            f"To {label[0].lower()}{label[1:]}, pass {spelled(keywords)}."
            for label, keywords in self.remedies.items()
        ]
        return " ".join([self.fact, *ways])


@dataclass
class Reading:
    """One attempt to read files, and what it has learnt so far, even if it then fails.

    `found` holds the value used for each option that applies to these files, and `offers` the
    values that it could take instead. `filters` has the values of columns that could go in
    `where`. `summary` says in words where the places, times and counts came from, and `head`
    has the first rows of the table, if one was reached.
    """

    options: Options = field(default_factory=Options)
    notes: list[str] = field(default_factory=list)
    doubts: list[Doubt] = field(default_factory=list)
    found: dict[str, Any] = field(default_factory=dict)
    offers: dict[str, list[str]] = field(default_factory=dict)
    filters: dict[str, list[str]] = field(default_factory=dict)
    summary: dict[str, str] = field(default_factory=dict)
    head: pd.DataFrame | None = None
    pixels: int = 0
    picture_size: tuple[int, int] | None = None

    def note(self, text: str) -> None:
        if text not in self.notes:
            self.notes.append(text)

    def warn(self, fact: str, remedies: Mapping[str, dict[str, Any]], told: Any = None) -> None:
        """Record a doubt, or a mere note if an option has `told` the reader to do just this."""
        if told is not None:
            self.note(fact)
        elif (doubt := Doubt(fact, remedies)) not in self.doubts:
            self.doubts.append(doubt)
