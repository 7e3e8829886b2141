"""The entries of a plan, found a few rows at a time."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import sparse

from cgmviz import progress
from cgmviz.arrays import Floats, Ints
from cgmviz.solver.walks.base import Plan
from cgmviz.solver.walks.plans import rows_of

# Origins, destinations and amounts.
Triples = tuple[Ints, Ints, Floats]

# Dense rows are found this many at a time, which keeps them in the processor's cache.
_BATCH = 32
# Destinations are dealt into this many groups, to bound the rows.
_GROUPS = 16


@dataclass(frozen=True, eq=False)
class Entries:
    """`seen` holds the diagonal of `plan`, with NaN until a row has been computed."""

    plan: Plan
    seen: Floats

    def rows(self, cells: Ints) -> Iterator[tuple[Ints, Any]]:
        """Batches of `cells`, each with its rows, which are sparse if the plan is."""
        step = len(self.seen) if sparse.issparse(self.plan) else _BATCH
        for start in range(0, len(cells), step):
            progress.report(start / len(cells))
            batch = cells[start : start + step]
            with np.errstate(under="ignore"):
                rows = rows_of(self.plan, batch)
            self.seen[batch] = rows[np.arange(len(batch)), batch]
            yield batch, rows

    def diagonal(self) -> Floats:
        for _ in self.rows(np.flatnonzero(np.isnan(self.seen))):
            pass
        return self.seen

    def off_diagonal(self) -> Iterator[Triples]:
        """Every positive entry between different states."""
        return (_moves(rows, cells, 0) for cells, rows in self.rows(np.arange(len(self.seen))))

    def largest(self, count: int) -> Triples:
        """The `count` largest of those. Rows come in order of a bound, until none can count."""
        bound = self._bounds()
        order = np.argsort(-bound, kind="stable")[: max(np.count_nonzero(bound), 1)]
        found: list[Triples] = []
        held, weakest = 0, 0.0
        for cells, rows in self.rows(order):
            found.append(_moves(rows, cells, weakest))
            # Sorting out the largest is put off until it halves what is held.
            if (held := held + len(found[-1][2])) >= count + (count if weakest else 0):
                found, held = [_largest(found, count)], count
                weakest = found[0][2][-1]
            if bound[cells[-1]] <= weakest:
                break
        return _largest(found, count)

    def _bounds(self) -> Floats:
        """No entry exceeds its origin's flow into a group of destinations that holds it.

        Grouping by each digit of a shuffled number parts every destination from the origin itself
        at least once.
        """
        size = len(self.seen)
        numbers, bound = np.random.default_rng(0).permutation(size), np.zeros(size)
        while numbers.any():
            numbers, group = np.divmod(numbers, _GROUPS)
            by_group = np.array(self.plan @ np.eye(_GROUPS)[group])
            by_group[np.arange(size), group] = 0
            bound = np.maximum(bound, by_group.max(axis=1))
        return bound


def largest_moves(rows: Floats, cells: Ints, count: int) -> Triples:
    """The largest positive entries off the diagonal among rows `cells` of a plan, largest first."""
    return _largest([_moves(rows, cells, 0)], count)


def _moves(rows: Any, cells: Ints, above: float) -> Triples:
    if sparse.issparse(rows):
        row, destinations, amounts = sparse.find(rows)
    else:
        row, destinations = np.nonzero(rows > above)
        amounts = rows[row, destinations]
    kept = (cells[row] != destinations) & (amounts > above)
    return cells[row[kept]], destinations[kept], amounts[kept]


def _largest(parts: list[Triples], count: int) -> Triples:
    origins, destinations, amounts = (np.concatenate(column) for column in zip(*parts, strict=True))
    top = np.arange(len(amounts))
    if count < len(amounts):
        top = np.sort(np.argpartition(amounts, -count)[-count:])
    top = top[np.argsort(-amounts[top], kind="stable")]
    return origins[top], destinations[top], amounts[top]
