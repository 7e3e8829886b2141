"""The keywords of `read`, and the record of one reading."""

from __future__ import annotations

import shlex
import unicodedata
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, fields
from typing import Any

import numpy as np
import pandas as pd

from cgmviz.arrays import as_number, as_whole
from cgmviz.errors import InputError
from cgmviz.text import listed

CHOICES = {
    "layout": ("table", "matrix"),
    "decimal": (".", ","),
    "repeats": ("sum", "mean", "first"),
    "missing": ("estimate", "zero"),
    "negative": ("zero",),
    "density": ("km2", "ha", "m2", "mi2", "no"),
    "level": ("finest", "coarsest", "all"),
    "unplaced": ("drop",),
    "unmatched": ("keep", "drop"),
    "strays": ("keep", "drop"),
    "align": ("first",),
}
WARNING = "Warning: "
"""What a note starts with if the result may be wrong."""

_SWITCHES = ("header", "day_first", "swap_xy")
_COLUMNS = ("time", "time_columns", "cell", "join")
_PASTED = ("crs", "timezone", "encoding", "time_step", "time_start")


@dataclass(frozen=True)
class Options:
    """What the user has settled. Whatever is None is detected; `read` explains each."""

    table: str | None = None
    geometry: str | None = None
    layout: str | None = None
    header: bool | None = None
    encoding: str | None = None
    decimal: str | None = None
    count: str | None = None
    where: Mapping[str, Any] = field(default_factory=dict)
    repeats: str | None = None
    nodata: Sequence[str] | None = None
    missing: str | None = None
    negative: str | None = None
    density: str | None = None
    unit: str | None = None
    time: Sequence[str] | None = None
    time_columns: Sequence[str] | None = None
    times: Sequence[Any] | None = None
    time_order: Sequence[str] | None = None
    time_unit: str | None = None
    time_start: str | None = None
    skip: Sequence[str] | None = None
    day_first: bool | None = None
    century: int | None = None
    timezone: str | None = None
    cell: Sequence[str] | None = None
    join: Sequence[str] | None = None
    x: str | None = None
    y: str | None = None
    crs: Any = None
    swap_xy: bool | None = None
    level: str | None = None
    unplaced: str | None = None
    unmatched: str | None = None
    strays: str | None = None
    align: str | None = None
    track: str | None = None
    cell_size: float | None = None
    time_step: str | None = None

    @classmethod
    def of(cls, given: Mapping[str, Any]) -> Options:
        """Check keywords. One that is None counts as not given."""
        known = [option.name for option in fields(cls)]
        if unknown := [name for name in given if name not in known]:
            raise InputError(f"read has no option {unknown[0]!r}. It takes {', '.join(known)}.")
        return cls(**{k: _checked(k, value) for k, value in given.items() if value is not None})


def _checked(name: str, value: Any) -> Any:
    if name in CHOICES and value not in CHOICES[name]:
        raise InputError(f"{name} must be one of {listed(CHOICES[name])}, but got {value!r}.")
    if name in _SWITCHES and not isinstance(value, bool):
        raise InputError(f"{name} must be True or False, but got {value!r}.")
    if name == "where" and not isinstance(value, Mapping):
        raise InputError(f"where must be a dict such as {{'sex': 'all'}}, but got {value!r}.")
    if name in ("times", "time_order"):
        if isinstance(value, str) or not isinstance(value, Iterable):
            raise InputError(f"{name} must be a list, but got {value!r}.")
        return [item.item() if isinstance(item, np.number) else item for item in value]
    if name in (*_COLUMNS, "nodata", "skip"):
        several = isinstance(value, list | tuple | pd.Index | range)
        return [str(part) for part in value] if several else [str(value)]
    if name == "cell_size":
        return as_number(value, name)
    if name == "century":
        if as_whole(value, name, 1) % 100:
            raise InputError(f"century must be a year such as 1900 or 2000, but got {value!r}.")
        return int(value)
    if name in _PASTED and isinstance(value, str):
        return visible(value).strip()
    return value if name in ("where", "crs", *_SWITCHES) else str(value)


def visible(text: str) -> str:
    r"""`text` without the invisible characters that come along when it is copied from a page.

    >>> visible("EPSG:\u20603035\xa0")
    'EPSG:3035 '
    """
    if text.isascii():
        return text
    return "".join(c for c in text.replace("\xa0", " ") if unicodedata.category(c) != "Cf")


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
                words += [f"--{flag}", f"{column}={kept}"]
        elif isinstance(value, list | tuple):
            parts = list(map(str, value))
            apart = name in _COLUMNS and any("," in part for part in parts)
            for part in parts if apart else [",".join(parts)]:
                words += [f"--{flag}", part]
        elif value is not None:
            words += [f"--{flag}", str(value)]
    return words


def spelled(keywords: Mapping[str, Any]) -> str:
    """Keywords as both Python and the command line take them."""
    python = ", ".join(f"{name}={value!r}" for name, value in keywords.items())
    return f"{python} ({shlex.join(command_words(keywords))})"


@dataclass(frozen=True)
class Doubt:
    """A reason to distrust the result. `remedies` maps what could be done to its keywords."""

    fact: str
    remedies: Mapping[str, dict[str, Any]]

    def __str__(self) -> str:
        ways = [
            f"To {label[0].lower()}{label[1:]}, pass {spelled(keywords)}."
            for label, keywords in self.remedies.items()
        ]
        return " ".join([WARNING + self.fact, *ways])


@dataclass
class Reading:
    """One attempt to read files, and what it has learnt so far, even if it then fails.

    `found` holds the value used for each option that applies to these files, and `offers` the
    values that it could take instead. `filters` has the values of columns that could go in
    `where`. `summary` says in words where the places, times and counts came from, and `head`
    has the first rows of the table, if one was reached. `encodings` has the encoding of each
    file that declares none.
    `read` keeps the defaults that it was released with. A reading `for_app` differs in two: it
    estimates gaps, and does not call counts "people" unless the files do.
    """

    options: Options = field(default_factory=Options)
    for_app: bool = False
    notes: list[str] = field(default_factory=list)
    doubts: list[Doubt] = field(default_factory=list)
    found: dict[str, Any] = field(default_factory=dict)
    offers: dict[str, list[str]] = field(default_factory=dict)
    filters: dict[str, list[str]] = field(default_factory=dict)
    summary: dict[str, str] = field(default_factory=dict)
    encodings: dict[str, str] = field(default_factory=dict)
    head: pd.DataFrame | None = None
    pixels: int = 0

    def note(self, text: str) -> None:
        if text not in self.notes:
            self.notes.append(text)

    def warn(self, fact: str, remedies: Mapping[str, dict[str, Any]]) -> None:
        if (doubt := Doubt(fact, remedies)) not in self.doubts:
            self.doubts.append(doubt)
