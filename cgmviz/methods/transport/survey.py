"""Flows that agree with what is known about trips."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import numpy as np

from cgmviz.arrays import Floats, as_number
from cgmviz.errors import InputError
from cgmviz.lazy import cached_property
from cgmviz.methods.base import ComparedByContent
from cgmviz.methods.baselines.linear import Blend
from cgmviz.methods.chains.clock import CLOCK, Clocked
from cgmviz.methods.chains.solved import require_converged
from cgmviz.methods.flows import Trips
from cgmviz.methods.pair import MAX_ITERATIONS, TOLERANCE, Pair
from cgmviz.methods.parameters import Number
from cgmviz.methods.registry import register
from cgmviz.methods.result import MAX_PLAN_CELLS, Interpolation
from cgmviz.methods.transport.distance import transport
from cgmviz.methods.transport.trip_tables import Unusable, as_trips, on_cells
from cgmviz.model import Snapshots, Space
from cgmviz.solver.transport.moments import MatchedPlan, match_means
from cgmviz.solver.walks.base import Walk, ratio
from cgmviz.solver.walks.single import Step
from cgmviz.text import format_count

# The weight of the fitted gravity model beside an earlier table, which misses the rarer pairs.
_UNSEEN = 0.1
# This share of the table is spread evenly before that fit, so that every cell takes part in it.
_EVERYWHERE = 1e-3

_MEAN_TRIP = Number(
    "mean_trip",
    "Mean trip",
    "The mean straight-line distance from cell to cell between two snapshots. It is over those "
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
        The mean distance between cell centres, in metres (plain units with no CRS). It is over
        those who move if `moving` is given, and otherwise over everyone.
    moving : float, optional
        The share of people who end each interval in another cell.
    clock : {"uniform", "smooth", "local"}
        As for `CTMC`.

    Notes
    -----
    The potential is exp(-β d_ij + γ [i = j]), with β and γ fitted to `mean_trip` and `moving`.
    `trips` multiplies it by the table plus a tenth of the gravity model fitted to the table, so
    that pairs it lacks stay possible.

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
    parameters = (_MEAN_TRIP, _MOVING, CLOCK)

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
                f"moving is a share, at most 1, but got {self.moving:g}. Write 0.3 for 30%."
            )
        if not isinstance(self.trips, Unusable | None):
            object.__setattr__(self, "trips", as_trips(self.trips))

    def solve(self, pair: Pair) -> Interpolation:
        """Interpolate between two histograms."""
        return self._solve(self._log_prior(pair.space), pair)

    def solver_for(self, data: Snapshots) -> Callable[[Pair], Interpolation]:
        """All intervals share the gravity model of the trip table."""
        return partial(self._solve, self._log_prior(data.space))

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
        spread = (1 - _EVERYWHERE) * table + _EVERYWHERE / table.size
        features = np.array([space.distances(), 1 - np.eye(space.size)])[: space.size - 1]
        means, limits = np.tensordot(features, spread, axes=2), (TOLERANCE, MAX_ITERATIONS)
        ends = spread.sum(axis=1), spread.sum(axis=0)
        gravity = match_means(*ends, np.zeros(table.shape), features, means, limits)
        with np.errstate(divide="ignore"):
            return np.logaddexp(np.log(table), np.log(_UNSEEN) + gravity.log_plan)

    def _solve(self, log_prior: Floats | None, pair: Pair) -> Interpolation:
        (first, last), space = pair.shares, pair.space
        self._check_moving(first, last)
        used = np.ix_(first > 0, last > 0)
        distances, facts = space.distances()[used], []
        if self.mean_trip is not None:
            facts.append((distances, self.mean_trip * (self.moving or 1) / space.cell_width))
        if self.moving is not None:
            facts.append((used[0] != used[1], self.moving))
        features = np.array([feature for feature, _ in facts], float).reshape(-1, *distances.shape)
        found = match_means(
            first[first > 0],
            last[last > 0],
            np.zeros(distances.shape) if log_prior is None else log_prior[used],
            features,
            np.array([mean for _, mean in facts]),
            (pair.tolerance, pair.max_iterations),
        )
        result = _OneJump(pair, found)
        require_converged(result, self.name, pair.tolerance)
        if not found.matched:
            raise InputError(self._why_impossible(pair, result.trips()))
        if log_prior is None and not facts:
            result.notes += (
                "Survey was told nothing about trips, so where people go does not depend on where "
                "they start. Give it a mean trip or a trip table.",
            )
        return result

    def _check_moving(self, first: Floats, last: Floats) -> None:
        least = float(np.abs(last - first).sum() / 2)
        most = min(1.0, float(2 - np.max(first + last)))
        if self.moving is not None and not least - TOLERANCE <= self.moving <= most + TOLERANCE:
            raise InputError(
                f"To turn one snapshot into the next, the share who move must be from {least:.3g} "
                f"to {most:.3g}, but got {self.moving:g}. Give such a share, or leave it out."
            )

    def _why_impossible(self, pair: Pair, nearest: Trips) -> str:
        unit, over = (
            (" m" if pair.space.crs else ""),
            "those who move" if self.moving else "everyone",
        )
        distances = pair.space.distances() * pair.space.cell_width
        least = transport(pair.a, pair.b, distances, epsilon=0).value / (self.moving or 1)
        if self.mean_trip is not None and self.mean_trip < least:
            return (
                f"No plan has a mean trip of {format_count(self.mean_trip, 4)}{unit} over {over}: "
                f"the least, that of optimal transport, is {format_count(least, 4)}{unit}. "
                "Give a longer one."
            )
        reached = nearest.mean_trip if self.moving else nearest.mean_distance
        return (
            f"No plan on these cells has the survey's figures. The nearest found moves "
            f"{nearest.moving:.1%} of people, with a mean trip of {format_count(reached, 4)}{unit} "
            f"over {over}. Give figures nearer to those; a move is at least one cell long."
        )


class _OneJump(Blend):
    has_flows = has_paths = True

    def __init__(self, pair: Pair, found: MatchedPlan) -> None:
        super().__init__(pair)
        self.iterations, self.residual = found.iterations, found.residual
        self.converged = found.residual <= pair.tolerance
        chances = np.zeros((pair.space.size,) * 2)
        chances[np.ix_(pair.a > 0, pair.b > 0)] = np.exp(found.log_plan)
        self._chances = ratio(chances, chances.sum(axis=1, keepdims=True))

    def trips(self) -> Trips:
        space = self.pair.space
        away = ~np.eye(space.size, dtype=bool)
        return Trips.of(
            self._start[:, None] * self._chances, space.distances() * space.cell_width, away
        )

    @cached_property
    def walk(self) -> Walk:
        return Step(self._chances, time=None)
