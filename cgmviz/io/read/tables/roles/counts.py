"""Candidates for the count: a column, a column for each time, the rows, or who was seen."""

import re
from dataclasses import dataclass

from cgmviz.errors import InputError
from cgmviz.io.read.content import Table, combined, is_function
from cgmviz.io.read.options import Reading
from cgmviz.io.read.tables.roles.evidence import Candidate, Placed
from cgmviz.io.read.times.names import NameSeries, series_in
from cgmviz.io.read.values import lexicon, vocabulary
from cgmviz.io.read.values.density import unit_of_area
from cgmviz.io.read.values.numbers import is_numeric
from cgmviz.io.read.values.vocabulary import folded, says

ROWS = "rows"
PLAUSIBLE = 2.0
"""The weight of a column of numbers that has nothing against it. Less is never taken unasked."""

_TIMED_HEADERS, _NUMBERED_HEADERS, _TRACK, _NAMED, _HINTED, _UNLIKELY = 8.0, 5.5, 6.0, 5.0, 3.5, 0.0
# Among more columns of numbers than this, even one called "population" is only a guess.
_FEW = 4
_PLACES = lexicon.LONGITUDE | lexicon.LATITUDE | lexicon.EASTING | lexicon.NORTHING
_NO_COUNTS = lexicon.MEASURE | _PLACES | lexicon.ROW | lexicon.COLUMN


@dataclass(frozen=True)
class Counts:
    """One column, or a `series` of one per time. With none, each row is a sighting of `track`."""

    columns: list[str]
    series: NameSeries | None = None
    track: str | None = None

    @property
    def option(self) -> str:
        several = self.series is not None and len(self.columns) > 1
        return self.series.pattern if self.series and several else next(iter(self.columns), ROWS)

    @property
    def shown(self) -> str:
        """The column's name, or those of the first and the last of several."""
        several = len(self.columns) > 1
        return f"{self.columns[0]} … {self.columns[-1]}" if several else self.option


@dataclass(frozen=True)
class NumberColumns:
    """A table's columns of numbers: those that are alone, and groups that differ in a time."""

    single: list[str]
    groups: list[NameSeries]

    @classmethod
    def of(cls, table: Table, reading: Reading) -> "NumberColumns":
        free = [name for name in table.columns if name not in reading.filters]
        groups = [] if table.headless else series_in(free)
        groups = [g for g in groups if any(is_numeric(table, name) for name in g.columns[:20])]
        grouped = {n for g in groups if len(g.columns) > 1 and g.is_clear for n in g.columns}
        return cls(
            [name for name in free if name not in grouped and is_numeric(table, name)], groups
        )


def count_candidates(
    placed: Placed, time: list[str], found: NumberColumns, reading: Reading
) -> list[Candidate[Counts]]:
    table, used = placed.table, {*placed.locator.columns, *placed.other_end, *time}
    single = [name for name in found.single if name not in used]
    groups = [group for group in found.groups if not used & set(group.columns)]
    series = [group for group in groups if len(group.columns) > 1]
    likely = [name for name in single if _could_count(name, not time, table.headless)]
    weights = {name: _column_weight(table, name, likely) for name in single}
    long = bool(time) and (len(likely) > 1 or bool(series)) and placed.slots(time) > placed.cells
    if long:
        # A number that never changes for a place, beside one that does, describes the place.
        fixed = [name for name in likely[:50] if table.determines(placed.keys, name)]
        weights |= {name: weights[name] - 2 for name in fixed if len(fixed) < len(likely)}
        # One that changes with time but is the same in all places, as a total is, counts none.
        moments = placed.moments(time)
        shared = [n for n in likely[:50] if n not in fixed and table.determines(moments, n)]
        if len(shared) + len(fixed) < len(likely):
            weights |= {name: weights[name] - 2 for name in shared}
    dated = {g.columns[0]: g for g in groups if len(g.columns) == 1 and g.is_clear and not time}
    candidates = [
        Candidate(
            Counts([name], dated.get(name)), weights[name], _label(table, name), {"count": name}
        )
        for name in single
    ]
    for group in series:
        weight = _NUMBERED_HEADERS if group.could_be_classes else _TIMED_HEADERS
        weight = weight if group.is_clear else 1.0
        if long and likely and all(map(placed.describes, group.columns[:3])):
            weight = min(weight, 1.0)
        counts = Counts(group.columns, group)
        label = f"{counts.shown}, one for each time"
        candidates.append(Candidate(counts, weight, label, {"count": group.pattern}))
    if time and not any(group.is_clear for group in series):
        candidates += _sightings(placed, time, likely, reading)
    return candidates


def _label(table: Table, name: str) -> str:
    return f"{name} ({table.captions[name]})" if name in table.captions else name


def _could_count(name: str, timeless: bool, headless: bool) -> bool:
    index = (
        name.startswith("__index_level_") or name == "#" or (name == "column 1" and not headless)
    )
    if index or vocabulary.is_id(name):
        return says(name, lexicon.COUNT) and not says(name, frozenset({"id", "code"}))
    other = says(name, _NO_COUNTS) or (vocabulary.time_unit(name) and not timeless)
    return headless or says(name, lexicon.COUNT) or bool(unit_of_area(name)) or not other


def _column_weight(table: Table, name: str, likely: list[str]) -> float:
    if name not in likely:
        return _UNLIKELY
    if unit_of_area(name) or says(name, lexicon.DENSITY):
        return PLAUSIBLE + 0.5
    if vocabulary.names_a_count(name) and len(likely) <= _FEW:
        return _NAMED
    about = f"{name} {table.captions.get(name, '')}"
    if says(about, lexicon.COUNT | lexicon.OTHER_COUNT) or vocabulary.what_is_counted(about):
        return _HINTED
    return PLAUSIBLE


