"""The entropic plan that spreads one histogram under a dual potential on the destinations."""

from __future__ import annotations

import numpy as np

from cgmviz.arrays import Floats
from cgmviz.lazy import cached_property
from cgmviz.solver.barycenter.kernel import TruncatedKernel
from cgmviz.solver.transport.sketch import BlockPlan

# A truncated kernel is stale once the potential has drifted this far from the one it absorbed.
# That is more than its depth, since a drift is mostly smooth, and neighbours move together.
STALE_DRIFT = 40.0
# Past this, a row's sum could leave the float range or be mostly what the floor removed.
_USABLE_DRIFT: dict[type, float] = {np.float64: 100.0, np.float32: 42.0}
# The Hessian is a difference of near equals, so it is lost below this share of the arrivals.
_ROUNDING: dict[type, float] = {np.float64: 1e-12, np.float32: 1e-6}


class GibbsPlan:
    """diag(u) K diag(v), whose rows sum to the histogram and whose columns to `arrivals`.

    Its potential is the kernel's plus `offset`. They are kept apart, since at a small ε the sum is
    so large that it would round the last steps away.
    """

    def __init__(self, kernel: TruncatedKernel, offset: Floats | None = None) -> None:
        if offset is not None and np.ptp(offset) > _USABLE_DRIFT[kernel.precision]:
            kernel, offset = kernel.absorbing(kernel.absorbed + offset), None
        if offset is None:
            offset = np.zeros_like(kernel.absorbed)
        self.kernel, self._offset, self._top = kernel, offset, offset.max()
        self.drift = self._top - offset.min()
        self.v = np.exp(offset - self._top)
        self._sums, reached = kernel.products.there_and_back(self.v, kernel.mass, np.divide)
        self.u = kernel.mass / self._sums
        self.arrivals: Floats = self.v * reached
        self._row_curvature = self.u / self._sums

    @property
    def potential(self) -> Floats:
        return self.kernel.absorbed + self._offset

    def rise_from(self, other: GibbsPlan) -> float:
        """The change in F = Σ_i mass_i log Σ_j exp(potential_j - C_ij / ε).

        F is convex in the potential, and its gradient is `arrivals`.
        """
        return float((self._value - other._value).sum())

    @cached_property
    def _value(self) -> Floats:
        """F, as the kernel's large part and the offset's small one."""
        mass = self.kernel.mass
        return np.array([mass @ self.kernel.tops, mass @ np.log(self._sums) + self._top])

    @property
    def neglected(self) -> float:
        """An upper bound on the L1 error in `arrivals` from the kernel's missing entries."""
        return float(2 * np.exp(-self.kernel.depth) * self.u.sum() * self.v.sum())

    @property
    def rounding(self) -> float:
        """The least curvature that can be told from none, as a share of the arrivals."""
        return _ROUNDING[self.kernel.precision]

    @property
    def blocks(self) -> BlockPlan:
        kernel = self.kernel
        layout = kernel.stacks, kernel.destinations
        return BlockPlan(*layout, self.u, self.v, kernel.mass, self.arrivals, self.rounding)

    def fresh(self) -> GibbsPlan:
        """This plan, rebuilt if its kernel is stale. A stale kernel understates F."""
        stale = self.drift > STALE_DRIFT and not self.kernel.support.dense
        return self.rebuilt() if stale else self

    def moved(self, step: Floats) -> GibbsPlan:
        return GibbsPlan(self.kernel, self._offset + step)

    def rebuilt(self) -> GibbsPlan:
        """The same plan on a kernel that has absorbed its potential."""
        return GibbsPlan(self.kernel.absorbing(self.potential))

    def curvature(self, step: Floats) -> Floats:
        """The Hessian of F, diag(arrivals) - Pᵀ diag(1 / mass) P, times `step`."""
        _, back = self.kernel.products.there_and_back(
            self.v * step, self._row_curvature, np.multiply
        )
        return np.asarray(self.arrivals * step - self.v * back)

    def diagonal_curvature(self) -> Floats:
        """The Hessian's diagonal."""
        own = self.v * (self.v * self.kernel.products.squares_back(self._row_curvature))
        return np.maximum(self.arrivals - own, 0)

    def dense_curvature(self) -> Floats:
        """The (n, n) Hessian itself."""
        kernel, size = self.kernel, len(self.v)
        root = np.zeros((len(self.u), size))
        for blocks, rows, columns in kernel.stacks:
            ends = kernel.destinations[columns].reshape(len(blocks), -1)
            tiles = root[rows].reshape(len(blocks), -1, size)
            for tile, block, places in zip(tiles, blocks, ends, strict=True):
                # Backwards, so that a column's entries are written after any padding that names it.
                tile[:, places[::-1]] = block[:, ::-1]
        root *= self.v
        root *= np.sqrt(self._row_curvature)[:, None]
        links = root.T @ root
        return np.asarray(np.diag(links.sum(axis=1)) - links)
