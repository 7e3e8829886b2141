"""Flows that agree with what is known about trips."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import numpy as np

from cgmviz.arrays import Floats, Ints, as_number, shares_of
from cgmviz.errors import InputError
from cgmviz.methods.base import ComparedByContent
from cgmviz.methods.chains.clock import CLOCK, DURATION, Clocked
from cgmviz.methods.chains.solved import require_converged
from cgmviz.methods.movement import MAX_PLAN_CELLS
from cgmviz.methods.pair import MAX_ITERATIONS, TOLERANCE, Pair
from cgmviz.methods.parameters import Number
from cgmviz.methods.registry import register
from cgmviz.methods.result import Interpolation
from cgmviz.methods.transport.survey_refusals import check_moving, why_impossible
from cgmviz.methods.transport.trip_tables import Unusable, as_trips, on_cells
from cgmviz.model import Snapshots, Space
from cgmviz.solver.kernels.base import log_of
from cgmviz.solver.scaling.newton import Limits
from cgmviz.solver.transport.jump import GibbsJump
from cgmviz.solver.transport.moments import MatchedPlan, Mean, match_means
from cgmviz.solver.walks.base import Walk

# The weight of the fitted gravity model beside an earlier table, which misses the rarer pairs.
_UNSEEN = 0.1
# This share of the table is spread evenly before that fit, so that every cell takes part in it.
_EVERYWHERE = 1e-3
# Where that model's weight underflows, the pair is still possible.
_LEAST_LOG = -700.0

_MEAN_TRIP = Number(
    "mean_trip",
    "Mean trip",
    "The mean length of the quickest way from cell to cell between two snapshots. It is over those "
    "who move if you give their share, and otherwise over everyone.",
    low=100,
    high=1e6,
    unit="metres",
)
_MOVING = Number(
    "moving",
    "Share who move",
    "The share of people who are in another cell at the next snapshot.",
    low=0.01,
    high=0.99,
    unit="share",
)


@register
@dataclass(frozen=True, eq=False)
class Survey(ComparedByContent, Clocked):
    """The likeliest flows that meet the counts and what a survey says of trips.

    Each person moves once, at a random moment, so the counts are a linear blend on the clock.

    Parameters
    ----------
    trips : array_like of shape (n, n), or DataFrame, optional
        Trips of an earlier period. A DataFrame has the columns `origin`, `destination` and `count`,
        with cells by id.
    mean_trip : float, optional
        The mean length of the quickest way between cell centres, in metres (plain units with no
        CRS). It is over those who move if `moving` is given, and otherwise over everyone.
    moving : float, optional
        The share of people who end each interval in another cell.
    clock, duration
        As for `CTMC`.

    Notes
    -----
    The potential is exp(-β c_ij + γ [i = j]), where c is the cost of the quickest way, with β and γ
    fitted to `mean_trip` and `moving`. `trips` multiplies it by the table plus a tenth of the
    gravity model fitted to the table, so that pairs it lacks stay possible.

    References
    ----------
    Wilson (1967), A statistical theory of spatial distribution models.

    Examples
    --------
    >>> import cgmviz as cg
    >>> cg.interpolate([6, 4], [4, 6], cg.Space.grid(1, 2), cg.Survey(moving=0.4)).plan().round(3)
    array([[3., 3.],
           [1., 3.]])
    """

    key = "survey"
    name = "Survey"
    summary = "Flows fitted to what you know of trips: their mean length, or an earlier table."
    colour = "#8a56e2"
    parameters = (_MEAN_TRIP, _MOVING, DURATION, CLOCK)
    jumps = True

    trips: Any = field(default=None, kw_only=True)
    mean_trip: float | None = field(default=None, kw_only=True)
    moving: float | None = field(default=None, kw_only=True)

    def __post_init__(self) -> None:
        super().__post_init__()
        for name in ("mean_trip", "moving"):
            if getattr(self, name) is not None:
                object.__setattr__(self, name, as_number(getattr(self, name), name))
        if self.moving is not None and self.moving > 1:
            raise InputError(
                f"`moving` is a share, at most 1, but got {self.moving:g}. Write 0.3 for 30%."
            )
        if not isinstance(self.trips, Unusable | None):
            object.__setattr__(self, "trips", as_trips(self.trips))

    def solve(self, pair: Pair) -> Interpolation:
        """Interpolate between two histograms."""
        return self._solve(self._log_prior(pair.space), 0.0, pair)

    def solver_for(self, data: Snapshots) -> Callable[[Pair], Interpolation]:
        """All intervals share the gravity model of the trip table."""
        busiest = np.abs(np.diff(shares_of(data.counts), axis=0)).sum(axis=1).max(initial=0) / 2
        return partial(self._solve, self._log_prior(data.space), float(busiest))

    def _log_prior(self, space: Space) -> Floats | None:
        if space.size > MAX_PLAN_CELLS:
            raise InputError(
                f"Survey is limited to {MAX_PLAN_CELLS:,} cells, but there are {space.size:,}. "
                "Coarsen the data."
            )
        if self.trips is None:
            return None
        table = on_cells(self.trips, space)
        table /= table.sum()
        joined = space.network.pieces[:, None] == space.network.pieces
        spread = (1 - _EVERYWHERE) * table + _EVERYWHERE / joined.sum() * joined
        lengths = np.vdot(spread, np.where(joined, space.network.lengths(), 0))
        facts = float(lengths), float(spread.sum() - spread.trace())
        ends = spread.sum(axis=1), spread.sum(axis=0)
        _, gravity = _fit(space, *ends, None, facts, (TOLERANCE, MAX_ITERATIONS))
        table += _UNSEEN * ends[0][:, None] * gravity.rows(np.arange(space.size))
        return np.maximum(log_of(table), _LEAST_LOG)

    def _solve(self, log_prior: Floats | None, busiest: float, pair: Pair) -> Interpolation:
        (first, last), space = pair.shares, pair.space
        space.network.require_ways(first, last)
        check_moving(self.moving, first, last, busiest)
        facts = (self.mean_trip or 0) * (self.moving or 1), self.moving or 0
        limits = pair.tolerance, pair.max_iterations
        found, jump = _fit(space, first, last, log_prior, facts, limits)
        result = _OneJump(pair, found, jump)
        if found.impossible:
            raise InputError(why_impossible(self.mean_trip, self.moving, pair, result.trips()))
        require_converged(result, self.name, pair.tolerance)
        if log_prior is None and not any(facts):
            result.notes += (
                "Survey was told nothing about trips, so where people go does not depend on where "
                "they start. Give it `mean_trip` or a trip table.",
            )
        return self.timed(result)


def _fit(
    space: Space,
    first: Floats,
    last: Floats,
    log_prior: Floats | None,
    facts: tuple[float, float],
    limits: Limits,
    by_length: bool = False,
) -> tuple[MatchedPlan, GibbsJump]:
    """The plan with the `facts`: the distance per person and the share who move, 0 if unknown."""
    network, (rows, cols) = space.network, (np.flatnonzero(first), np.flatnonzero(last))
    weights = partial(_log_weights, space, by_length, log_prior)
    logs, means = weights(0.0, 0.0, rows).take(cols, axis=1), []
    timed = bool(facts[0] and len(network.routes.first) and not by_length)
    if facts[0]:
        lengths = _finite(_costs(space, True, rows), cols)
        costs = _finite(network.costs(rows), cols) if timed else lengths
        means.append(Mean(costs, lengths, facts[0] / space.cell_width))
    if facts[1]:
        means.append(Mean(away := rows[:, None] != cols, away, facts[1]))
    found = match_means(first[rows], last[cols], logs, means, limits)
    if found.impossible and timed:
        # Weighing the ways by their length, not their time, reaches any mean that a plan can have.
        del logs, means, costs, lengths
        return _fit(space, first, last, log_prior, facts, limits, by_length=True)
    theta, potential = np.zeros(2), np.full(space.size, -np.inf)
    theta[np.flatnonzero(facts)], potential[cols] = found.theta, found.potential
    return found, GibbsJump(partial(weights, *theta), potential)


def _finite(table: Floats, cols: Ints) -> Floats:
    return np.nan_to_num(table.take(cols, axis=1), copy=False, posinf=0)


def _costs(space: Space, by_length: bool, cells: Ints) -> Floats:
    """The time of the quickest ways from `cells`, or their length, in cell widths."""
    if by_length and len(space.network.routes.first):
        return space.network.lengths(cells) / space.cell_width
    return space.network.costs(cells)


def _log_weights(
    space: Space,
    by_length: bool,
    log_prior: Floats | None,
    per_cost: float,
    per_move: float,
    cells: Ints,
) -> Floats:
    costs = _costs(space, by_length, cells)
    logs = np.multiply(costs, per_cost, out=np.full(costs.shape, -np.inf), where=costs < np.inf)
    logs[np.arange(len(cells)), cells] -= per_move
    return logs if log_prior is None else logs + log_prior[cells]


class _OneJump(Interpolation):
    has_flows = has_paths = jumps = True

    def __init__(self, pair: Pair, found: MatchedPlan, jump: GibbsJump) -> None:
        super().__init__(pair)
        self.iterations, self.residual = found.iterations, found.residual
        self.converged, self._jump = found.residual <= pair.tolerance, jump

    @property
    def walk(self) -> Walk:
        return self._jump

    def _shares(self, ts: Floats) -> Floats:
        return np.column_stack([1 - ts, ts]) @ np.array(self.pair.shares)
