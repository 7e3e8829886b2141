"""The entropic plan that spreads one histogram under a potential on the destinations."""

from __future__ import annotations

import numpy as np
from scipy import sparse

from cgmviz.arrays import Floats, Ints
from cgmviz.solver.barycenter.source import Kernel, Source

# A kernel is stale once the potential has moved this far from its anchor.
_REACH = 45.0
_DENSE_REACH = 80.0
# Past this, its scalings would leave the float range.
_SPARSE_RANGE = 300.0


class Plan:
    """diag(u) K diag(v), whose rows sum to the source's mass and whose columns to `arrivals`.

    `value` is Σ_i mass_i log Σ_j exp(potential_j - C_ij / ε): convex in the potential, with
    `arrivals` as its gradient.
    """

    def __init__(
        self,
        source: Source,
        epsilon: float,
        depth: float,
        potential: Floats,
        kernel: Kernel | None = None,
    ) -> None:
        self.source, self.epsilon, self.depth, self.potential = source, epsilon, depth, potential
        usable = _DENSE_REACH if source.dense else _SPARSE_RANGE
        if kernel is None or np.ptp(potential - kernel.anchor) > usable:
            kernel = source.kernel(epsilon, potential, depth)
        self.kernel, self._transposed = kernel, kernel.matrix.T
        offset = potential - kernel.anchor
        self.v = np.exp(offset - offset.max())
        self._sums = kernel.matrix @ self.v
        self.u = source.mass / self._sums
        self.arrivals: Floats = self.v * (self._transposed @ self.u)
        self.log_sums: Floats = np.log(self._sums) + kernel.tops + offset.max()
        self.value = float(source.mass @ self.log_sums)

    @property
    def neglected(self) -> float:
        """An upper bound on the L1 error in `arrivals` from the kernel's missing entries."""
        return float(2 * np.exp(-self.kernel.depth) * self.u.sum() * self.v.sum())

    def fresh(self) -> Plan:
        """This plan, rebuilt if its kernel is stale. A stale kernel understates `value`."""
        stale = not self.source.dense and np.ptp(self.potential - self.kernel.anchor) > _REACH
        return self.rebuilt() if stale else self

    def moved(self, step: Floats) -> Plan:
        return Plan(self.source, self.epsilon, self.depth, self.potential + step, self.kernel)

    def rebuilt(self) -> Plan:
        """The same plan on a kernel anchored at its potential."""
        return Plan(self.source, self.epsilon, self.depth, self.potential)

    def curvature(self, step: Floats) -> Floats:
        """The Hessian of `value`, diag(arrivals) - Pᵀ diag(1 / mass) P, times `step`."""
        means = self.kernel.matrix @ (self.v * step) / self._sums
        return np.asarray(self.arrivals * step - self.v * (self._transposed @ (self.u * means)))

    def dense_curvature(self) -> Floats:
        """The Hessian itself, for a dense kernel."""
        root = self.kernel.matrix * self.v
        root *= (np.sqrt(self.source.mass) / self._sums)[:, None]
        hessian = root.T @ root
        hessian *= -1
        hessian.flat[:: len(hessian) + 1] += self.arrivals
        return np.asarray(hessian)

    def matrix(self) -> sparse.csr_array:
        """The plan, with a row for each of the source's cells."""
        kernel = sparse.csr_array(self.kernel.matrix)
        values = self.v[kernel.indices]
        values *= kernel.data
        values *= np.repeat(self.u, np.diff(kernel.indptr))
        return sparse.csr_array((values, kernel.indices, kernel.indptr), kernel.shape)


def placed(rows: sparse.csr_array, cells: Ints) -> sparse.csr_array:
    """The (n, n) matrix that has `rows` in the rows `cells`, and nothing in the others."""
    where = (cells, np.arange(len(cells)))
    return sparse.csr_array((np.ones(len(cells)), where), rows.shape[::-1]) @ rows
