"""The Wasserstein barycenter: the paper's baseline."""

from dataclasses import dataclass

import numpy as np

from cgmviz import progress
from cgmviz.arrays import Floats, as_number
from cgmviz.errors import ConvergenceError, InputError
from cgmviz.methods.base import Method
from cgmviz.methods.pair import MAX_ITERATIONS, TOLERANCE, Pair
from cgmviz.methods.parameters import Choice, Number
from cgmviz.methods.registry import register
from cgmviz.methods.result import Interpolation
from cgmviz.model import Space
from cgmviz.solver import barycenter

_EPSILON = Number(
    "epsilon",
    "Blur ε",
    "How far people are smeared around their cheapest route, in cell widths (squared, with the "
    "squared cost). Smaller is sharper and slower to solve; 0 is exact transport.",
    0.01,
    10,
    unit="cells",
    allows_zero=True,
)
_COST = Choice(
    "cost",
    "Cost of a move",
    "Euclidean is the plain distance, as in the paper: crowds tend to jump at half time. Squared "
    "makes long moves dearer, so crowds slide.",
    {"euclidean": "euclidean", "squared": "squared"},
)
_DEBIASED = Choice(
    "debiased",
    "Debiased",
    "Takes out the blur that ε adds, so that the result starts and ends on the snapshots.",
    {"no": False, "yes": True},
)


@register
@dataclass(frozen=True)
class Barycenter(Method):
    """The histogram c that minimises (1 - t) D(a, c) + t D(b, c).

    D is the least Σ C T + ε Σ T log T over transport plans T. The cost C is the distance in cell
    widths, or its square. With ε > 0 the frames at t = 0 and 1 are blurred copies of a and b,
    unless `debiased` subtracts D(c, c) / 2. Each frame is solved when it is first asked for.

    >>> import cgmviz as cg
    >>> line = cg.Space.grid(1, 3)
    >>> cg.interpolate([90, 0, 0], [0, 0, 90], line, cg.Barycenter(epsilon=1)).at(0.5).round()
    array([30., 30., 30.])
    """

    key = "barycenter"
    name = "Barycenter"
    summary = (
        "The Wasserstein barycenter: the crowd that is cheapest to carry to both snapshots, "
        "weighted by how near each is in time."
    )
    colour = "#e69f00"
    parameters = (_EPSILON, _COST, _DEBIASED)

    epsilon: float = 0.1
    cost: str = "euclidean"
    debiased: bool = False

    def __post_init__(self) -> None:
        object.__setattr__(self, "epsilon", as_number(self.epsilon, "epsilon", zero=True))
        _COST.format(self.cost)
        _DEBIASED.format(self.debiased)

    def solve(self, pair: Pair) -> Interpolation:
        return _Frames(pair, self)

    def combine(self, histograms: Floats, weights: Floats, space: Space) -> barycenter.Solution:
        """The weighted barycenter of (k, n) histograms."""
        return self._solve(histograms, weights / weights.sum(), space, TOLERANCE, MAX_ITERATIONS)

    def _solve(
        self, histograms: Floats, weights: Floats, space: Space, tolerance: float, limit: int
    ) -> barycenter.Solution:
        if space.size > 1000:
            raise InputError(f"{space.size:,} cells are too many for a barycenter. Coarsen them.")
        ground = barycenter.Ground(space.positions, self.cost == "squared")
        found = barycenter.solve(
            histograms, weights, ground, self.epsilon, self.debiased, tolerance, limit
        )
        if not found.residual <= tolerance:
            raise ConvergenceError(f"The barycenter stopped at {found.residual:.1e}.", found)
        return found


class _Frames(Interpolation):
    def __init__(self, pair: Pair, method: Barycenter) -> None:
        super().__init__(pair)
        self._method = method
        self._solved: dict[float, Floats] = {}
        self.at(0.5)

    def _shares(self, ts: Floats) -> Floats:
        pair = self.pair
        for done, t in enumerate(ts):
            if t not in self._solved:
                with progress.part(done, len(ts)):
                    found = self._method._solve(
                        np.array(pair.shares),
                        np.array([1 - t, t]),
                        pair.space,
                        pair.tolerance,
                        pair.max_iterations,
                    )
                self._solved[t] = found.shares
                self.iterations += found.iterations
                self.residual = max(self.residual, found.residual)
        return np.array([self._solved[t] for t in ts])
