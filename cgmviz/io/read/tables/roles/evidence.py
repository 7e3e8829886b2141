"""Candidates for a role, and the scale on which their evidence is weighed."""

from dataclasses import dataclass
from typing import Any, Generic, TypeVar

import numpy as np

from cgmviz.arrays import Ints
from cgmviz.io.read.content import FILE, Table, combined
from cgmviz.io.read.limits import MAX_TIMES
from cgmviz.io.read.tables.places import shapes
from cgmviz.io.read.tables.places.joins import Join
from cgmviz.io.read.tables.places.locators import Locator, Shapes, are_points
from cgmviz.io.read.values.vocabulary import informative
from cgmviz.lazy import cached_property

CLEAR = 2.0
"""The lead, in points of evidence, that settles a choice. A point is about a doubling of odds."""

# Places recur if there are at most this many of them for each row.
_RECURRING = 0.75
# Events fill less than this share of all pairs of cell and time.
_SPARSE = 0.25
Value = TypeVar("Value")


@dataclass(frozen=True, eq=False)
class Candidate(Generic[Value]):
    """One way to fill a role. `label` names it in a question, and `keywords` choose it."""

    value: Value
    weight: float
    label: str
    keywords: dict[str, Any]


class Placed:
    """A table under one choice of place. Each fact takes a pass over the rows, on demand."""

    def __init__(self, table: Table, locator: Locator, other_end: tuple[str, ...] = ()) -> None:
        """`other_end` has the columns of a second place, if the rows are trips."""
        self.table, self.locator, self.other_end = table, locator, other_end
        self._moments: dict[tuple[str, ...], Ints] = {}
        self._slots: dict[tuple[str, ...], int] = {}

    @cached_property
    def points(self) -> bool:
        return are_points(self.table, self.locator)

    @cached_property
    def keys(self) -> Ints:
        """A number for each row's place."""
        if self.locator == Shapes():
            return shapes.distinct_shapes(self.table) + 1
        return combined(map(self.table.codes, self.locator.columns))

    @cached_property
    def cells(self) -> int:
        return int(np.count_nonzero(np.bincount(self.keys)))

    @cached_property
    def recurs(self) -> bool:
        """Whether places have several rows, as a long table's cells do and sightings do not."""
        return self.cells <= _RECURRING * len(self.keys)

    def describes(self, column: str) -> bool:
        """Whether a column has one value for each place, though not the same for all."""
        table = self.table
        return (
            table.determines(self.keys, column)
            and len(informative(table.distinct(column)[1][:9])) > 1
        )

    def moments(self, time: list[str]) -> Ints:
        """A number for each row's time, which with no column comes from its file."""
        time = time or [FILE] * (FILE in self.table.frame)
        if (key := tuple(time)) not in self._moments:
            none = np.zeros(len(self.table.frame), np.intp)
            self._moments[key] = combined(map(self.table.codes, time)) if time else none
        return self._moments[key]

    def slots(self, time: list[str]) -> int:
        """How many pairs of place and time the rows have."""
        if (key := tuple(time)) not in self._slots:
            pairs = np.sort(self.moments(time) * (int(self.keys.max()) + 1) + self.keys)
            self._slots[key] = 1 + int(np.count_nonzero(np.diff(pairs)))
        return self._slots[key]

    def fill(self, time: list[str]) -> float:
        """The share of all pairs of place and time that have a row."""
        return self.slots(time) / (self.cells * (int(self.moments(time).max()) + 1))

    def has_events(self, time: list[str]) -> bool:
        """Whether rows have places or times of their own, rather than a series for each cell."""
        if self.points and not self.recurs:
            return self.fill(time) < 1
        times = int(self.moments(time).max()) + 1
        return self.fill(time) < _SPARSE and times > min(len(self.keys) / 2, MAX_TIMES)

    @property
    def joined(self) -> bool:
        return isinstance(self.locator, Join)
