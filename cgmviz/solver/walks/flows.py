"""The entries of a plan, found a few rows at a time."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from cgmviz import progress
from cgmviz.arrays import Floats, Ints
from cgmviz.solver.walks.base import Plan, ratio
from cgmviz.solver.walks.plans import ROWS_AT_ONCE, rows_of

# Origins, destinations and amounts.
Triples = tuple[Ints, Ints, Floats]

# Destinations are dealt into this many groups, to bound the rows. It must be a prime.
_GROUPS = 17
# Up to this many rows are found one by one. More share their products.
_FEW_ROWS = 512
# Each tile of origins takes a product to find its reach, but a large one reaches further.
_TILES_PER_ROOT = 2
# A tile's reach leaves out this share of one row, a tenth of what a solve may be off by.
_BEYOND_REACH = 1e-9


@dataclass(frozen=True, eq=False)
class Entries:
    """The entries of `plan`, whose last state is the outside.

    `seen` holds its diagonal, with NaN until a row has been computed. `places` locates the cells
    if rows are costly, so that they should share their products.
    """

    plan: Plan
    seen: Floats
    places: Floats | None

    def diagonal(self) -> Floats:
        for _ in self._moves(np.flatnonzero(np.isnan(self.seen))):
            pass
        return self.seen

    def off_diagonal(self) -> Iterator[Triples]:
        """Every positive entry between different states."""
        return self._moves(np.arange(len(self.seen)))

    def largest(self, count: int) -> Triples:
        """The `count` largest of those, in any order. A bound rules out most rows."""
        bound = self._bounds()
        order = np.argsort(-bound, kind="stable")
        found: list[Triples] = [(order[:0], order[:0], bound[:0])]
        held, weakest = 0, 0.0
        # The first rows raise `weakest`, and may rule out all the others.
        stages = ROWS_AT_ONCE * 4 ** np.arange(6)
        for cells in np.split(order, stages[(count / 8 < stages) & (stages < len(order))]):
            for origins, destinations, amounts in self._moves(cells[bound[cells] > weakest]):
                kept = amounts > weakest
                found.append((origins[kept], destinations[kept], amounts[kept]))
                # Sorting out the largest is put off until it halves what is held.
                if (held := held + len(found[-1][2])) >= count + count * (weakest > 0):
                    found, held = [_largest(found, count)], count
                    weakest = found[0][2].min()
        return _largest(found, count)

    def _moves(self, states: Ints) -> Iterator[Triples]:
        shared = self.places is not None and len(states) > _FEW_ROWS
        for origins, destinations, amounts in (self._probed if shared else self._singly)(states):
            stay = origins == destinations
            self.seen[origins[stay]] = amounts[stay]
            yield origins[~stay], destinations[~stay], amounts[~stay]
        self.seen[states] = np.nan_to_num(self.seen[states])

    def _singly(self, states: Ints) -> Iterator[Triples]:
        step = len(self.seen) if sparse.issparse(self.plan) else ROWS_AT_ONCE
        for start in range(0, len(states), step):
            progress.report(start / len(states))
            yield _positive(rows_of(self.plan, states[start : start + step]), states[start:])

    def _probed(self, states: Ints) -> Iterator[Triples]:
        """Origins whose people cannot meet share one product (Curtis, Powell and Reid, 1974).

        While trips are short beside the map, the number of products does not grow with it.
        """
        size = len(self.seen)
        outside, cells = size - 1, states[states < size - 1]
        yield from self._singly(states[states == outside])
        leaving = (self.plan @ np.eye(1, size, outside)[0])[cells]
        yield cells[leaving > 0], np.full(np.count_nonzero(leaving), outside), leaving[leaving > 0]
        # Each origin sends one person, so that a full cell does not drown a nearly empty one.
        people = self.plan @ np.ones(size)
        weights, tiles = ratio(np.ones(size), people * (people > 1e-200)), self._tiles(cells)
        rounds = self._rounds(tiles, weights)
        for done, owner in enumerate(rounds):
            reached, own = np.flatnonzero(owner >= 0), tiles[np.unique(owner[owner >= 0])]
            for first in range(0, tiles.shape[1], ROWS_AT_ONCE):
                progress.report(done / len(rounds))
                turns = slice(first, first + ROWS_AT_ONCE)
                arrivals = self._pushed(own[:, turns], weights)[:, reached]
                origins = tiles[owner[reached], turns].T
                turn, where = np.nonzero((arrivals > 0) & (origins >= 0))
                origins = origins[turn, where]
                yield origins, reached[where], arrivals[turn, where] * people[origins]

    def _tiles(self, cells: Ints) -> Ints:
        """Rows of cells that lie together, filled up with -1."""
        from scipy.spatial import KDTree

        assert self.places is not None
        count = 2 ** round(math.log2(_TILES_PER_ROOT * math.sqrt(len(cells))))
        parts = np.array_split(cells[KDTree(self.places[cells]).indices], count)
        return np.array(
            [np.append(part, [-1] * (len(parts[0]) - len(part))) for part in parts], np.intp
        )

    def _rounds(self, tiles: Ints, weights: Floats) -> list[Ints]:
        """Sets of tiles whose reaches do not overlap, each as the tile that reaches each cell."""
        rounds: list[Ints] = []
        for first in range(0, len(tiles), ROWS_AT_ONCE):
            progress.check()
            pushed = self._pushed(tiles[first : first + ROWS_AT_ONCE].T, weights)
            for tile, arrivals in enumerate(pushed[:, :-1], first):
                reach = np.flatnonzero(arrivals > _BEYOND_REACH / len(arrivals))
                reach = reach[np.argsort(arrivals[reach])]
                reach = reach[np.cumsum(arrivals[reach]) > _BEYOND_REACH]
                free = next((owner for owner in rounds if (owner[reach] < 0).all()), None)
                if free is None:
                    rounds.append(free := np.full(len(arrivals), -1, np.intp))
                free[reach] = tile
        return rounds

    @np.errstate(under="ignore")
    def _pushed(self, origins: Ints, weights: Floats) -> Floats:
        """For each column of `origins`, the weighted sum of those rows of the plan."""
        sources = np.zeros((len(weights), origins.shape[1]), order="F")
        sources[origins, np.arange(origins.shape[1])] = weights[origins] * (origins >= 0)
        return np.asarray(self.plan.T @ sources).T

    def _bounds(self) -> Floats:
        """No entry exceeds its origin's flow into a group of destinations that holds it.

        Each state is a polynomial of degree below m, and its value at x is its group in round x.
        Two states thus part in m of 2m - 1 rounds (Reed and Solomon, 1960), so the median holds.
        """
        size = len(self.seen)
        terms = math.ceil(math.log(size + 1, _GROUPS))
        numbers = np.random.default_rng(0).permutation(size)
        digits, bounds = np.unravel_index(numbers, (_GROUPS,) * terms), []
        for x in range(2 * terms - 1):
            group = sum(digit * x**power for power, digit in enumerate(digits)) % _GROUPS
            by_group = np.array(self.plan @ np.eye(_GROUPS)[:, group].T)
            by_group[np.arange(size), group] = 0
            bounds.append(by_group.max(axis=1))
        return np.asarray(np.median(bounds, axis=0))


def largest_moves(rows: Floats, cells: Ints, count: int) -> Triples:
    """The largest positive entries off the diagonal among rows `cells` of a plan, largest first."""
    origins, destinations, amounts = _positive(rows, cells)
    away = origins != destinations
    found = _largest([(origins[away], destinations[away], amounts[away])], count)
    order = np.argsort(-found[2], kind="stable")
    return found[0][order], found[1][order], found[2][order]


def _positive(rows: Floats | sparse.csr_array, states: Ints) -> Triples:
    row, destinations = (rows > 0).nonzero()
    return states[row], destinations, rows[row, destinations] if len(row) else np.empty(0)


def _largest(parts: list[Triples], count: int) -> Triples:
    origins, destinations, amounts = (np.concatenate(column) for column in zip(*parts, strict=True))
    top = np.argpartition(amounts, -count)[-count:] if count < len(amounts) else slice(None)
    return origins[top], destinations[top], amounts[top]
