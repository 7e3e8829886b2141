"""Exact optimal transport by column generation: a linear program over the routes that matter."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Protocol

import numpy as np
from scipy import sparse

from cgmviz import progress
from cgmviz.arrays import Floats, Ints
from cgmviz.errors import ConvergenceError
from cgmviz.solver.transport.dense import row_blocks

# Each round offers the program this many routes from, and to, each cell.
ROUTES_PER_CELL = 4
# The LP solver's tolerances are absolute, so small shares are scaled up to clear them.
MASS_SCALE = 1e6
# So a plan's amounts are good to about this.
RESOLUTION = 1e-13
# The solver resolves costs over about this range, so dearer routes are shown to it as this dear.
_COST_RANGE = 1e6
# A plan is optimal when no route undercuts the dual potentials by this share of a small difference
# between costs.
_OPTIMALITY = 1e-9
# The solver holds its objective against the dual's, relatively. This much on every cost changes no
# plan, and keeps the objective away from 0, where that test is lost in rounding.
TOLL = 2.0
# Real problems take under 20 rounds; this only ends a program that rounding has stalled.
_MOST_ROUNDS = 100

Routes = tuple[Ints, Ints]


class Costs(Protocol):
    def at(self, routes: Routes) -> Floats:
        """The cost of each route."""

    def cheapest(self, row_potentials: Floats, col_potentials: Floats) -> Routes:
        """The few routes with the lowest reduced cost from each row, and to each column."""

    def within(self, row_potentials: Floats, col_potentials: Floats, margin: float) -> Routes:
        """All the routes whose reduced cost is at most `margin`, and perhaps others."""


@dataclass(frozen=True, eq=False)
class ExactPlan:
    """`amounts[k]` go from `rows[k]` to `cols[k]`. The dual potentials prove it optimal.

    A reduced cost within `tolerance` counts as 0.
    """

    rows: Ints
    cols: Ints
    amounts: Floats
    row_potentials: Floats
    col_potentials: Floats
    tolerance: float
    rounds: int

    @property
    def margin(self) -> float:
        """No larger reduced cost counts as 0."""
        ends = np.abs(self.row_potentials).max(), np.abs(self.col_potentials).max()
        return self.tolerance + 4 * float(np.spacing(ends).sum())

    def slack(self, costs: Costs, routes: Routes) -> Floats:
        """Reduced costs, as 0 where they are within the tolerance or the potentials' rounding."""
        ends = self.row_potentials[routes[0]], self.col_potentials[routes[1]]
        reduced = _reduce_costs(costs.at(routes), *ends)
        rounding = 2 * (np.spacing(np.abs(ends[0])) + np.spacing(np.abs(ends[1])))
        return np.where(np.abs(reduced) > self.tolerance + rounding, reduced, 0)


def cheapest_plan(first: Floats, last: Floats, costs: Costs, routes: Routes) -> ExactPlan:
    """The cheapest plan between positive shares, starting from `routes`, which must hold a plan.

    Each round solves for the reduced costs that the last one left, so it also refines that one's
    rounding. It ends only when the duals are feasible on all routes and tight on those in use.
    """
    routes = _distinct(routes, len(last))
    f, g, prices = np.zeros(len(first)), np.zeros(len(last)), costs.at(routes)
    plan = ExactPlan(*routes, prices[:0], f, g, _tolerance(routes[0], prices), 0)
    unit = float(np.abs(prices).max()) / _COST_RANGE or 1.0
    for rounds in range(1, _MOST_ROUNDS + 1):
        progress.report(1 - 1 / rounds)
        shown = np.minimum(plan.slack(costs, routes) / unit, _COST_RANGE)
        amounts, duals = _program(first, last, routes, shown)
        f, g = f + unit * duals[: len(f)], g + unit * duals[len(f) :]
        used = routes[0][amounts > 0], routes[1][amounts > 0]
        plan = ExactPlan(*used, amounts[amounts > 0], f, g, plan.tolerance, rounds)
        offered = costs.cheapest(f, g)
        unit = float(max(-plan.slack(costs, offered).min(), np.abs(plan.slack(costs, used)).max()))
        if unit <= 0:
            return plan
        routes = _distinct(joined(routes, offered), len(last))
    raise ConvergenceError(
        f"Exact transport could not prove its plan optimal in {_MOST_ROUNDS} rounds. "
        "Use an `epsilon` above 0."
    )


def _tolerance(rows: Ints, prices: Floats) -> float:
    """It follows what a choice between routes is worth, which may be far less than they cost."""
    least = np.full(rows.max() + 1, np.inf)
    np.minimum.at(least, rows, prices)
    above = prices - least[rows]
    sizes = np.where(above > _OPTIMALITY * np.abs(prices), above, np.abs(prices))
    return _OPTIMALITY * float(np.quantile(sizes[sizes > 0], 0.1)) if sizes.any() else 0.0


def _reduce_costs(costs: Floats, first: Floats, second: Floats) -> Floats:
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
        return lowest(self.reduced(row_potentials, col_potentials))

    def within(self, row_potentials: Floats, col_potentials: Floats, margin: float) -> Routes:
        rows, cols = np.nonzero(self.reduced(row_potentials, col_potentials) <= margin)
        return rows, cols

    def reduced(self, row_potentials: Floats, col_potentials: Floats) -> Floats:
        reduced = np.empty(self.matrix.shape)
        for rows in row_blocks(reduced.shape):
            ends = row_potentials[rows, None], col_potentials
            reduced[rows] = _reduce_costs(self.matrix[rows], *ends)
        return reduced


def lowest(values: Floats) -> Routes:
    """The few lowest entries of each row and of each column."""
    return joined(_lowest_in_rows(values), _lowest_in_rows(values.T)[::-1])


def _lowest_in_rows(values: Floats) -> Routes:
    count = min(ROUTES_PER_CELL, values.shape[1])
    found = np.empty((len(values), count), np.intp)
    for rows in row_blocks(values.shape):
        found[rows] = np.argpartition(np.ascontiguousarray(values[rows]), count - 1)[:, :count]
    return np.repeat(np.arange(len(values)), count), found.ravel()


def _distinct(routes: Routes, width: int) -> Routes:
    return np.divmod(np.unique(routes[0] * width + routes[1]), width)


def _program(first: Floats, last: Floats, routes: Routes, costs: Floats) -> tuple[Floats, Floats]:
    """The optimal amounts on these routes, and the duals of the rows and then the columns."""
    from scipy.optimize import linprog

    count = len(costs)
    ends = (np.append(routes[0], len(first) + routes[1]), np.tile(np.arange(count), 2))
    solved = linprog(
        costs + TOLL,
        A_eq=sparse.csc_array((np.ones(2 * count), ends), (len(first) + len(last), count)),
        b_eq=np.append(first, last) * MASS_SCALE,
        options={"dual_feasibility_tolerance": 1e-10, "presolve": False},
    )
    if not solved.success:
        raise ConvergenceError(
            f"The linear program failed ({solved.message}). Use an `epsilon` above 0."
        )
    return np.maximum(solved.x, 0) / MASS_SCALE, solved.eqlin.marginals - TOLL / 2
