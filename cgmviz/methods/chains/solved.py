"""A solved chain: the Schrödinger bridge between two histograms (Léonard, 2014)."""

from __future__ import annotations

from typing import Any

from cgmviz.arrays import Floats
from cgmviz.errors import ConvergenceError
from cgmviz.methods.fitting import NoisyCounts
from cgmviz.methods.pair import Pair
from cgmviz.methods.result import Interpolation
from cgmviz.solver.scaling.newton import Scaled
from cgmviz.solver.walks.base import Walk
from cgmviz.text import format_count


class Bridge(Interpolation):
    """A chain's most likely course between two histograms. One solve serves every frame."""

    has_flows = has_paths = _slow_rows = True

    def __init__(self, pair: Pair, scaled: Scaled, noisy: NoisyCounts | None = None) -> None:
        super().__init__(pair)
        coupling = scaled.coupling
        self.converged, self.iterations = scaled.converged, scaled.iterations
        self.residual = coupling.residual
        self._transition, self._forward_pass = coupling.transitions[0], coupling.passes[0]
        self._fitted_start = coupling.problem.root.spread(coupling.root.mass)
        self._exact, self._observed = coupling.problem.root.noise is None, pair.shares
        if noisy is None:
            return
        self.totals = noisy.units
        if self.notes and not noisy.calibrated:
            mean = format_count(noisy.total, 5)
            self.notes = (f"The totals differ, so every frame holds their mean, {mean}.",)
        shares = pair.shares if self._exact else (self._start, self._forward_pass.arrived)
        fitted = shares[0] * self.totals[0], shares[1] * self.totals[1]
        self.misfit = noisy.misfit(*fitted)
        self.notes += noisy.notes(*fitted, as_observed=self._exact)

    @property
    def walk(self) -> Walk:
        return self._transition.walk

    @property
    def _start(self) -> Floats:
        return self._fitted_start

    def _shares(self, ts: Floats) -> Floats:
        frames = self._forward_pass.frames(ts)
        if self._exact and self.converged:
            frames[ts == 0], frames[ts == 1] = self._observed
        return frames


def require_converged(result: Any, name: str, tolerance: float) -> None:
    if not result.converged:
        raise ConvergenceError(
            f"{name} stopped at a residual of {result.residual:.1e} after {result.iterations} "
            f"iterations, short of {tolerance:.0e}. Allow more iterations, or ease the problem "
            "with a larger q, ε or σ.",
            result,
        )
