"""One point of the barycenter's dual: a plan from each histogram, and how far they agree."""

from __future__ import annotations

import math

import numpy as np

from cgmviz.arrays import Floats
from cgmviz.solver.barycenter.kernel import FLOOR_DEPTH, TruncatedKernel
from cgmviz.solver.barycenter.plan import STALE_DRIFT, GibbsPlan
from cgmviz.solver.barycenter.problem import BarycenterProblem
from cgmviz.solver.barycenter.support import Support

# By the cost's power. Rough kernels drop what single precision would lose beside a row's largest
# entry. Under the squared cost depth adds few entries, and saves many misled steps.
_ROUGH_DEPTH = {1: 18.0, 2: 36.0}
# Each entry that an exact kernel drops is below the tolerance over this many times the cells. The
# plans' `neglected` then comes to a tenth of the tolerance or so.
_MARGIN = 20.0


class DualIterate:
    """The `plans` under potentials g_k with Σ w_k g_k = 0.

    `mismatch` is at least the L1 distance between any two plans' arrivals. `excess`, (k - 1, n),
    is the arrivals of each later plan less those of the first.
    """

    def __init__(self, plans: list[GibbsPlan], weights: Floats) -> None:
        self.plans, self.weights = plans, weights
        self.arrivals = np.array([plan.arrivals for plan in plans])
        self.most = self.arrivals.max(axis=0)
        self.spread = self.most - self.arrivals.min(axis=0)
        self.mismatch = float(self.spread.sum())
        self.excess = self.arrivals[1:] - self.arrivals[0]

    @classmethod
    def at(cls, problem: BarycenterProblem, potentials: Floats, rough: bool = False) -> DualIterate:
        """The point `potentials`, on new kernels. Small maps get exact ones even if `rough`."""
        plans = []
        for shares, potential in zip(problem.histograms, potentials, strict=True):
            support = Support(shares, problem.ground)
            precision: type = np.float64
            if support.dense:
                depth = FLOOR_DEPTH[precision]
            elif rough:
                depth, precision = _ROUGH_DEPTH[problem.ground.power], np.float32
            else:
                depth = math.log(_MARGIN * problem.ground.size / min(problem.tolerance, 1))
                # With this much more, a kernel is right for as long as it is not stale.
                depth += STALE_DRIFT * (problem.cautious or problem.ground.squared)
            kernel = TruncatedKernel(support, problem.epsilon, potential, depth, precision)
            plans.append(GibbsPlan(kernel))
        return cls(plans, problem.weights)

    @property
    def potentials(self) -> Floats:
        return np.array([plan.potential for plan in self.plans])

    @property
    def rough(self) -> bool:
        return self.plans[0].kernel.precision is np.float32

    @property
    def neglected(self) -> float:
        return sum(plan.neglected for plan in self.plans)

    def rise_from(self, other: DualIterate) -> float:
        """The change in the dual objective."""
        return float(self.weights @ list(map(GibbsPlan.rise_from, self.plans, other.plans)))

    def slope(self, step: Floats) -> float:
        """The rate at which the dual objective changes along the (k, n) `step`."""
        return float(np.vdot(self.weights[1:, None] * step[1:], self.excess))

    def moved(self, step: Floats) -> DualIterate:
        plans = [plan.moved(part) for plan, part in zip(self.plans, step, strict=True)]
        return DualIterate(plans, self.weights)

    def projected(self, slight: float) -> DualIterate:
        """The point after one Bregman projection, which leaves arrivals far below `slight` alone.

        This is the iteration of Benamou, Carlier, Cuturi, Nenna and Peyré (2015), *Iterative
        Bregman projections for regularized transportation problems*.
        """
        logs = np.log(self.arrivals + slight)
        return self.moved(self.weights @ logs - logs).fresh()

    def fresh(self) -> DualIterate:
        """This point, with any stale kernel rebuilt."""
        plans = [plan.fresh() for plan in self.plans]
        return self if plans == self.plans else DualIterate(plans, self.weights)

    def rebuilt(self) -> DualIterate:
        return DualIterate([plan.rebuilt() for plan in self.plans], self.weights)
