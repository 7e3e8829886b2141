"""A conditioned chain by uniformisation (Jensen, 1953).

With λ the largest exit rate and M = Q + λI ≥ 0, exp(tQ) = exp(-λt) exp(tM).
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from cgmviz.arrays import Floats
from cgmviz.errors import InputError
from cgmviz.lazy import cached_property
from cgmviz.solver.kernels.taylor import ROUTES_TOO_LONG, TaylorSeries
from cgmviz.solver.walks.continuous import Jumps, Uniformised

# Sums above this are about to overflow.
_LARGEST = 1e300


@dataclass(frozen=True, eq=False)
class UniformisedTransition:
    """P = diag(weights) exp(M) diag(ahead.start), where `ahead` is the backward series."""

    jumps: Jumps
    ahead: TaylorSeries
    weights: Floats
    log_sums: Floats

    def carry(self, mass: Floats) -> UniformisedPass:
        behind = TaylorSeries.of(self.jumps.forward, mass * self.weights, probe=self.ahead.start)
        # Half-way along a route of h hops, this message is about 2ʰ.
        if not behind.total.max() < _LARGEST:
            raise InputError(ROUTES_TOO_LONG)
        return UniformisedPass(self, behind)

    @cached_property
    def walk(self) -> Uniformised:
        return Uniformised(self.jumps, self.ahead.start, self.weights, self.ahead.count)


@dataclass(frozen=True, eq=False)
class UniformisedPass:
    """A frame is the product of the messages from the start, `behind`, and from the end."""

    transition: UniformisedTransition
    behind: TaylorSeries

    @cached_property
    def arrived(self) -> Floats:
        return self.behind.total * self.transition.ahead.start

    def frames(self, ts: Floats) -> Floats:
        frames = self.behind.at(ts)
        frames *= self.transition.ahead.at(1 - ts)
        return frames

    def shortened(self, neglect: float) -> Uniformised:
        by_jump_count = self.behind.probed
        count = max(2, int((np.cumsum(by_jump_count[::-1]) > neglect).sum()))
        return replace(self.transition.walk, terms=count)

    def flux(self) -> Floats:
        behind, ahead = self.behind.samples, self.transition.ahead.samples[::-1]
        return self.transition.jumps.flux(behind, ahead) / len(behind)
