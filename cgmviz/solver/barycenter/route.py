"""Who goes where, by way of a barycenter."""

import numpy as np
from scipy import sparse

from cgmviz import progress
from cgmviz.arrays import Floats, Ints
from cgmviz.solver.barycenter.newton import plans_at
from cgmviz.solver.barycenter.plan import placed
from cgmviz.solver.barycenter.problem import Problem, Solution
from cgmviz.solver.flows import largest_moves

_BATCH = 256


class Route:
    """The plan P_a diag(1 / c) P_bᵀ: from a to the barycenter c, and on from there to b."""

    def __init__(self, problem: Problem, solution: Solution) -> None:
        first, last = solution.plans or _entropic_plans(problem, solution)
        arrivals = last.sum(axis=0)
        onward = np.divide(1, arrivals, out=np.zeros(len(arrivals)), where=arrivals > 1e-300)
        self._first = first
        self._onward = sparse.csr_array(sparse.diags_array(onward) @ last.T)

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


def _entropic_plans(problem: Problem, solution: Solution) -> list[sparse.csr_array]:
    assert solution.potentials is not None
    return [
        placed(plan.matrix(), plan.source.cells) for plan in plans_at(problem, solution.potentials)
    ]
