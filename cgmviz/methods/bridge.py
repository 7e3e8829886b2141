"""What the CGM methods share: each is a Markov chain, conditioned on the counts at both ends."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import partial
from typing import ClassVar

import numpy as np

from cgmviz.arrays import Floats
from cgmviz.methods.chains.clock import Clocked
from cgmviz.methods.chains.outside import (
    closed_ratio,
    peopled_gates,
    possible_starts,
    through_gates,
    with_states,
)
from cgmviz.methods.chains.solved import Bridge, require_converged
from cgmviz.methods.fitting import NoisyCounts, check_noise
from cgmviz.methods.pair import Pair, mean_shares
from cgmviz.methods.parameters import Choice
from cgmviz.methods.result import Interpolation
from cgmviz.model import Snapshots, Space
from cgmviz.solver.kernels.base import Kernel
from cgmviz.solver.kernels.outside import AFTER, BEFORE
from cgmviz.solver.noise import Noise
from cgmviz.solver.scaling.coupling import Coupling
from cgmviz.solver.scaling.marginal import Marginal
from cgmviz.solver.scaling.newton import Limits, Scaled, scale
from cgmviz.solver.scaling.problem import Edge, Infeasible, ScalingProblem

PER = Choice(
    "per",
    "Rate per",
    "What q counts by, where snapshots are unevenly spaced. Interval: people move as much between "
    "any two snapshots. Step: q is for the typical spacing, so a long interval gets more movement.",
    {"interval": "interval", "step": "step"},
)


@dataclass(frozen=True)
class Chain(Clocked):
    """A method in which people move independently by a Markov chain. Subclasses give `kernel`."""

    noise: Noise | None = field(default=None, kw_only=True)
    per: str = field(default="interval", kw_only=True)

    # The length, in intervals, of the chain that joins two fits of one noisy snapshot. It is so
    # short that it moves hardly anyone who need not move.
    rejoin_length: ClassVar[float] = 0.01
    takes_outside = True

    def __post_init__(self) -> None:
        super().__post_init__()
        check_noise(self.noise)
        PER.format(self.per)

    @abstractmethod
    def kernel(self, space: Space, population: Floats, length: float = 1.0) -> Kernel:
        """The chain's transitions over `length` intervals, given the mean observed shares."""

    def no_route(self) -> str:
        """What to say when the chain cannot join the histograms."""
        return (
            f"The {self.name} chain cannot carry one histogram to the other: some people have "
            "no route to where they must end. Allow more moves, or add a noise model."
        )

    def notes_on(self, space: Space) -> tuple[str, ...]:
        """What the chain assumes of these cells."""
        return ()

    def solve(self, pair: Pair) -> Interpolation:
        """Interpolate between two histograms."""
        return self.solve_among(mean_shares(np.array([pair.a, pair.b])[:, : pair.space.size]), pair)

    def solve_among(self, population: Floats, pair: Pair) -> Interpolation:
        """The same, where `population` holds the mean observed shares."""
        length = pair.length if self.per == "step" else 1.0
        return self._solve(population, pair, length)

    def _solve(self, population: Floats, pair: Pair, length: float) -> Interpolation:
        network, whole, cells = pair.space.network, with_states(pair), slice(pair.space.size)
        whole.require_people()
        if self.noise is None:
            entering = whole.a[BEFORE] if network.outside else None
            network.require_ways(whole.a[cells], whole.b[cells], entering)
        if network.outside is None:
            return self.bridge(pair, self.kernel(pair.space, population, length))
        kernel = self.kernel(pair.space, peopled_gates(population, network.gates), length)
        # Two empty snapshots have no counts for a noise model to fit.
        chain = replace(self, noise=None) if whole.a[AFTER] else self
        result = chain.bridge(whole, through_gates(kernel, whole))
        result.pair, result.notes = pair, pair.notes + result.notes
        return result

    def bridge(self, pair: Pair, kernel: Kernel) -> Interpolation:
        """The Schrödinger bridge of `kernel` between the pair's histograms."""
        try:
            if self.noise is None:
                result = Bridge(pair, _exactly(pair, kernel))
            else:
                result = self._with_noise(pair, kernel, NoisyCounts(pair.a, pair.b, self.noise))
        except Infeasible:
            raise Infeasible(self.no_route()) from None
        result.notes += self.notes_on(pair.space)
        if self.noise is not None and pair.space.network.cut_off.any():
            result.notes += (
                "Barriers cut off some cells, so any change in their total is taken for noise.",
            )
        result.jumps = self.jumps
        require_converged(result, self.name, pair.tolerance)
        return self.timed(result)

    def _with_noise(self, pair: Pair, kernel: Kernel, counts: NoisyCounts) -> Bridge:
        prior = possible_starts(counts.shares.reshape(2, -1).mean(axis=0), pair)
        entered = kernel.transposed.best_reachable(prior) > 0
        if pair.space.network.outside:
            entered[BEFORE:] = pair.b[BEFORE:] > 0
        last = counts.marginals(1.0, counts.shares)[1]
        assert last.noise is not None
        if not np.isfinite(last.noise.penalty(last.observed * entered, last.observed)):
            raise Infeasible

        def solve(weight: float, shares: Floats, limits: Limits, near: Coupling | None) -> Scaled:
            start, end = counts.marginals(weight, shares)
            start = replace(start, allowed=prior > 0, prior=prior)
            edge = Edge(kernel, replace(end, allowed=entered).levelled())
            return scale(ScalingProblem(start, [edge]), *limits, near)

        found = counts.fit(solve, (pair.tolerance, pair.max_iterations))
        scaled = found.scaled
        if found.as_observed:
            # Where the chain cannot meet the counts exactly, the nearest fit stands.
            with suppress(Infeasible):
                scaled = _exactly(pair, kernel)
        result = Bridge(pair, scaled, counts)
        result.rejoin = partial(self._rejoin, pair)
        return result

    def _rejoin(self, pair: Pair, before: Floats, after: Floats) -> Interpolation:
        if (network := pair.space.network).cut_off.any():
            # Nobody crosses a barrier to make up the difference between the two fits.
            after = after * closed_ratio(network, before, after)
        ends, exact = replace(pair, a=before, b=after), replace(self, noise=None, duration=1.0)
        population = mean_shares(np.array([before, after]))
        return exact._solve(population, with_states(ends, turnover=False), self.rejoin_length)

    def _exact_solver(self, data: Snapshots) -> Callable[[Pair], Interpolation] | None:
        return None if self.noise is None else replace(self, noise=None).solver_for(data)


def _exactly(pair: Pair, kernel: Kernel) -> Scaled:
    first, last = pair.shares
    problem = ScalingProblem(Marginal(first), [Edge(kernel, Marginal(last))])
    return scale(problem, pair.tolerance, pair.max_iterations)
