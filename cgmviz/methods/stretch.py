"""The movement between any two times of a series."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from cgmviz import progress
from cgmviz.arrays import Floats, Ints
from cgmviz.lazy import cached_property
from cgmviz.methods.chains.outside import closed_ratio
from cgmviz.methods.movement import Movement
from cgmviz.methods.pair import TOTALS_DIFFER, notes_on_totals
from cgmviz.methods.paths import Paths
from cgmviz.methods.result import Interpolation
from cgmviz.model import Snapshots, Space
from cgmviz.solver.walks.base import Plan, ratio
from cgmviz.solver.walks.plans import as_plan


class Piece(NamedTuple):
    """The part of `result` from t = `start` to `end`."""

    result: Interpolation
    start: float
    end: float


class Stretch(Movement):
    """Who goes where between two times of a series, with the questions of an `Interpolation`.

    At a snapshot, where a person goes next depends only on their cell.

    Attributes
    ----------
    start, end : number or date
        The two times.
    data : Snapshots
        The whole series.
    method : Method
        What `reconstruct` was given.
    notes : tuple of str
        What was assumed in its intervals.
    """

    def __init__(
        self,
        data: Snapshots,
        method: Any,
        times: tuple[Any, Any],
        pieces: Sequence[Piece],
        draw: Callable[[int], Paths],
    ) -> None:
        self.data, self.method, (self.start, self.end) = data, method, times
        self._pieces, self._draw = pieces, draw
        self._slow_rows = pieces[0].result._slow_rows
        self.has_flows = pieces[0].result.has_flows

    def __repr__(self) -> str:
        first, last = map(self.data.timeline.label, (self.start, self.end))
        return f"Stretch({first} to {last}, {self.space.size:,} cells)"

    @property
    def space(self) -> Space:
        return self.data.space

    @property
    def notes(self) -> tuple[str, ...]:
        own = notes_on_totals(*self._totals, self.space) if self.has_flows else ()
        said = (note for result, *_ in self._pieces for note in result.notes)
        return own + tuple(
            dict.fromkeys(note for note in said if not note.startswith(TOTALS_DIFFER))
        )

    @cached_property
    def _totals(self) -> tuple[float, float]:
        (first, start, _), (last, _, end) = self._pieces[0], self._pieces[-1]
        return first._present(start), last._present(end)

    @property
    def growth(self) -> float:
        return 1.0 if self.space.network.outside else self._totals[1] / self._totals[0]

    @property
    def _units(self) -> list[float]:
        """How many people a share of 1 stands for in each piece."""
        closed = not self.space.network.outside
        return [self._totals[0] if closed else piece.result.totals[0] for piece in self._pieces]

    @cached_property
    def _tables(self) -> list[Plan]:
        pieces = zip(self._pieces, self._units, strict=True)
        return [result._table_during(start, end, unit) for (result, start, end), unit in pieces]

    @cached_property
    def _handed_on(self) -> list[Floats]:
        """The people in each cell where two pieces meet."""
        return [(table @ np.ones(self.space.size + 1))[:-1] for table in self._tables[1:]]

    def _table(self) -> Plan:
        if len(self._tables) == 1:
            return self._tables[0]
        return as_plan(
            self.space.size + 1,
            lambda values: self._backwards(values)[-1],
            lambda weights: self._forwards(weights)[-1],
        )

    def _forwards(self, weights: Floats) -> list[Floats]:
        return _through([table.T for table in self._tables], self._handed_on, weights)

    def _backwards(self, values: Floats) -> list[Floats]:
        return _through(self._tables[::-1], self._handed_on[::-1], values)

    def _traffic(self, first: Floats | None, last: Floats | None) -> sparse.csr_array:
        count = len(self._pieces)
        firsts = [None] * count if first is None else self._forwards(first)
        lasts = [None] * count if last is None else self._backwards(last)[-2::-1]
        carried = self._carried() if first is None else np.ones((count, self.space.size))
        total = sparse.csr_array((self.space.size,) * 2)
        for k, ((result, start, end), unit) in enumerate(
            zip(self._pieces, self._units, strict=True)
        ):
            with progress.part(k, count):
                passes = result._traffic_during(start, end, firsts[k], lasts[k])
            total += sparse.diags_array(unit * carried[k]) @ passes
        return total

    def _carried(self) -> Floats:
        """For each piece and cell, the people who reach its part of the map, over those fitted.

        They differ where a noise model changes the total behind a barrier.
        """
        network, size = self.space.network, self.space.size
        carried = np.ones((len(self._pieces), size))
        if network.cut_off.any():
            reached = self._forwards(np.ones(size + 1))[1:]
            for row, weights, people in zip(carried[1:], reached, self._handed_on, strict=False):
                row[:] = closed_ratio(network, weights[:-1] * people, people)
        return carried

    def _sample(self, count: int) -> tuple[Ints, Ints, float]:
        paths = self._draw(count)
        scale = self._units[0] / self._pieces[0].result.totals[0]
        return paths.cells_at(self.start), paths.cells_at(self.end), paths.people * scale


def _through(tables: Sequence[Plan], between: Sequence[Floats], values: Floats) -> list[Floats]:
    """The values that each of `tables` is given in turn, and last the product of them all.

    Between two tables a cell's value is the mean over its people. The outside's stays as it is,
    and what each table sends there adds up.
    """
    given, outside = [values], 0.0
    for table, people in zip(tables, [*between, None], strict=True):
        product = np.array(table @ given[-1])
        outside = outside + product[-1]
        if people is None:
            product[-1] = outside
        else:
            product[:-1], product[-1] = ratio(product[:-1].T, people).T, values[-1]
        given.append(product)
    return given
