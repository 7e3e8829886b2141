"""Chooses among equally cheap plans, so that rounding and the order of the cells do not."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from cgmviz.arrays import Bools, Floats, Ints
from cgmviz.solver.kernels.laplacian import Laplacian
from cgmviz.solver.transport.exact import (
    RESOLUTION,
    ROUTES_PER_CELL,
    Costs,
    ExactPlan,
    Routes,
    cheapest_plan,
    joined,
    staircase,
)

# Newton's method takes about ten steps, and one more for each factor of e in the least amount.
_MOST_STEPS, _MOST_HALVINGS = 200, 30
# Its steps change a route's amount by about this many nats at most: at first, and later.
_FIRST_RADIUS, _MOST_RADIUS = 3.0, 1e6


def with_ties(plan: ExactPlan, costs: Costs) -> ExactPlan:
    """The same plan, listed on every route that some equally cheap plan uses.

    Those are the routes whose reduced cost is 0 and which lie on a cycle that goes back along
    routes in use.
    """
    height, width = len(plan.row_potentials), len(plan.col_potentials)
    rows, cols = costs.within(plan.row_potentials, plan.col_potentials, plan.margin)
    used = plan.amounts > RESOLUTION
    arcs = np.append(rows, height + plan.cols[used]), np.append(height + cols, plan.rows[used])
    graph = sparse.csr_array((np.ones(len(arcs[0]), bool), arcs), (height + width,) * 2)
    group = connected_components(graph, connection="strong")[1]
    tied = (group[rows] == group[height + cols]) & (plan.slack(costs, (rows, cols)) <= 0)
    rows, cols = joined((plan.rows, plan.cols), (rows[tied], cols[tied]))
    keys, place = np.unique(rows * width + cols, return_inverse=True)
    amounts = np.bincount(place[: len(plan.amounts)], plan.amounts, len(keys))
    return replace(plan, rows=keys // width, cols=keys % width, amounts=amounts.astype(float))


def cheapest_of_ties(tied: ExactPlan, prices: Floats) -> ExactPlan:
    """The plan on the routes of `tied` that is cheapest at their `prices`, with its own ties."""
    if tied.amounts.all():
        return tied
    costs = _ListedCosts(tied.rows, tied.cols, prices, len(tied.col_potentials))
    first = np.bincount(tied.rows, tied.amounts, len(tied.row_potentials)).astype(float)
    last = np.bincount(tied.cols, tied.amounts, len(tied.col_potentials)).astype(float)
    # Along a line of cells nearly all routes tie, and the staircase is the answer.
    likely = np.isin(costs.keys, np.dot([costs.width, 1], staircase(first, last)))
    likely |= (tied.amounts > 0) | costs.lowest(prices)
    found = cheapest_plan(first, last, costs, (tied.rows[likely], tied.cols[likely]))
    return replace(with_ties(found, costs), rounds=tied.rounds + found.rounds)


@np.errstate(under="ignore")
def evenly_spread(tied: ExactPlan) -> ExactPlan:
    """The one plan on the routes of `tied` that has the most entropy."""
    if tied.amounts.all():
        return tied
    height = len(tied.row_potentials)
    size, ends = height + len(tied.col_potentials), (tied.rows, height + tied.cols)
    graph = Laplacian(*ends, size)
    mass, wanted = graph.degrees(tied.amounts), graph.inflow(tied.amounts)
    amounts = mass[ends[0]] * mass[ends[1]]
    for end in ends * 2:
        amounts *= mass[end] / np.bincount(end, amounts, size)[end]
    radius = _FIRST_RADIUS
    for _ in range(_MOST_STEPS):
        lacking = wanted - graph.inflow(amounts)
        if np.abs(lacking).sum() <= RESOLUTION:
            break
        step = graph.inverse(amounts, np.abs(lacking) / radius)(lacking)
        change, gain = graph.differences(step), float(lacking @ step)
        change /= (shortened := max(1.0, float(change.max()) / _FIRST_RADIUS))
        for halvings in range(_MOST_HALVINGS):
            # The dual falls by the gain less this term, which has no cancellation to hide it.
            if amounts @ (np.expm1(change) - change) < gain / shortened / 2**halvings:
                break
            change /= 2
        amounts *= np.exp(change)
        radius = max(radius / 2**halvings, 1) if halvings else min(4 * radius, _MOST_RADIUS)
    return replace(tied, amounts=amounts)


class _ListedCosts:
    """The costs of some routes, which are sorted. No other route may be taken."""

    def __init__(self, rows: Ints, cols: Ints, prices: Floats, width: int) -> None:
        self._rows, self._cols, self._prices = rows, cols, prices
        self.width, self.keys = width, rows * width + cols

    def at(self, routes: Routes) -> Floats:
        return self._prices[np.searchsorted(self.keys, routes[0] * self.width + routes[1])]

    def cheapest(self, row_potentials: Floats, col_potentials: Floats) -> Routes:
        reduced = self._prices - row_potentials[self._rows] - col_potentials[self._cols]
        chosen = self.lowest(reduced)
        return self._rows[chosen], self._cols[chosen]

    def within(self, row_potentials: Floats, col_potentials: Floats, margin: float) -> Routes:
        return self._rows, self._cols

    def lowest(self, values: Floats) -> Bools:
        """The few lowest of `values` in each row and in each column."""
        rising, chosen = np.argsort(values), np.zeros(len(values), bool)
        for end in (self._rows, self._cols):
            order = rising[np.argsort(end[rising], kind="stable")]
            ranks = np.arange(len(order)) - np.searchsorted(end[order], end[order])
            chosen[order[ranks < ROUTES_PER_CELL]] = True
        return chosen
