"""The keywords of `read`, the questions that they answer, and the record of one reading."""

from __future__ import annotations

import shlex
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, fields
from typing import Any

import numpy as np
import pandas as pd

from cgmviz.arrays import as_number
from cgmviz.errors import InputError

CHOICES = {
    "layout": ("table", "matrix"),
    "decimal": (".", ","),
    "repeats": ("sum", "mean", "first"),
    "negative": ("zero",),
    "unplaced": ("drop",),
    "align": ("first",),
}


@dataclass(frozen=True)
class Options:
    """What the user has settled. Whatever is None is detected; docs/input.md explains each."""

    table: str | None = None
    geometry: str | None = None
    layout: str | None = None
    encoding: str | None = None
    decimal: str | None = None
    count: str | None = None
    where: Mapping[str, Any] = field(default_factory=dict)
    repeats: str | None = None
    nodata: Sequence[str] | None = None
    negative: str | None = None
    unit: str | None = None
    time: Sequence[str] | None = None
    times: Sequence[Any] | None = None
    time_order: Sequence[str] | None = None
    day_first: bool | None = None
    timezone: str | None = None
    cell: str | None = None
    join: str | None = None
    x: str | None = None
    y: str | None = None
    crs: Any = None
    swap_xy: bool | None = None
    unplaced: str | None = None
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
        given = {name: value for name, value in given.items() if value is not None}
        for name, value in given.items():
            given[name] = _checked(name, value)
        return cls(**given)


def _checked(name: str, value: Any) -> Any:
    if name in CHOICES and value not in CHOICES[name]:
        raise InputError(f"{name} must be one of {listed(CHOICES[name])}, but got {value!r}.")
    if name in ("day_first", "swap_xy") and not isinstance(value, bool):
        raise InputError(f"{name} must be True or False, but got {value!r}.")
    if name == "where" and not isinstance(value, Mapping):
        raise InputError(f"where must be a dict such as {{'sex': 'all'}}, but got {value!r}.")
    if name in ("times", "time_order"):
        if isinstance(value, str) or not isinstance(value, Iterable):
            raise InputError(f"{name} must be a list, but got {value!r}.")
        return [item.item() if isinstance(item, np.number) else item for item in value]
    if name in ("time", "nodata"):
        return [str(part) for part in value] if isinstance(value, list | tuple) else [str(value)]
    if name == "cell_size":
        return as_number(value, name)
    return value if name in ("where", "crs", "day_first", "swap_xy") else str(value)


class Ambiguous(InputError):
    """The files can be read in more than one way, and only the user knows which.

    `option` settles it, with one of `candidates`. `answers` maps a label for each way, those
    that use another option included, to the keywords that choose it.
    """

    def __init__(
        self,
        cause: str,
        question: str,
        option: str,
        candidates: Mapping[str, Any] | Sequence[str],
        otherwise: Mapping[str, dict[str, Any]] | None = None,
        paired: str | None = None,
    ) -> None:
        """With a `paired` option, each candidate is a pair of values: one for each."""
        named = candidates if isinstance(candidates, Mapping) else {c: c for c in candidates}
        self.cause, self.question, self.option = cause, question, option
        self.candidates = tuple(named.values())
        self.answers = {
            label: dict(zip((option, paired), value, strict=True)) if paired else {option: value}
            for label, value in named.items()
        }
        ways = [_spelled(next(iter(self.answers.values())))]
        if len(self.candidates) > 1:
            ways[0] += f", or instead {listed(self.candidates[1:], 8)}"
        for label, keywords in (otherwise or {}).items():
            self.answers[label] = keywords
            ways.append(f"to {label[0].lower()}{label[1:]}, {_spelled(keywords)}")
        self._parts = (cause, question, option, dict(named), otherwise, paired)
        super().__init__(f"{cause} {question} Pass {'; '.join(ways)}.")

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), self._parts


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
            words += [f"--{flag}", ",".join(map(str, value))]
        elif value is not None:
            words += [f"--{flag}", str(value)]
    return words


def _spelled(keywords: Mapping[str, Any]) -> str:
    python = ", ".join(f"{name}={value!r}" for name, value in keywords.items())
    return f"{python} ({shlex.join(command_words(keywords))})"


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
    found: dict[str, Any] = field(default_factory=dict)
    offers: dict[str, list[str]] = field(default_factory=dict)
    filters: dict[str, list[str]] = field(default_factory=dict)
    summary: dict[str, str] = field(default_factory=dict)
    head: pd.DataFrame | None = None
    pixels: int = 0

    def note(self, text: str) -> None:
        if text not in self.notes:
            self.notes.append(text)


def listed(values: Iterable[Any], most: int = 6) -> str:
    """A few of `values` for a message.

    >>> listed("abcd", 2)
    "'a', 'b' and 2 more"
    """
    values = list(values)
    shown = ", ".join(repr(v[:80] if isinstance(v, str) else v) for v in values[:most])
    return shown if len(values) <= most else f"{shown} and {len(values) - most:,} more"


def counted(number: int, noun: str) -> str:
    """`number` with its noun, in the plural if need be."""
    return f"{number:,} {noun}{'s' * (number != 1)}"
