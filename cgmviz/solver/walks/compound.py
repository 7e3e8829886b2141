"""Walks made of others: in turn, or as alternatives."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from itertools import accumulate
from typing import Any

import numpy as np

from cgmviz import progress
from cgmviz.arrays import Bools, Floats, Ints
from cgmviz.lazy import cached_property
from cgmviz.solver.walks.base import Hops, Plan, Rows, Walk, choose, ratio, scale_rows
from cgmviz.solver.walks.plans import added, glued
from cgmviz.solver.walks.windows import Spline, Windows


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

    def sample(self, start: Ints, must_move: Bools, rng: np.random.Generator) -> Hops:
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
            moves.append(made.made_by(people).retimed(partial(self._overall, index)))
            cells, owing = moves[-1].moves.ends(cells), owing & ~now
        return Hops.joined(moves)

    @property
    def spline(self) -> Spline:
        splines = [leg.spline for leg in self.legs]
        knots = [self._overall(index, one.knots[1:]) for index, one in enumerate(splines)]
        return Spline(np.concatenate([[0], *knots]), max(one.points for one in splines))

    def during(self, mass: Floats, windows: Windows) -> Plan:
        masses, plans = self._masses(mass), []
        firsts = np.searchsorted(self.knots[1:-1], windows.starts, "right")
        lasts = np.maximum(np.searchsorted(self.knots[1:-1], windows.ends), firsts)
        for k, weight in enumerate(windows.weights):
            window = Windows.single(windows.starts[k], windows.ends[k])
            crossed = range(firsts[k], lasts[k] + 1)
            starts = [weight * masses[index] for index in crossed]
            parts = [
                self.legs[index].during(start, window.retimed(partial(self._own, index)))
                for index, start in zip(crossed, starts, strict=True)
            ]
            plans.append(glued(parts, starts[1:]))
        return added(len(mass), plans)

    def passes(self, mass: Floats, windows: Windows) -> Rows:
        parts = [
            leg.passes(start, windows.retimed(partial(self._own, index)))
            for index, (leg, start) in enumerate(zip(self.legs, self._masses(mass), strict=True))
        ]
        return partial(added_rows, parts)

    def _masses(self, mass: Floats) -> list[Floats]:
        """Where `mass` is as each leg begins."""
        return list(accumulate(self.legs[:-1], lambda mass, leg: leg.push(mass), initial=mass))

    def _overall(self, index: int, ts: Floats) -> Floats:
        return self.knots[index] + ts * (self.knots[index + 1] - self.knots[index])

    def _own(self, index: int, ts: Floats) -> Floats:
        return np.interp(ts, self.knots[index : index + 2], [0, 1])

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

    def sample(self, start: Ints, must_move: Bools, rng: np.random.Generator) -> Hops:
        weights = self.chances[:, start]
        if must_move.any():
            weights *= np.where(must_move, [walk.moving[start] for walk in self.walks], 1)
        taken, moves = choose(weights.T, np.arange(len(start)), rng), []
        for index, walk in enumerate(self.walks):
            people = np.flatnonzero(taken == index)
            made = walk.sample(start[people], must_move[people], rng)
            moves.append(made.made_by(people))
        return Hops.joined(moves)

    @property
    def spline(self) -> Spline:
        splines = [walk.spline for walk in self.walks]
        knots = np.unique(np.concatenate([one.knots for one in splines]))
        return Spline(knots, max(one.points for one in splines))

    def during(self, mass: Floats, windows: Windows) -> Plan:
        return added(len(mass), [walk.during(p * mass, windows) for p, walk in self._parts])

    def passes(self, mass: Floats, windows: Windows) -> Rows:
        return partial(added_rows, [walk.passes(p * mass, windows) for p, walk in self._parts])

    @property
    def _parts(self) -> list[tuple[Floats, Walk]]:
        return list(zip(self.chances, self.walks, strict=True))


def added_rows(parts: Sequence[Rows], cells: Ints) -> Any:
    """The sum of these rows of several matrices."""
    return sum((part(cells) for part in parts[1:]), parts[0](cells))
