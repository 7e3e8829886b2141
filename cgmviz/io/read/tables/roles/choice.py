"""Lists a table's complete readings, and takes one only if the others are clearly worse."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import Any

from cgmviz.errors import InputError
from cgmviz.io.read.content import Table, is_function
from cgmviz.io.read.options import Reading
from cgmviz.io.read.tables.places.locators import Locator
from cgmviz.io.read.tables.roles import counts, matching, places, times
from cgmviz.io.read.tables.roles.counts import Counts, NumberColumns
from cgmviz.io.read.tables.roles.evidence import CLEAR, Candidate, Placed
from cgmviz.io.read.values.numbers import is_numeric
from cgmviz.text import listed

_FEW_REPEATS = 0.85


@dataclass(frozen=True, eq=False)
class Roles:
    """One complete reading. `fit` is what the rows say of its parts together."""

    placed: Placed
    place: Candidate[Locator]
    time: Candidate[list[str]]
    count: Candidate[Counts]
    fit: float

    @property
    def weight(self) -> float:
        return self.place.weight + self.time.weight + self.count.weight + self.fit

    def part(self, role: str) -> Candidate[Any]:
        candidate: Candidate[Any] = getattr(self, role)
        return candidate


Ask = Callable[[str, list[Roles]], InputError]
"""Makes the question about a role, from the best reading for each of its candidates."""


def choose_roles(table: Table, outlines: Table | None, ask: Ask, reading: Reading) -> Roles:
    readings = sorted(_readings(table, outlines, reading), key=lambda roles: -roles.weight)
    if not readings:
        raise InputError(
            f"{table.name!r} has no column of counts: besides place and time, none of "
            f"{listed(table.columns, 12)} holds numbers. Add the file with the counts, or name "
            "their column with `count`."
        )
    best = readings[0]
    for role in ("place", "time", "count"):
        by_label = {roles.part(role).label: roles for roles in reversed(readings)}
        ways = [roles for roles in readings if by_label[roles.part(role).label] is roles]
        if role == "time":
            ways = [best, *(way for way in ways[1:] if not _says_no_more(way, best))]
        close = len(ways) > 1 and ways[1].weight > best.weight - CLEAR
        if close or _is_weak(role, best):
            raise ask(
                role, [w for w in ways if role != "time" or w.weight > best.weight - 2 * CLEAR]
            )
        if role == "count":
            _note_others(best, ways[1:], reading)
        readings = [r for r in readings if r.part(role).label == best.part(role).label]
    return best


def _readings(table: Table, outlines: Table | None, reading: Reading) -> Iterator[Roles]:
    candidates = places.place_candidates(table, outlines, reading)
    dated = times.time_columns(table, reading) if reading.options.time is None else []
    numbers = NumberColumns.of(table, reading)
    given = counts.given_counts(table, numbers, reading)
    patterns = [group.pattern for group in numbers.groups if len(group.columns) > 1]
    free = [n for n in numbers.single if not all(n in one.value.columns for one in candidates)]
    reading.offers["count"] = [*patterns, *free, counts.ROWS]
    for place in candidates:
        placed = Placed(table, place.value, places.other_end(table, place.value, reading))
        ways = times.time_candidates(placed, dated, reading)
        most = max(placed.slots(time.value) for time in ways) if len(ways) > 1 else 0
        for time in ways:
            series = _share_in_series(placed, time.value, len(candidates) > 1)
            if (
                series >= _FEW_REPEATS
                and placed.other_end
                and is_numeric(table, placed.other_end[0])
            ):
                placed = Placed(table, place.value)  # Its counts only happen to be ids too.
            if given is None:
                found = counts.count_candidates(placed, time.value, numbers, reading)
            else:
                alone = len(given.columns) == 1 and time.value
                found = [Candidate(replace(given, series=None) if alone else given, CLEAR, "", {})]
            best = max(found, key=lambda count: count.weight, default=None)
            counted = best is not None and bool(best.value.columns)
            fit = times.fit(placed, time.value, most, counted) if most else 0.0
            fit += 1.5 * CLEAR * (series == 1)
            yield from (Roles(placed, place, time, count, fit) for count in found)


def _share_in_series(placed: Placed, time: list[str], contested: bool) -> float:
    """How nearly ids that have a rival give each cell one row for each time, as trips never do."""
    table, names = placed.table, placed.locator.columns + placed.other_end
    if not placed.joined or not (contested or placed.other_end):
        return 0
    if any(matching.names_an_end(table, name) for name in names):
        return 0
    return placed.slots(time) / len(table.frame) * (placed.fill(time) > 0.5)


def _says_no_more(way: Roles, best: Roles) -> bool:
    """Whether a time follows from the best, as a year does from a date."""
    if way.weight <= best.weight - 2 * CLEAR:
        return True
    return is_function(best.placed.moments(best.time.value), best.placed.moments(way.time.value))


def _is_weak(role: str, best: Roles) -> bool:
    """Whether even the only candidate is too much of a guess."""
    if role == "place":
        return (
            best.place.weight <= places.UNNAMED
            and "x" in best.place.keywords
            and not best.placed.table.headless
        )
    return role == "count" and best.count.weight < counts.PLAUSIBLE


def _note_others(best: Roles, others: list[Roles], reading: Reading) -> None:
    chosen = best.count.value
    names = [o.count.value.shown for o in others if o.count.value.columns and o.count.weight > 1]
    if names and chosen.columns:
        reading.note(f"Took {chosen.shown!r} as the counts, and not {listed(names)}.")
