"""The Wasserstein barycenter: the paper's baseline."""

from __future__ import annotations

from copy import copy
from dataclasses import dataclass, replace

import numpy as np

from cgmviz import progress
from cgmviz.arrays import Floats, as_counts, as_floats, as_number, shares_of
from cgmviz.errors import ConvergenceError, InputError
from cgmviz.methods.pair import MAX_ITERATIONS, TOLERANCE, Pair
from cgmviz.methods.parameters import Choice, Number
from cgmviz.methods.registry import register
from cgmviz.methods.result import Interpolation
from cgmviz.methods.transport.ways import WAYS, ByWays
from cgmviz.model import Space
from cgmviz.solver import barycenter
from cgmviz.solver.walks.base import Plan

# Below this, rounding in C / ε drowns the entropy.
_LEAST_EPSILON = 1e-6
# The far tails of a blurred frame, below this share, take no part in flows between frames.
_NOBODY = 1e-14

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
class Barycenter(ByWays):
    """The histogram c that minimises (1 - t) D(a, c) + t D(b, c).

    Parameters
    ----------
    epsilon : float
        The blur ε, in units of the cost; 0 is exact transport. With ε > 0 the frames at t = 0 and
        1 are blurred copies of a and b.
    cost : {"euclidean", "squared"}
        The cost C of a move: that of its quickest way in cell widths, or the square of that.
    debiased : bool
        Whether to subtract D(c, c) / 2, so that the frames start on a and end on b.
    ways : {"quickest", "straight"}
        Whether moves heed the space's routes and barriers, or go in straight lines through them.

    Notes
    -----
    D is the least Σ C T + ε Σ T log T over transport plans T.

    Each frame is a solve of its own, made when it is first asked for, so `at` and `frames` may
    raise `ConvergenceError`. `iterations` is the sum and `residual` the worst over the frames
    solved so far. Flows follow people from a to the frame at t = ½, and on to b.

    References
    ----------
    Agueh and Carlier (2011), Barycenters in the Wasserstein space.

    Examples
    --------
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
    parameters = (_EPSILON, _COST, _DEBIASED, WAYS)

    epsilon: float = 0.1
    cost: str = "euclidean"
    debiased: bool = False

    def __post_init__(self) -> None:
        super().__post_init__()
        object.__setattr__(self, "epsilon", as_number(self.epsilon, "epsilon", zero=True))
        if 0 < self.epsilon < _LEAST_EPSILON:
            raise InputError(
                f"`epsilon` must be 0 or at least {_LEAST_EPSILON:g}, but got {self.epsilon:g}. "
                "Use 0 for exact transport."
            )
        if getattr(self.cost, "shape", ()) or isinstance(self.cost, list):
            raise InputError(
                "A barycenter's `cost` is 'euclidean' or 'squared', not a matrix. To change what "
                "moves cost, give the space routes or barriers; `cg.transport` takes a matrix."
            )
        _COST.format(self.cost)
        _DEBIASED.format(self.debiased)

    def _solve(self, pair: Pair) -> Interpolation:
        problem = self._problem(np.array(pair.shares), np.full(2, 0.5), pair.space)
        limits = replace(problem, tolerance=pair.tolerance, max_iterations=pair.max_iterations)
        return _Frames(pair, limits)

    def combine(
        self, histograms: Floats, weights: Floats, space: Space
    ) -> barycenter.BarycenterSolution:
        """The barycenter of (k, n) histograms with k weights, as shares of a total of 1."""
        counts = np.array([as_counts(row, "Each histogram", space.size) for row in histograms])
        weights = as_floats(weights, "weights")
        usable = np.isfinite(weights).all() and (weights >= 0).all() and weights.any()
        if weights.shape != (len(counts),) or not usable:
            raise InputError(
                f"weights must be {len(counts)} finite numbers, 0 or more and not all 0, "
                f"but got {weights.tolist()}."
            )
        shares = counts / counts.sum(axis=1, keepdims=True)
        space = space.without_network() if self.ways == "straight" else space
        for other in shares[1:]:
            space.network.require_ways(shares[0], other)
        found = barycenter.solve(self._problem(shares, weights / weights.sum(), space))
        if not found.residual <= TOLERANCE:
            raise ConvergenceError(_stopped("The barycenter", found, TOLERANCE), found)
        return found

    def _problem(
        self, shares: Floats, weights: Floats, space: Space
    ) -> barycenter.BarycenterProblem:
        ground = barycenter.Ground(space.positions, self.cost == "squared")
        if not space.network.plain:
            ground = barycenter.TableGround(
                ground.positions, ground.squared, distances=space.network.costs
            )
        return barycenter.BarycenterProblem(
            shares, weights, ground, self.epsilon, self.debiased, TOLERANCE, MAX_ITERATIONS
        )


class _Frames(Interpolation):
    """The frames solved so far, starting with t = ½. Only a partial result keeps a failed one."""

    has_flows = jumps = True

    def __init__(self, pair: Pair, halfway: barycenter.BarycenterProblem) -> None:
        super().__init__(pair)
        self._halfway = halfway
        self._solved: dict[float, barycenter.BarycenterSolution] = {}
        self._solve(0.5)
        if ridge := self._solved[0.5].ridge:
            self.notes += (
                f"A blur of ε = {halfway.epsilon:g} is too wide to take out stably, so staying in "
                f"a cell was made {ridge:.1%} more likely. A smaller `epsilon` does without this.",
            )

    def _shares(self, ts: Floats) -> Floats:
        # Outwards from the middle, so that each frame starts from a close neighbour.
        missing = sorted(set(ts.tolist()) - self._solved.keys(), key=lambda t: abs(t - 0.5))
        for done, t in enumerate(missing):
            with progress.part(done, len(missing)):
                self._solve(t)
        frames = np.array([self._solved[t].shares for t in ts.tolist()])
        return np.asarray(frames / frames.sum(axis=1, keepdims=True))

    def _solve(self, t: float) -> None:
        problem = replace(self._halfway, weights=np.array([1 - t, t]))
        found = barycenter.solve(problem, self._guess(t))
        if not found.residual <= problem.tolerance:
            partial = copy(self)
            partial.converged = False
            partial._keep(t, found)
            subject = f"The barycenter at t = {t:g}"
            raise ConvergenceError(_stopped(subject, found, problem.tolerance), partial)
        self._keep(t, found)

    def _keep(self, t: float, found: barycenter.BarycenterSolution) -> None:
        # A new dict, since a partial result or another thread may be reading the old one.
        self._solved = {**self._solved, t: found if t == 0.5 else found._replace(plans=None)}
        self.iterations += found.iterations
        self.residual = max(found.residual, self.residual)

    def _guess(self, t: float) -> Floats | None:
        """The potentials of the nearest solved frame, reweighted for `t`."""
        known = {at: s.potentials for at, s in self._solved.items() if s.potentials is not None}
        if not known:
            return None
        near = min(known, key=lambda at: abs(at - t))
        # Under a distance the lighter side's potential stays as it is, as steep as it can be.
        scale = 1.0 if self._halfway.ground.squared else max(near, 1 - near) / max(t, 1 - t)
        return np.outer([-t, 1 - t], (known[near][1] - known[near][0]) * scale)

    def _plan_during(self, start: float, end: float) -> Plan:
        """Not kept: on a fine grid it is hundreds of times larger than the frames."""
        if (start, end) == (0, 1):
            return barycenter.glued_plan(self._halfway, self._solved[0.5])
        # Nobody is followed from frame to frame, so two frames are joined as two snapshots are.
        ts, ends = np.array([start, end]), self._halfway.histograms.copy()
        inside = (ts > 0) & (ts < 1)
        ends[inside] = self._shares(ts[inside])
        ends[ends < _NOBODY] = 0
        return _Frames(self.pair, replace(self._halfway, histograms=shares_of(ends)))._plan_during(
            0, 1
        )


def _stopped(subject: str, found: barycenter.BarycenterSolution, tolerance: float) -> str:
    return (
        f"{subject} stopped at a residual of {found.residual:.1e} after {found.iterations} "
        f"iterations, short of {tolerance:.0e}. Raise `epsilon`, or allow more iterations."
    )
