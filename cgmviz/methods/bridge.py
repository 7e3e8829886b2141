"""What the CGM methods share: each is a kernel, conditioned on the histograms at both ends."""

from __future__ import annotations

from abc import abstractmethod
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from cgmviz.arrays import Floats, Ints
from cgmviz.errors import ConvergenceError, InputError
from cgmviz.methods.clock import Clocked
from cgmviz.methods.pair import Pair
from cgmviz.methods.result import Interpolation
from cgmviz.model import Space
from cgmviz.solver.coupling import Edge, Infeasible, Network
from cgmviz.solver.flows import plan_rows, strongest_flows
from cgmviz.solver.kernel import Kernel
from cgmviz.solver.marginal import Marginal
from cgmviz.solver.noise import Noise
from cgmviz.solver.scaling import Scaled, scale
from cgmviz.text import format_count


@dataclass(frozen=True)
class Chain(Clocked):
    """A method in which people move independently by a Markov chain."""

    noise: Noise | None = field(default=None, kw_only=True)

    def __post_init__(self) -> None:
        super().__post_init__()
        check_noise(self.noise)

    @abstractmethod
    def kernel(self, space: Space, population: Floats, length: float = 1.0) -> Kernel:
        """The chain's transitions over `length` intervals, given the mean observed shares."""

    def no_route(self) -> str:
        """What to say when the chain cannot join the histograms."""
        return (
            f"The {self.name} chain cannot carry one histogram to the other: some people have "
            "no route to where they must end. Allow more moves, or add a noise model."
        )

    def solve(self, pair: Pair) -> Interpolation:
        return self.bridge(pair, self.kernel(pair.space, np.mean(pair.shares, axis=0)))

    def bridge(self, pair: Pair, kernel: Kernel) -> Interpolation:
        """Condition `kernel` on the pair."""
        start, end = self._marginals(pair, kernel)
        network = Network(start, [Edge(kernel, end)])
        try:
            scaled = scale(network, pair.tolerance, pair.max_iterations)
        except Infeasible:
            raise InputError(self.no_route()) from None
        result = Bridge(pair, scaled)
        require_converged(result, self.name, pair.tolerance)
        return result

    def _marginals(self, pair: Pair, kernel: Kernel) -> tuple[Marginal, Marginal]:
        if self.noise is None:
            return Marginal(pair.shares[0]), Marginal(pair.shares[1])
        total = float(np.mean(pair.totals))
        first, last = pair.a / total, pair.b / total
        prior = (first + last) / 2
        entered = kernel.transposed.best_reachable(prior) > 0
        if not np.isfinite(self.noise.penalty(last * entered, last)):
            raise InputError(self.no_route())
        return (
            Marginal(first, self.noise, allowed=prior > 0, prior=prior),
            Marginal(last, self.noise, allowed=entered).levelled(),
        )


class Bridge(Interpolation):
    """A chain's most likely course between two histograms. One solve serves every frame."""

    has_flows = True

    def __init__(self, pair: Pair, scaled: Scaled) -> None:
        super().__init__(pair)
        coupling = scaled.coupling
        self.converged, self.iterations = scaled.converged, scaled.iterations
        self.residual = coupling.residual
        self._transition, self._passage = coupling.transitions[0], coupling.passages[0]
        self._start = coupling.network.root.spread(coupling.root.mass)
        self._exact = coupling.network.root.noise is None
        if not self._exact:
            total = float(np.mean(pair.totals))
            self.totals = (total, total)
            if self.notes:
                self.notes = (
                    f"The totals differ, so every frame holds their mean, {format_count(total)}.",
                )

    def _shares(self, ts: Floats) -> Floats:
        frames = self._passage.frames(ts)
        if self._exact and self.converged:
            frames[ts == 0], frames[ts == 1] = self.pair.shares
        return frames

    def _plan_rows(self, cells: Ints) -> Floats:
        return plan_rows(self._transition, self._start, cells)

    def _plan_column(self, cell: int) -> Floats:
        return self._start * self._transition.pull(np.eye(1, len(self._start), cell)[0])

    def _strongest(self, count: int) -> tuple[Ints, Ints, Floats]:
        return strongest_flows(self._transition, self._start, count)


def check_noise(noise: Any) -> None:
    if noise is not None and (isinstance(noise, type) or not isinstance(noise, Noise)):
        raise InputError(
            "noise must be None, Gaussian(sigma), Poisson() or an object with penalty and "
            f"log_prox methods, but got {noise!r}."
        )


def require_converged(result: Any, name: str, tolerance: float) -> None:
    if not result.converged:
        raise ConvergenceError(
            f"{name} stopped at a residual of {result.residual:.1e} after {result.iterations} "
            f"iterations, short of {tolerance:.0e}. Allow more iterations, or ease the problem "
            "with a larger q, ε or σ.",
            result,
        )
