"""Who goes where, by way of a barycenter: the gluing lemma of optimal transport.

See Peyré and Cuturi (2019), *Computational Optimal Transport*, the proof of proposition 2.2.
"""

import numpy as np
from scipy import sparse

from cgmviz import progress
from cgmviz.arrays import Floats, Ints
from cgmviz.solver.barycenter.iterate import DualIterate
from cgmviz.solver.barycenter.plan import GibbsPlan
from cgmviz.solver.barycenter.problem import BarycenterProblem, BarycenterSolution
from cgmviz.solver.walks.flows import largest_moves

# This many dense rows of the plan are held at once: 100 MB on the largest maps.
_BATCH = 256
# Smaller shares are left out of plans and frames. The product of three is still a normal float.
NEGLIGIBLE = 1e-100


class GluedPlan:
    """The plan P_a diag(1 / c) P_bᵀ: from a to the barycenter c, and on from there to b."""

    @np.errstate(under="ignore")
    def __init__(self, problem: BarycenterProblem, solution: BarycenterSolution) -> None:
        if solution.plans is not None:
            first, last = solution.plans
        else:
            assert solution.potentials is not None
            first, last = map(_as_sparse, DualIterate.at(problem, solution.potentials).plans)
        arrivals = last.sum(axis=0)
        self._first, self._onward = first, sparse.csr_array(last.T)
        self._onward.data /= np.repeat(
            np.maximum(arrivals, NEGLIGIBLE), np.diff(self._onward.indptr)
        )

    def rows(self, cells: Ints) -> Floats:
        return np.asarray((self._first[cells] @ self._onward).toarray())

    def column(self, cell: int) -> Floats:
        return np.asarray(self._first @ self._onward[:, [cell]].toarray()[:, 0])

    def strongest(self, count: int) -> tuple[Ints, Ints, Floats]:
        """The `count` largest flows between different cells: origins, destinations and amounts."""
        size = self._first.shape[0]
        found = []
        for start in range(0, size, _BATCH):
            progress.report(start / size)
            cells = np.arange(start, min(start + _BATCH, size))
            found.append(largest_moves(self.rows(cells), cells, count))
        origins, destinations, amounts = map(np.concatenate, zip(*found, strict=True))
        best = np.argsort(-amounts, kind="stable")[:count]
        return origins[best], destinations[best], amounts[best]


def _as_sparse(plan: GibbsPlan) -> sparse.csr_array:
    """The (n, n) plan, for one whose kernel has absorbed its potential."""
    kernel, size, parts = plan.kernel, len(plan.v), []
    for blocks, rows, columns in kernel.stacks:
        count, height, width = blocks.shape
        values = blocks * plan.u[rows].reshape(count, height, 1)
        kept = (blocks > np.exp(-kernel.depth)) & (values > NEGLIGIBLE)
        ends = kernel.destinations[columns].astype(np.int32).reshape(count, 1, width)
        parts.append(
            (values[kept], np.broadcast_to(ends, kept.shape)[kept], kept.sum(axis=2).ravel())
        )
    values, ends, counts = map(np.concatenate, zip(*parts, strict=True))
    starts = np.append(0, np.cumsum(counts)).astype(np.int32)
    return placed(sparse.csr_array((values, ends, starts), (len(counts), size)), kernel.cells)


def placed(rows: sparse.csr_array, cells: Ints) -> sparse.csr_array:
    """The (n, n) matrix that has `rows` in the rows `cells`, added up where a cell repeats."""
    where = (cells, np.arange(len(cells)))
    return sparse.csr_array((np.ones(len(cells)), where), rows.shape[::-1]) @ rows
