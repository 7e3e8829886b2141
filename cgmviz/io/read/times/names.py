"""Finds times inside names: of columns ("H7", "pop_2010"), of bands and of files."""

import os
import re
from collections import Counter
from dataclasses import dataclass
from typing import Any

import numpy as np

from cgmviz.errors import InputError
from cgmviz.io.read.content import as_text
from cgmviz.io.read.options import Reading
from cgmviz.io.read.times.centuries import look_like_years
from cgmviz.io.read.times.numerals import clock_hours
from cgmviz.io.read.times.parsing import Times, is_time, parse_times
from cgmviz.io.read.times.spelling import MONTH_NAME, stamp_of
from cgmviz.io.read.times.weeks import WEEK
from cgmviz.io.read.values import lexicon, vocabulary
from cgmviz.text import counted, listed

_AROUND = re.compile(rf"(\D*?)((?:\d|{MONTH_NAME})(?:.*\d)?)(\D*)", re.IGNORECASE)
_TOKEN = re.compile(r"\d+|[^\W\d_]+|.")
_YEAR = r"(?<!\d)(?:19|20)\d\d"
_DATED = re.compile(
    rf"{_YEAR}(?:[-_.]?[01]\d(?:[-_.]?[0-3]\d(?:[-_T ]?[012]\d(?:[-_:h]?[0-5]\d){{0,2}})?)?)?(?!\d)"
)
_NOT_TIMES = frozenset({"age", "sheet", "table", "tabelle", "v", "version", "copy", "res"})
# Hours may run on into a second day, as in timetables.
_LARGEST = {"hour": 48, "day": 366, "week": 53, "month": 12, "quarter": 4, "year": 100}
# A note on one time, as in "2019 1)", "2020²", "2021 [a]", "2022 (provisional)" or "2023p".
_FOOTNOTE = re.compile(
    r"(?: \d\)| ?[¹²³⁴⁵⁶⁷⁸⁹†‡*]+| ?[(\[](?:\d|[^\W\d]+\.?)[)\]]| ?(?:[epr]|est|prov)\.?)$"
)
_REPEAT = re.compile(r" \(\d+\)$")


@dataclass(frozen=True)
class NameSeries:
    """Columns that differ only in a time. `pattern` is their name with * for it."""

    pattern: str
    columns: list[str]
    labels: list[str]

    @property
    def hint(self) -> str:
        """The unit of the times, if the name gives one that their values fit."""
        unit = self._named_unit
        return unit or ("year" if unit is None and look_like_years(self.labels) else "")

    @property
    def is_clear(self) -> bool:
        """Whether these are surely times, and not age groups, codes or the like."""
        stem = self.pattern.replace("*", " ")
        if self.pattern.endswith("*]"):
            return True
        if all(
            stamp_of(label) or WEEK.fullmatch(label) or re.fullmatch(_YEAR, label)
            for label in self.labels
        ):
            return True
        if any(re.fullmatch(r"\d+ ?[-_] ?\d+", label) for label in self.labels):
            return self.hint == "hour" or (not stem.strip() and self._ranges_meet())
        if not all(re.fullmatch(r"[\d._]+", label) for label in self.labels):
            return True
        own = vocabulary.words(stem) - lexicon.COUNT
        named = self._named_unit is not None and (
            own == {"w"} or vocabulary.time_unit(" ".join(own)) is not None
        )
        people = len(own) == 1 and bool(lexicon.PEOPLE.search(min(own)))
        in_turn = self.labels != sorted(self.labels) and min(self.labels) < "32"  # 99, then 01.
        return not own or named or (self.hint == "year" and (people or in_turn))

    @property
    def could_be_classes(self) -> bool:
        """Whether numbers with no unit jump as ages or codes do, as in pop_0, pop_15, pop_65."""
        if self._named_unit is not None or self.hint or not all(map(str.isdecimal, self.labels)):
            return False
        values = np.array(self.labels, dtype=float)
        return bool(24 < values.max() < 1700 and np.ptp(values) >= len(values))

    @property
    def _named_unit(self) -> str | None:
        """No day has an hour 7984, so HR7984 is a code. Hours may count on from 0, though."""
        stem = re.sub(r"(?i)(?<![a-z])w\*", "week", self.pattern).replace("*", " ")
        unit = vocabulary.time_unit(stem, strict=False)
        if unit not in _LARGEST or not all(map(str.isdecimal, self.labels)):
            return unit
        values = np.unique(np.array(self.labels, dtype=float))
        steps = np.diff(values)
        counting = len(steps) > 1 and np.ptp(steps) == 0 and values[0] <= max(steps[0], 24)
        packed = all(re.match(r"(?:19|20)\d{3,}$", label) for label in self.labels)
        clock = unit == "hour" and clock_hours(values) is not None
        years = unit == "year" and all(map(vocabulary.is_year, self.labels))
        return (
            unit if values.max() <= _LARGEST[unit] or counting or packed or clock or years else None
        )

    def _ranges_meet(self) -> bool:
        """Hours run 6-9, 9-12, but ages run 5-9, 10-14."""
        starts = {int(re.split(r"\D+", label)[0]) for label in self.labels}
        return any(int(re.split(r"\D+", label)[-1]) in starts for label in self.labels)


