"""Candidates for the time: one column, or the several that add up to a time, or none."""

import math
import re
from dataclasses import dataclass, replace
from itertools import islice, permutations, product

import numpy as np
import pandas as pd

from cgmviz.errors import InputError
from cgmviz.io.read.content import FILE, Table, as_text, combined
from cgmviz.io.read.options import Options, Reading
from cgmviz.io.read.tables.roles.evidence import CLEAR, Candidate, Placed
from cgmviz.io.read.times.names import series_in, times_of
from cgmviz.io.read.times.numerals import kind_of_numerals
from cgmviz.io.read.times.parsing import is_time
from cgmviz.io.read.times.spelling import half_of, in_english, stamp_of
from cgmviz.io.read.values import lexicon, vocabulary
from cgmviz.io.read.values.numbers import is_numeric
from cgmviz.io.read.values.vocabulary import informative, says
from cgmviz.model.timeline import are_whole_days

# What a column's name and values say for it, and what speaks against it.
_NAMED, _LOOSELY_NAMED, _WRITTEN, _GUESSED = 5.0, 4.0, 3.5, 1.5
_BOOKKEEPING, _DESCRIBES_A_PLACE, _OTHER_END = -3.0, -6.0, -3.5
_ELSEWHERE = 2.5
_CLOCK = ("hour", "minute", "second", "half", "step", "")
_SAMPLE = 200
_MOST_WAYS = 24


@dataclass(frozen=True, eq=False)
class TimeColumn:
    """`values` has the times of a sample of rows, by row, if they could be parsed."""

    name: str
    unit: str
    weight: float
    values: pd.Series | None
    optional: bool

    @property
    def dates(self) -> pd.Series | None:
        return self.values if self.unit == "date" else None

    @property
    def has_time_of_day(self) -> bool:
        return self.dates is not None and not are_whole_days(self.dates)


def time_columns(table: Table, reading: Reading) -> list[TimeColumn]:
    """The columns that could hold the time or a part of it, whichever the place is."""
    options = reading.options
    groups = series_in(table.columns)
    taken = {name for group in groups if group.is_clear for name in group.columns}
    taken |= {options.count or "", *table.several(options.time_columns or [], "time_columns")}
    free = [name for name in table.columns if name not in taken][:200]
    numbered = {name for group in groups for name in group.columns if vocabulary.words(name)}
    free = [name for name in free if name not in numbered or not is_numeric(table, name)]
    weights = {name: weight for name in free if (weight := _own_weight(table, name))}
    found = [_sampled(table, name, weight, reading) for name, weight in weights.items()]
    # A label that was made from the true time, such as "Monday/13-Mar", is no part of it.
    read = [table.codes(one.name) for one in found if one.values is not None]
    return [
        one
        for one in found
        if one.values is not None or not (read and table.determines(combined(read), one.name))
    ]


def _own_weight(table: Table, name: str) -> float:
    unit, loosely = vocabulary.time_unit(name), vocabulary.time_unit(name, strict=False)
    written = _NAMED if unit is not None else _WRITTEN if loosely is None else _LOOSELY_NAMED
    if table.frame[name].dtype.kind == "M":
        return written
    texts = informative(table.sample(name, 20))
    if not texts or (unit == "day" and "night" in map(vocabulary.folded, table.columns)):
        return 0
    if unit is not None:
        label = in_english(texts[0]) if unit == "month" else texts[0]
        return _NAMED * (unit in ("", "date", "step", "hour") or bool(series_in([label])))
    if 2 * sum(not text.isdigit() and bool(stamp_of(text)) for text in texts) > len(texts):
        return written * (not vocabulary.is_id(name))
    if all(re.fullmatch(r"\d\d?:\d\d?(:\d\d?)?", text) for text in texts):
        return _WRITTEN
    if all(half_of(text) is not None for text in texts):
        return _WRITTEN * any(vocabulary.time_unit(n) in ("hour", "") for n in table.columns)
    calendar = all(re.match(r"(19|20)\d\d|1[3-7]\d{8}", text) and is_time(text) for text in texts)
    yearly = says(name, lexicon.TIME_UNITS["year"])
    if calendar and (yearly or loosely in ("date", "", "week")):
        return _LOOSELY_NAMED - yearly
    other = vocabulary.is_id(name) or says(name, lexicon.COUNT | lexicon.OTHER_COUNT)
    likely = not other and all(map(str.isdecimal, texts))
    return _GUESSED * bool(likely and kind_of_numerals(informative(table.sample(name, 500))))


