"""A kernel applied several times in a row, with each application normalised on its own."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import reduce

import numpy as np

from cgmviz.arrays import Floats
from cgmviz.lazy import cached_property
from cgmviz.solver.kernels.base import CurvatureModel, ForwardPass, Kernel, Transition
from cgmviz.solver.walks.base import Walk
from cgmviz.solver.walks.compound import InTurn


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

    def h_transform(
        self, potential: Floats, near: _Product | None = None, trial: bool = False
    ) -> _Product:
        legs: list[Transition] = []
        for index in reversed(range(self.count)):
            similar = near.legs[index] if near else None
            legs.append(self.factor.h_transform(potential, similar, trial))
            potential = legs[-1].log_sums
        return _Product(legs[::-1], potential)

    def best_reachable(self, values: Floats) -> Floats:
        for _ in range(self.count):
            values = self.factor.best_reachable(values)
        return values

    def curvature_model(self) -> CurvatureModel:
        return self.factor.curvature_model()


@dataclass(frozen=True, eq=False)
class _Product:
    legs: Sequence[Transition]
    log_sums: Floats

    def carry(self, mass: Floats) -> _ProductPass:
        passes = []
        for leg in self.legs:
            passes.append(leg.carry(mass))
            mass = passes[-1].arrived
        return _ProductPass(passes, mass)

    @cached_property
    def walk(self) -> Walk:
        return _evenly([leg.walk for leg in self.legs])


@dataclass(frozen=True, eq=False)
class _ProductPass:
    legs: Sequence[ForwardPass]
    arrived: Floats

    def frames(self, ts: Floats) -> Floats:
        count = len(self.legs)
        leg_of = np.minimum((ts * count).astype(int), count - 1)
        frames = np.empty((len(ts), len(self.arrived)))
        for index in np.unique(leg_of):
            inside = leg_of == index
            frames[inside] = self.legs[index].frames(ts[inside] * count - index)
        return frames

    def shortened(self, neglect: float) -> Walk:
        return _evenly([leg.shortened(neglect) for leg in self.legs])

    def flux(self) -> Floats:
        return reduce(np.add, (leg.flux() for leg in self.legs))


def _evenly(legs: Sequence[Walk]) -> Walk:
    return InTurn(legs, np.arange(len(legs) + 1) / len(legs))
