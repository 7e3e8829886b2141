"""A kernel applied several times in a row, with each application normalised on its own."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, reduce

import numpy as np

from cgmviz.arrays import Floats
from cgmviz.solver.kernel import Kernel, Operator, Passage, Steering, Transition


@dataclass(frozen=True, eq=False)
class ProductKernel:
    """`factor` to the power `count`."""

    factor: Kernel
    count: int

    @property
    def size(self) -> int:
        return self.factor.size

    @cached_property
    def transposed(self) -> ProductKernel:
        return ProductKernel(self.factor.transposed, self.count)

    def condition(self, potential: Floats, near: _Product | None = None) -> _Product:
        legs: list[Transition] = []
        for index in reversed(range(self.count)):
            legs.append(self.factor.condition(potential, near.legs[index] if near else None))
            potential = legs[-1].log_sums
        return _Product(legs[::-1], potential)

    def best_reachable(self, values: Floats) -> Floats:
        return _in_turn([self.factor.best_reachable] * self.count)(values)

    def steering(
        self, flux: Floats, arrived: Floats, diagonal: Floats, damping: Floats
    ) -> Steering:
        return self.factor.steering(flux, arrived, diagonal, damping)


@dataclass(frozen=True, eq=False)
class _Product:
    legs: Sequence[Transition]
    log_sums: Floats

    def carry(self, mass: Floats) -> _ProductPassage:
        passages = []
        for leg in self.legs:
            passages.append(leg.carry(mass))
            mass = passages[-1].arrived
        return _ProductPassage(passages, mass)

    def pull(self, values: Floats) -> Floats:
        return _in_turn([leg.pull for leg in reversed(self.legs)])(values)

    def push(self, mass: Floats) -> Floats:
        return _in_turn([leg.push for leg in self.legs])(mass)

    def staying(self) -> Floats:
        return reduce(np.multiply, (leg.staying() for leg in self.legs))


@dataclass(frozen=True, eq=False)
class _ProductPassage:
    legs: Sequence[Passage]
    arrived: Floats

    def frames(self, ts: Floats) -> Floats:
        count = len(self.legs)
        leg_of = np.minimum((ts * count).astype(int), count - 1)
        frames = np.empty((len(ts), len(self.arrived)))
        for index in np.unique(leg_of):
            inside = leg_of == index
            frames[inside] = self.legs[index].frames(ts[inside] * count - index)
        return frames

    def shortened(self, neglect: float) -> tuple[Operator, Operator]:
        pulls, pushes = zip(*(leg.shortened(neglect) for leg in self.legs), strict=True)
        return _in_turn(pulls[::-1]), _in_turn(pushes)

    def flux(self) -> Floats:
        return reduce(np.add, (leg.flux() for leg in self.legs))


def _in_turn(operators: Sequence[Operator]) -> Operator:
    return lambda block: reduce(lambda value, operator: operator(value), operators, block)