def _sampled(table: Table, name: str, weight: float, reading: Reading) -> TimeColumn:
    values = table.frame[name].reset_index(drop=True).iloc[:: max(1, len(table.frame) // _SAMPLE)]
    texts = pd.Series(list(map(as_text, values.tolist())), values.index, dtype=object)
    texts = texts[texts.isin(informative(texts.tolist()))]
    hint, times = vocabulary.time_unit(name, strict=False) or "", None
    for day_first in (reading.options.day_first, True, False):
        try:
            times = times_of(texts.tolist(), hint, Reading(Options(day_first=day_first)))
            break
        except InputError:
            continue
    if times is None:
        unit = "date" if any(map(stamp_of, texts)) else ""
        return TimeColumn(name, unit, weight, None, weight < _WRITTEN)
    moments = times.values.tz_localize(None) if times.unit == "date" else times.values
    return TimeColumn(name, times.unit, weight, pd.Series(moments, texts.index), weight < _WRITTEN)


def time_candidates(
    placed: Placed, found: list[TimeColumn], reading: Reading
) -> list[Candidate[list[str]]]:
    table = placed.table
    if reading.options.time is not None:
        return [_candidate(table.several(reading.options.time, "time"), _NAMED)]
    groups = series_in(table.columns) if not table.headless else []
    wide = bool(reading.options.time_columns) or any(
        g.is_clear and len(g.columns) > 1 for g in groups
    )
    found = [one for one in found if one.name not in placed.locator.columns + placed.other_end]
    found = [
        one
        for one in found
        if one.weight > _GUESSED or placed.recurs or (placed.points and one.unit == "date")
    ]
    found = _weighed(placed, found, wide)
    ways = [way for way in islice(_ways(found), _MOST_WAYS) if way]
    candidates = [_candidate([one.name for one in way], _total(way)) for way in ways]
    if all(one.optional for one in found):
        per_file = FILE in table.frame and all(
            table.determines(table.codes(FILE), one.name) or one.weight < 0 for one in found
        )
        candidates.append(_candidate([], _ELSEWHERE * (wide or per_file)))
    return candidates


def _candidate(names: list[str], weight: float) -> Candidate[list[str]]:
    label = " + ".join(names) or "No column"
    return Candidate(names, weight, label, {"time": names[0] if len(names) == 1 else names})


def _total(way: tuple[TimeColumn, ...]) -> float:
    """The best column's weight, less whatever speaks against the others. More parts break a tie."""
    weights = sorted(one.weight for one in way)
    return weights[-1] + sum(min(weight - _GUESSED, 0.1) for weight in weights[:-1])


def _weighed(placed: Placed, found: list[TimeColumn], wide: bool) -> list[TimeColumn]:
    """The columns with what their place in this table says for or against each."""
    table, against = placed.table, dict.fromkeys(found, 0.0)
    if wide or ((len(found) > 1 or FILE in table.frame) and placed.recurs):
        fixed = [one for one in found if placed.describes(one.name)]
        if wide or FILE in table.frame or len(fixed) < len(found):
            against |= dict.fromkeys(fixed, _DESCRIBES_A_PLACE)
    free = [one for one in found if not against[one]]
    spans = [(a, b) for a, b in permutations(free, 2) if _bound_a_span(a, b)]
    for start, end in spans:
        against[start if _is_at_the_end(placed) else end] = _OTHER_END
    starts = [start for start, _ in spans]
    years = [one for one in free if one.unit == "year" and one.weight == _NAMED]
    weighed = []
    for one in found:
        against[one] += _BOOKKEEPING * (says(one.name, lexicon.BOOKKEEPING) and one not in starts)
        support = CLEAR * any(_is_in(one, year) for year in years)
        optional = one.optional or against[one] < 0
        weighed.append(replace(one, weight=one.weight + against[one] + support, optional=optional))
    return weighed


def _bound_a_span(start: TimeColumn, end: TimeColumn) -> bool:
    """Whether one date is nearly always a little after the other, as a trip's end is."""
    if start.dates is None or end.dates is None:
        return False
    lengths = (end.dates - start.dates).dropna()
    if lengths.empty or min(start.dates.nunique(), end.dates.nunique()) < 2:
        return False
    short = lengths.median() <= start.dates.max() - start.dates.min()
    forward = (lengths >= pd.Timedelta(0)).mean() > 0.95 and lengths.max() > pd.Timedelta(0)
    return bool(short and forward and start.dates.nunique() >= end.dates.nunique() / 2)


def _is_at_the_end(placed: Placed) -> bool:
    """Whether the place is where a trip ends, by its name or else by coming second."""
    if not placed.other_end:
        return False
    own, other = placed.locator.columns[0], placed.other_end[0]
    lead = sum(
        sign * (says(name, lexicon.END) - says(name, lexicon.START))
        for sign, name in ((1, own), (-1, other))
    )
    return lead > 0 if lead else placed.table.columns.index(own) > placed.table.columns.index(other)


def _is_in(dated: TimeColumn, year: TimeColumn) -> bool:
    if dated.dates is None or year.values is None:
        return False
    apart = (dated.dates.dt.year - year.values).dropna()
    return bool(len(apart) and (apart == 0).mean() > 0.95)


def _ways(found: list[TimeColumn]) -> list[tuple[TimeColumn, ...]]:
    """Each full date with any time of day, and then the times that are made of parts alone."""

    def choices(parts: list[TimeColumn]) -> list[tuple[TimeColumn, ...]]:
        by_unit = [
            [one for one in parts if one.unit == u] for u in dict.fromkeys(p.unit for p in parts)
        ]
        options = [[*own, *[None] * all(one.optional for one in own)] for own in by_unit]
        return [tuple(filter(None, way)) for way in islice(product(*options), _MOST_WAYS)]

    parts = [one for one in found if one.unit != "date"]
    clock = [one for one in parts if one.unit in _CLOCK]
    dated = sorted((one for one in found if one.unit == "date"), key=lambda one: -one.weight)
    ways = [(one, *way) for one in dated for way in choices([] if one.has_time_of_day else clock)]
    return ways + choices(parts)


def fit(placed: Placed, time: list[str], most: int, counted: bool) -> float:
    """What the rows themselves say of a time, where the best tells `most` rows apart.

    Each halving of that costs. Where values are `counted`, so do cells that lack most times.
    """
    told_apart = max(1.5 * math.log2(placed.slots(time) / most), -2 * CLEAR)
    return float(told_apart - 3 * counted * (1 - np.sqrt(placed.fill(time))))