def _sightings(
    placed: Placed, time: list[str], likely: list[str], reading: Reading
) -> list[Candidate[Counts]]:
    """Counting the rows, or an id that moves about, instead of adding up a column."""
    table = placed.table
    if table.track:
        return [_tracked(table.track, _TRACK)]
    counting = [n for n in likely if vocabulary.names_a_count(n) or says(n, lexicon.OTHER_COUNT)]
    if any(map(vocabulary.names_a_count, counting)):
        return [_rows(_UNLIKELY)]
    events = placed.has_events(time)
    used = {*placed.locator.columns, *placed.other_end, *time, *reading.filters}
    free = [name for name in table.columns[:100] if name not in used]
    free = [name for name in free if not _is_measured(table, name)]
    named = [name for name in free if says(name, lexicon.TRACK) or folded(name).endswith("id")]
    named = [name for name in named if not _may_be_a_heading(table, name)]
    others = [
        name
        for name in free
        if name not in named
        and name not in counting
        and (not is_numeric(table, name) or (events and _are_whole(table, name)))
    ]
    tracks = [
        name
        for name in named + others
        if placed.points and not counting and _moves(placed, name, time)
    ]
    known = sorted((name for name in tracks if name in named), key=lambda n: -table.variety(n))
    if known:
        agree = all(table.determines(table.codes(known[0]), name) for name in known)
        # A "satellite-count" describes a fix, but a "bike_count" may be what is to be mapped.
        weight = _HINTED if any(says(name, lexicon.COUNT) for name in likely) else _TRACK
        rest = [] if agree else known[1:]
        return [*(_tracked(name, weight) for name in known[:1] + rest), _rows(weight - 2 * agree)]
    if likely and not events:
        return [_rows(_UNLIKELY)]
    # With one row for each cell and time, counting them would give nothing but ones.
    sure = events or (
        placed.points and (not placed.recurs or placed.slots(time) < len(table.frame))
    )
    return [
        *(_tracked(name, PLAUSIBLE) for name in tracks),
        _rows(PLAUSIBLE + 0.1 if sure else 1.0),
    ]


def _tracked(name: str, weight: float) -> Candidate[Counts]:
    return Candidate(
        Counts([], track=name), weight, f"Each {name}, once in a time step", {"track": name}
    )


def _rows(weight: float) -> Candidate[Counts]:
    return Candidate(Counts([]), weight, "The rows", {"count": ROWS})


def _is_measured(table: Table, name: str) -> bool:
    """Whether a column has small numbers with fractions, and so names nobody."""
    texts = table.sample(name, 50)
    small = all(re.fullmatch(r"\d{1,3}(?:[.,]\d+)?", text) for text in texts)
    return small and any(re.search(r"[.,]0*[1-9]", text) for text in texts)


def _may_be_a_heading(table: Table, name: str) -> bool:
    """Whether a "track" could be a course in degrees, by its values or another column of ids."""
    texts = table.sample(name)
    if "track" not in name.lower() or vocabulary.is_id(name):
        return False
    degrees = [float(text) for text in texts if re.fullmatch(r"\d{1,3}(?:\.0+)?", text)]
    others = any(says(n, lexicon.TRACK) for n in table.columns if n != name)
    return len(degrees) == len(texts) and (others or 180 < max(degrees, default=0) <= 360)


def _are_whole(table: Table, name: str) -> bool:
    return all(map(str.isdecimal, table.sample(name, 20))) and not says(name, _NO_COUNTS)


def _moves(placed: Placed, name: str, time: list[str]) -> bool:
    """Whether a column's values recur, in other places, and hardly ever twice at one time."""
    table = placed.table
    codes, individuals = table.codes(name), table.variety(name)
    if individuals == len(codes) or not table.sample(name):
        return False
    once = combined([codes, placed.moments(time)]).max() + 1 > 0.7 * len(codes)
    return bool(once) and not is_function(codes, placed.keys)


def given_counts(table: Table, found: NumberColumns, reading: Reading) -> Counts | None:
    """The counts that the options name."""
    options = reading.options
    wanted, track, order = options.count, options.track, list(options.time_order or ())
    if options.time_columns:
        if wanted is not None or track is not None:
            raise InputError(
                "`time_columns` names the counts, so pass neither `count` nor `track`."
            )
        names = table.several(options.time_columns, "time_columns")
        groups = [] if table.headless else series_in(names)
        timed = len(groups) == 1 and groups[0].columns == names
        return Counts(names, groups[0] if timed else NameSeries("*", names, names))
    if wanted is None and order and set(order) <= set(table.columns):
        return Counts(order, NameSeries("*", order, order))
    if wanted is None and track is None:
        return None
    if wanted is None or (wanted == ROWS and ROWS not in table.columns):
        return Counts([], track=table.column(track, "track") if track else None)
    if track is not None:
        raise InputError("`count` reads counts and `track` counts individuals. Pass only one.")
    for group in found.groups if wanted not in table.columns else ():
        if len(group.columns) > 1 and _stem(wanted) == _stem(group.pattern):
            return Counts(group.columns, group)
    name = table.column(wanted, "count")
    return Counts(
        [name], next((g for g in found.groups if g.columns == [name] and g.is_clear), None)
    )


def _stem(pattern: str) -> str:
    return (
        folded(pattern.partition("[")[0] if pattern.endswith("*]") else pattern)
        .replace("*", "")
        .strip()
    )