def series_in(names: list[str]) -> list[NameSeries]:
    """The groups of names that are a time with the same words around it."""
    groups: dict[str, NameSeries] = {}
    for name, (pattern, label) in zip(names, _without_footnotes(names), strict=True):
        if label and not (label.isdigit() and len(label) in (7, 9)):
            key = vocabulary.folded(pattern).replace(" ", "")
            group = groups.setdefault(key, NameSeries(pattern, [], []))
            group.columns.append(name)
            group.labels.append(label)
    return list(groups.values())


def timed_names(names: list[str]) -> dict[str, str]:
    """The names that surely hold a time, each with its pattern."""
    return {n: group.pattern for group in series_in(names) if group.is_clear for n in group.columns}


def _without_footnotes(names: list[str]) -> list[tuple[str, str | None]]:
    """Each name's pattern and time. A mark is a footnote if the rest fills a gap in a series."""
    # A time that heads two columns is kept twice, so that the repeat is asked about.
    names = [_REPEAT.sub("", name) for name in names]
    rests = [_FOOTNOTE.sub("", name) for name in names]
    bare = list(map(_split, rests))
    uses = Counter(bare)
    plain = {own[0] for own, rest, name in zip(bare, rests, names, strict=True) if rest == name}
    return [
        own if rest == name or (own[1] and uses[own] == 1 and own[0] in plain) else _split(name)
        for own, rest, name in zip(bare, rests, names, strict=True)
    ]


def _split(name: str) -> tuple[str, str | None]:
    if is_time(name):
        return "*", name
    if (entry := re.fullmatch(r"(.+)\[([a-z]+ (?=\d))?([^\[\]]+)\]", name)) and is_time(entry[3]):
        return f"{entry[1]}[{entry[2] or ''}*]", entry[3]
    match = _AROUND.fullmatch(name)
    if match and is_time(match[2]):
        return f"{match[1]}*{match[3]}", match[2]
    dated = _DATED.search(name)
    return (name.replace(dated[0], "*", 1), dated[0]) if dated else (name, None)


def times_of(labels: list[str], hint: str, reading: Reading) -> Times | None:
    """The times of labels that are times, or times with the same words around each."""
    if times := parse_times(labels, hint, reading):
        return times
    if len(labels) > 20_000:
        return None
    groups = series_in(labels)
    if len(groups) != 1 or len(groups[0].labels) < len(labels):
        return None
    return parse_times(groups[0].labels, groups[0].hint or hint, reading)


def times_in_file_names(names: list[str], reading: Reading) -> Times | None:
    """A time for each file: the part of its name that differs, or else a date in it."""
    stems = [re.sub(r"\.[A-Za-z]\w{1,9}$", "", name) for name in names]
    dates = [_DATED.findall(stem) for stem in stems]
    found = [max(own, key=len) for own in dates if own]
    labels, hint = _differences(stems) if len(names) > 1 else ([], "")
    varying = parse_times(labels, hint, reading) if len(set(labels)) == len(names) else None
    if varying and varying.unit == "date":
        return varying
    if len(set(found)) == len(names):
        return parse_times([re.sub(r"^(\d{4})\.", r"\1-", text) for text in found], "", reading)
    return varying


def _differences(stems: list[str]) -> tuple[list[str], str]:
    """What is left of each name without the shared start and end, and the unit beside it."""
    tokens = [_TOKEN.findall(stem) for stem in stems]
    start = list(os.path.commonprefix(tokens))  # noqa: RUF071
    end = list(os.path.commonprefix([own[len(start) :][::-1] for own in tokens]))  # noqa: RUF071
    before, after = "".join(start), "".join(end[::-1])
    middles = [stem[len(before) : len(stem) - len(after)] for stem in stems]
    # The shared parts may hold some of the date, as the month does in 04-03-2019 and 05-03-2019.
    lead = re.search(
        rf"(?i)(?:(?:\d+|{MONTH_NAME})[-_. t]|{_YEAR}[-_]?[qwm]|(?<![a-z])q)*$", before
    )
    tail = re.match(
        rf"(?:[-_. T:](?:\d\d+(?![a-z\d])|{MONTH_NAME}))*(?: ?[ap]m)?", after, re.IGNORECASE
    )
    left, right = (match[0] if match else "" for match in (lead, tail))
    beside = re.findall(r"[^\W\d_]+", before)[-1:] + re.findall(r"^[^\W\d_]+", after)
    units = [unit for word in beside if (unit := vocabulary.time_unit(word)) is not None]
    weekly = "week" * ("week" in units)
    for wider in ([left + m + right for m in middles], [left + m for m in middles]):
        if all(stamp_of(label) or (weekly and WEEK.fullmatch(label)) for label in wider):
            return wider, weekly
    if re.match(" ?[ap]m", after, re.IGNORECASE):
        return [middle + right for middle in middles], "hour"
    if not units and beside and vocabulary.says(beside[0], _NOT_TIMES):
        return [], ""
    return middles, units[0] if units else ""


def given_times(values: Any, wanted: int, noun: str, reading: Reading) -> Times:
    """The `times` option, checked against the number of files or bands."""
    labels = [as_text(value) for value in values]
    times = times_of(labels, "", reading)
    if times is None or len(labels) != wanted:
        raise InputError(
            f"`times` must have a number or a date for each of the {counted(wanted, noun)}, but "
            f"got {listed(labels) or 'none'}."
        )
    return times
