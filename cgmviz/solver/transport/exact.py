"""Exact optimal transport by column generation: a linear program over the routes that matter."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Protocol

import numpy as np
from scipy import sparse

from cgmviz import progress
from cgmviz.arrays import Floats, Ints
from cgmviz.errors import ConvergenceError

# Each round offers the program this many routes from, and to, each cell.
ROUTES_PER_CELL = 4
# The LP solver's tolerances are absolute, so small shares are scaled up to clear them.
_MASS_SCALE = 1e6
# The solver resolves costs over about this range, so dearer routes are shown to it as this dear.
_COST_RANGE = 1e6
# A plan is optimal when no route undercuts the dual potentials by this share of a low cost.
_OPTIMALITY = 1e-9
# Real problems take under 20 rounds; this only ends a program that rounding has stalled.
_MOST_ROUNDS = 100

Routes = tuple[Ints, Ints]


class Costs(Protocol):
    def at(self, routes: Routes) -> Floats:
        """The cost of each route."""

    def cheapest(self, row_potentials: Floats, col_potentials: Floats) -> Routes:
        """The few routes with the lowest reduced cost from each row, and to each column."""


@dataclass(frozen=True, eq=False)
class ExactPlan:
    """`amounts[k]` go from `rows[k]` to `cols[k]`. The dual potentials prove it optimal."""

    rows: Ints
    cols: Ints
    amounts: Floats
    row_potentials: Floats
    col_potentials: Floats
    rounds: int


def cheapest_plan(first: Floats, last: Floats, costs: Costs, routes: Routes) -> ExactPlan:
    """The cheapest plan between positive shares, starting from `routes`, which must hold a plan.

    Each round solves for the reduced costs that the last one left, so it also refines that one's
    rounding. It ends only when the duals are feasible on all routes and tight on those in use.
    """
    routes = _distinct(routes, len(last))
    f, g = np.zeros(len(first)), np.zeros(len(last))
    prices = np.abs(costs.at(routes))
    allowed = _OPTIMALITY * (float(np.quantile(prices[prices > 0], 0.1)) if prices.any() else 0.0)
    unit = float(prices.max()) / _COST_RANGE or 1.0

    def slack(routes: Routes) -> Floats:
        """Reduced costs, as 0 where they are within the tolerance or the potentials' rounding."""
        ends = f[routes[0]], g[routes[1]]
        reduced = reduce_costs(costs.at(routes), *ends)
        rounding = 2 * (np.spacing(np.abs(ends[0])) + np.spacing(np.abs(ends[1])))
        return np.where(np.abs(reduced) > allowed + rounding, reduced, 0)

    for rounds in range(1, _MOST_ROUNDS + 1):
        progress.report(1 - 1 / rounds)
        amounts, duals = _program(
            first, last, routes, np.minimum(slack(routes) / unit, _COST_RANGE)
        )
        f, g = f + unit * duals[: len(f)], g + unit * duals[len(f) :]
        used = routes[0][amounts > 0], routes[1][amounts > 0]
        offered = costs.cheapest(f, g)
        undercut = slack(offered)
        unit = float(max(-undercut.min(), np.abs(slack(used)).max()))
        if unit <= 0:
            return ExactPlan(*used, amounts[amounts > 0], f, g, rounds)
        routes = _distinct(joined(routes, offered), len(last))
    raise ConvergenceError(
        f"Exact transport could not prove its plan optimal in {_MOST_ROUNDS} rounds. "
        "Use an epsilon above 0."
    )


def reduce_costs(costs: Floats, first: Floats, second: Floats) -> Floats:
    """costs - first - second, with the rounding of the potentials' sum undone (Knuth's 2Sum)."""
    total = first + second
    part = total - first
    return (costs - total) - ((first - (total - part)) + (second - part))


def joined(*routes: Routes) -> Routes:
    rows, cols = zip(*routes, strict=True)
    return np.concatenate(rows), np.concatenate(cols)


def staircase(first: Floats, last: Floats) -> Routes:
    """The routes of the north-west corner rule, which always hold a plan."""
    order = np.argsort(np.concatenate([np.cumsum(first)[:-1], np.cumsum(last)[:-1]]))
    down = np.concatenate([[False], order < len(first) - 1])
    return np.cumsum(down), np.cumsum(~down) - 1


@dataclass(frozen=True, eq=False)
class DenseCosts:
    matrix: Floats

    def at(self, routes: Routes) -> Floats:
        return self.matrix[routes]

    def cheapest(self, row_potentials: Floats, col_potentials: Floats) -> Routes:
        return lowest(reduce_costs(self.matrix, row_potentials[:, None], col_potentials))


def lowest(values: Floats) -> Routes:
    """The few lowest entries of each row and of each column."""
    chosen = np.zeros(values.shape, dtype=bool)
    for axis, length in enumerate(values.shape):
        count = min(ROUTES_PER_CELL, length)
        places = np.argpartition(values, count - 1, axis=axis).take(range(count), axis=axis)
        np.put_along_axis(chosen, places, True, axis=axis)
    rows, cols = np.nonzero(chosen)
    return rows, cols


def _distinct(routes: Routes, width: int) -> Routes:
    return np.divmod(np.unique(routes[0] * width + routes[1]), width)


def _program(first: Floats, last: Floats, routes: Routes, costs: Floats) -> tuple[Floats, Floats]:
    """The optimal amounts on these routes, and the duals of the rows and then the columns."""
    from scipy.optimize import linprog

    count = len(costs)
    ends = (np.append(routes[0], len(first) + routes[1]), np.tile(np.arange(count), 2))
    solved = linprog(
        costs,
        A_eq=sparse.csc_array((np.ones(2 * count), ends)),
        b_eq=np.append(first, last) * _MASS_SCALE,
        options={"dual_feasibility_tolerance": 1e-10, "presolve": False},
    )
    if not solved.success:
        raise ConvergenceError(f"The linear program failed ({solved.message}). Use epsilon > 0.")
    return np.maximum(solved.x, 0) / _MASS_SCALE, solved.eqlin.marginals
