"""Newton's direction for dual potentials g_k that are bound by Σ w_k g_k = 0.

The heaviest histogram comes first, and its potential follows from the others. With
ρ_k = √(w_k / w_0), the Hessian in the variables ρ_k g_k is diag(H_1, H_2, ...) + ρρᵀ ⊗ H_0.
Preconditioned conjugate gradients solve for the step (Nocedal and Wright, 2006, *Numerical
Optimization*, algorithm 5.3).
"""

from collections.abc import Sequence

import numpy as np
import qdldl
from scipy import linalg, sparse

from cgmviz.arrays import Floats
from cgmviz.solver.barycenter.plan import GibbsPlan
from cgmviz.solver.kernels.base import Operator
from cgmviz.solver.transport.sketch import SMOOTHING, sketch

# A factorisation costs about this many conjugate gradient steps, so a cheaper preconditioner gets
# as many to reach the goal.
_STEPS_BEFORE_FACTORISING = 20
# New factors need a fifth of this. Past it, the step in hand is still one that descends.
_MAX_STEPS = 60
# The diagonal alone is tried for steps no more accurate than this. It is slow on smooth errors.
_DIAGONAL_ACCURACY = 0.1
# It is also kept while it takes this few steps, as it does when ε is large.
_STEPS_IF_BLURRED = 8
# Dense factors of this many unknowns take about 0.2 s.
_DENSE_UNKNOWNS = 2_000


class NewtonDirections:
    """Solves one Newton system after another, and factorises only when it has to.

    The preconditioner is the Hessian's diagonal, then the factors of a sparse sketch of it, and if
    those fail, or with `exact`, the factors of the dense Hessian.
    """

    def __init__(self, weights: Floats, exact: bool) -> None:
        self._exact, self._blurred = exact, True
        self._rho = np.sqrt(weights[1:] / weights[0])
        self._factors: Operator | None = None
        self._factorised_scale = np.ones(0)

    def __call__(
        self, plans: Sequence[GibbsPlan], excess: Floats, damping: Floats, accuracy: float
    ) -> Floats:
        """The (k, n) step that removes all of `excess` but a share `accuracy`, in L1.

        `excess` and `damping`, which is added to the Hessian's diagonal, are (k - 1, n).
        """
        rho, column, (first, *others) = self._rho, self._rho[:, None], plans

        def curvature(flat: Floats) -> Floats:
            steps = flat.reshape(damping.shape)
            product = damping * steps + column * first.curvature(rho @ steps)
            for k, plan in enumerate(others):
                product[k] += plan.curvature(steps[k])
            return product.ravel()

        def stacked(diagonals: list[Floats]) -> Floats:
            return np.asarray(diagonals[1:] + column**2 * diagonals[0] + damping).ravel()

        def diagonal() -> Floats:
            return stacked([plan.diagonal_curvature() for plan in plans])

        system = _ConjugateGradients(curvature, -(column * excess).ravel(), accuracy)
        scale = np.sqrt(stacked([plan.arrivals for plan in plans]))
        if old := self._factors:
            change = self._factorised_scale / scale
            system.improve(lambda x: change * old(change * x), _STEPS_BEFORE_FACTORISING)
        elif not self._exact and (accuracy >= _DIAGONAL_ACCURACY or self._blurred):
            jacobi = diagonal()
            steps = system.improve(lambda x: x / jacobi, _STEPS_BEFORE_FACTORISING)
            self._blurred = steps <= _STEPS_IF_BLURRED
        if not system.solved and not self._exact:
            sketched, smoothing = _sparse_factors(plans, rho, damping), SMOOTHING / diagonal()
            self._factors, self._factorised_scale = lambda x: sketched(x) + smoothing * x, scale
            system.improve(self._factors, _MAX_STEPS)
            self._exact = not system.solved and damping.size <= _DENSE_UNKNOWNS
        if not system.solved and self._exact:
            self._factors, self._factorised_scale = _dense_factors(plans, rho, damping), scale
            system.improve(self._factors, _MAX_STEPS)
        found = system.found.reshape(damping.shape)
        return np.vstack([-rho @ found, found / column])


class _ConjugateGradients:
    """Unlike SciPy's, these stop on the L1 norm, and can go on with another preconditioner."""

    def __init__(self, apply: Operator, target: Floats, accuracy: float) -> None:
        self._apply, self._left, self._goal = apply, target, accuracy * np.abs(target).sum()
        self.found, self.solved = np.zeros_like(target), False

    def improve(self, precondition: Operator, limit: int) -> int:
        """Take `limit` steps at most, and return how many."""
        direction, energy = np.zeros_like(self.found), 1.0
        for steps in range(1, limit + 1):
            wanted = precondition(self._left)
            before, energy = energy, float(self._left @ wanted)
            direction = wanted + energy / before * direction
            image = self._apply(direction)
            bend = float(direction @ image)
            # Only rounding can make either of these anything but positive.
            if not (energy > 0 and bend > 0):
                break
            self.found += energy / bend * direction
            self._left -= energy / bend * image
            if np.abs(self._left).sum() <= self._goal:
                self.solved = True
                return steps
        return limit


def cholesky_solver(matrix: Floats) -> Operator:
    """The inverse of a symmetric positive definite `matrix`, which is overwritten."""
    factors, _ = linalg.cho_factor(matrix.T, lower=True, overwrite_a=True, check_finite=False)
    solve = linalg.blas.dtrsv
    return lambda x: solve(factors, solve(factors, x, lower=1), lower=1, trans=1)


def _dense_factors(plans: Sequence[GibbsPlan], rho: Floats, damping: Floats) -> Operator:
    size = damping.shape[1]
    matrix = np.asarray(np.kron(np.outer(rho, rho), plans[0].dense_curvature()), float)
    for start, plan in zip(range(0, len(matrix), size), plans[1:], strict=True):
        matrix[start : start + size, start : start + size] += plan.dense_curvature()
    matrix.flat[:: len(matrix) + 1] += damping.ravel()
    return cholesky_solver(matrix)


def _sparse_factors(plans: Sequence[GibbsPlan], rho: Floats, damping: Floats) -> Operator:
    size, every = damping.shape[1], np.arange(damping.size)
    (rows, cols, shared), *others = (sketch(plan.blocks) for plan in plans)
    parts = [(every, every, damping.ravel())]
    for k, (own_rows, own_cols, own) in enumerate(others):
        parts.append((own_rows + k * size, own_cols + k * size, own))
        parts += [
            (rows + k * size, cols + j * size, rho[k] * r * shared) for j, r in enumerate(rho)
        ]
    rows, cols, values = map(np.concatenate, zip(*parts, strict=True))
    # The matrix is positive definite, so it needs no pivots, and one triangle gives it.
    upper = rows <= cols
    matrix = sparse.csc_array((values[upper], (rows[upper], cols[upper])))
    factors: Operator = qdldl.Solver(matrix, upper=True).solve
    return factors
