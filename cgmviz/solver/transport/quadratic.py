"""Exact transport for squared distance, from coarse to fine, with no n × n matrix.

The scheme is that of Oberman and Ruan (2015).
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.spatial import KDTree

from cgmviz import progress
from cgmviz.arrays import Floats, Ints
from cgmviz.solver.transport.exact import (
    ROUTES_PER_CELL,
    ExactPlan,
    Routes,
    cheapest_plan,
    joined,
)
from cgmviz.solver.transport.ties import evenly_spread, with_ties

# With no more routes than this in all, the program takes every one at once.
_FEW_ROUTES = 2_500


def quadratic_plan(first: Floats, last: Floats, sources: Floats, targets: Floats) -> ExactPlan:
    """The cheapest plan from positive shares at `sources` to those at `targets`, in cell widths.

    Of equally cheap plans it is the most even.
    """
    costs = _SquaredCosts(sources, targets)
    return evenly_spread(with_ties(_refined(first, last, costs, block=2.0), costs))


def _refined(first: Floats, last: Floats, costs: _SquaredCosts, block: float) -> ExactPlan:
    if len(first) * len(last) <= _FEW_ROUTES:
        rows, cols = np.indices((len(first), len(last))).reshape(2, -1)
        return cheapest_plan(first, last, costs, (rows, cols))
    starts, ends = _blocks(costs.sources, block), _blocks(costs.targets, block)
    masses = starts @ first, ends @ last
    centres = [
        member @ (mass[:, None] * points) / total[:, None]
        for member, mass, points, total in zip(
            (starts, ends), (first, last), (costs.sources, costs.targets), masses, strict=True
        )
    ]
    with progress.part(0, 2):
        coarse = _refined(*masses, _SquaredCosts(*centres), 2 * block)
    used = sparse.csr_array(
        (np.ones(len(coarse.rows)), (coarse.rows, coarse.cols)),
        shape=(len(masses[0]), len(masses[1])),
    )
    with progress.part(1, 2):
        return cheapest_plan(first, last, costs, (starts.T @ used @ ends).nonzero())


def _blocks(points: Floats, width: float) -> sparse.csr_array:
    """The 0/1 matrix that sums points into blocks."""
    _, block = np.unique(np.floor(points / width + 1e-6), axis=0, return_inverse=True)
    return sparse.csr_array((np.ones(len(points)), (block, np.arange(len(points)))))


@dataclass(frozen=True, eq=False)
class _SquaredCosts:
    sources: Floats
    targets: Floats

    def at(self, routes: Routes) -> Floats:
        return np.asarray(np.sum((self.sources[routes[0]] - self.targets[routes[1]]) ** 2, axis=1))

    def cheapest(self, row_potentials: Floats, col_potentials: Floats) -> Routes:
        onward = _nearest(self.sources, self.targets, col_potentials)
        return joined(onward, _nearest(self.targets, self.sources, row_potentials)[::-1])

    def within(self, row_potentials: Floats, col_potentials: Floats, margin: float) -> Routes:
        tree, points = _lifted(self.sources, self.targets, col_potentials)
        # The distances in the tree have a few roundings of their own.
        radii = np.sqrt(np.maximum(row_potentials + col_potentials.max() + 4 * margin, 0))
        found = tree.query_ball_point(points, radii)
        rows = np.repeat(np.arange(len(points)), [len(near) for near in found])
        return rows, np.concatenate(found).astype(np.intp)


def _nearest(points: Floats, others: Floats, potentials: Floats) -> tuple[Ints, Ints]:
    tree, points = _lifted(points, others, potentials)
    count = min(ROUTES_PER_CELL, len(others))
    found = tree.query(points, range(1, count + 1))[1]
    return np.repeat(np.arange(len(points)), count), found.ravel()


def _lifted(points: Floats, others: Floats, potentials: Floats) -> tuple[KDTree, Floats]:
    """The least |x - y|² - potential(y) is a nearest neighbour, once y is lifted by a height."""
    lifted = np.column_stack([others, np.sqrt(potentials.max() - potentials)])
    return KDTree(lifted), np.pad(points, ((0, 0), (0, 1)))
