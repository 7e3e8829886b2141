"""Walks made of others: in turn, as alternatives, or on another clock."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from cgmviz import progress
from cgmviz.arrays import Bools, Floats, Ints
from cgmviz.lazy import cached_property
from cgmviz.solver.walks.base import Moves, Walk, choose, ratio, scale_rows

# Halving [0, 1] this often finds a time to within 1e-12.
_BISECTIONS = 40


@dataclass(frozen=True, eq=False)
class InTurn:
    """Leg k runs from time `knots[k]` to `knots[k + 1]`, and starts where the last one ended."""

    legs: Sequence[Walk]
    knots: Floats

    def pull(self, values: Floats) -> Floats:
        for leg in reversed(self.legs):
            values = leg.pull(values)
        return values

    def push(self, mass: Floats) -> Floats:
        for leg in self.legs:
            mass = leg.push(mass)
        return mass

    @property
    def staying(self) -> Floats:
        return np.asarray(np.prod([leg.staying for leg in self.legs], axis=0))

    @property
    def moving(self) -> Floats:
        return self._moving_from[0]

    def ending(self, weights: Floats) -> InTurn:
        legs = []
        for leg in reversed(self.legs):
            legs.append(leg.ending(weights))
            weights = leg.pull(weights)
        return InTurn(legs[::-1], self.knots)

    def sample(self, start: Ints, must_move: Bools, rng: np.random.Generator) -> Moves:
        cells, owing, moves = start, must_move.copy(), []
        for index, leg in enumerate(self.legs):
            progress.report(index / len(self.legs))
            # Of those who must move and have not, some do so now and the rest sit this leg out.
            now = owing.copy()
            if owing.any():
                chance = ratio(leg.moving, self._moving_from[index])
                now &= rng.random(len(cells)) < chance[cells]
            people = np.flatnonzero(now | ~owing)
            made = leg.sample(cells[people], now[people], rng)
            begin, end = self.knots[index : index + 2]
            moves.append(Moves(people[made.path], begin + (end - begin) * made.time, made.cell))
            cells, owing = moves[-1].ends(cells), owing & ~now
        return Moves.joined(moves)

    @cached_property
    def _moving_from(self) -> list[Floats]:
        """For each leg, the chance of a move in it or later."""
        chances = [self.legs[-1].moving]
        for leg in reversed(self.legs[:-1]):
            chances.append(leg.moving + leg.staying * chances[-1])
        return chances[::-1]


@dataclass(frozen=True, eq=False)
class Mixture:
    """A person in cell i takes `walks[k]` with the chance `chances[k, i]`."""

    walks: Sequence[Walk]
    chances: Floats

    def pull(self, values: Floats) -> Floats:
        return np.sum([scale_rows(p, walk.pull(values)) for p, walk in self._parts], axis=0)

    def push(self, mass: Floats) -> Floats:
        return np.sum([walk.push(scale_rows(p, mass)) for p, walk in self._parts], axis=0)

    @property
    def staying(self) -> Floats:
        return np.sum([p * walk.staying for p, walk in self._parts], axis=0)

    @property
    def moving(self) -> Floats:
        return np.sum([p * walk.moving for p, walk in self._parts], axis=0)

    def ending(self, weights: Floats) -> Mixture:
        chances = np.array([p * walk.pull(weights) for p, walk in self._parts])
        walks = [walk.ending(weights) for walk in self.walks]
        return Mixture(walks, ratio(chances, chances.sum(axis=0)))

    def sample(self, start: Ints, must_move: Bools, rng: np.random.Generator) -> Moves:
        weights = self.chances[:, start]
        if must_move.any():
            weights *= np.where(must_move, [walk.moving[start] for walk in self.walks], 1)
        taken, moves = choose(weights.T, np.arange(len(start)), rng), []
        for index, walk in enumerate(self.walks):
            people = np.flatnonzero(taken == index)
            made = walk.sample(start[people], must_move[people], rng)
            moves.append(made._replace(path=people[made.path]))
        return Moves.joined(moves)

    @property
    def _parts(self) -> list[tuple[Floats, Walk]]:
        return list(zip(self.chances, self.walks, strict=True))


@dataclass(frozen=True, eq=False)
class TimeChanged:
    """At time t it is where `walk` is at `clock(t)`, which rises from 0 to 1."""

    walk: Walk
    clock: Callable[[Floats], Floats]

    def pull(self, values: Floats) -> Floats:
        return self.walk.pull(values)

    def push(self, mass: Floats) -> Floats:
        return self.walk.push(mass)

    @property
    def staying(self) -> Floats:
        return self.walk.staying

    @property
    def moving(self) -> Floats:
        return self.walk.moving

    def ending(self, weights: Floats) -> TimeChanged:
        return replace(self, walk=self.walk.ending(weights))

    def sample(self, start: Ints, must_move: Bools, rng: np.random.Generator) -> Moves:
        moves = self.walk.sample(start, must_move, rng)
        times = np.ones(len(moves.time))
        for halving in range(1, _BISECTIONS + 1):
            earlier = times - 0.5**halving
            times = np.where(self.clock(earlier) >= moves.time, earlier, times)
        return moves._replace(time=times)
