"""Who goes where, by way of a barycenter: the gluing lemma of optimal transport.

See Peyré and Cuturi (2019), *Computational Optimal Transport*, the proof of proposition 2.2.
"""

import numpy as np
from scipy import sparse

from cgmviz.arrays import Floats, Ints
from cgmviz.solver.barycenter.iterate import DualIterate
from cgmviz.solver.barycenter.plan import GibbsPlan
from cgmviz.solver.barycenter.problem import BarycenterProblem, BarycenterSolution
from cgmviz.solver.walks.base import Plan
from cgmviz.solver.walks.plans import as_plan

# Smaller shares are left out of plans and frames. The product of three is still a normal float.
NEGLIGIBLE = 1e-100


@np.errstate(under="ignore")
def glued_plan(problem: BarycenterProblem, solution: BarycenterSolution) -> Plan:
    """The plan P_a diag(1 / c) P_bᵀ: from a to the barycenter c, and on from there to b."""
    if solution.plans is not None:
        first, last = solution.plans
    else:
        assert solution.potentials is not None
        first, last = map(_as_sparse, DualIterate.at(problem, solution.potentials).plans)
    onward = sparse.csr_array(last.T)
    onward.data /= np.repeat(np.maximum(last.sum(axis=0), NEGLIGIBLE), np.diff(onward.indptr))

    def push(weights: Floats) -> Floats:
        # Most questions are about a few origins, for which a sparse product is far quicker.
        chosen = sparse.csr_array(weights.reshape(len(weights), -1).T)
        return np.asarray((chosen @ first @ onward).toarray().T.reshape(weights.shape))

    return as_plan(first.shape[0], lambda values: first @ (onward @ values), push)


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
