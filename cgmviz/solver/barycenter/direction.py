"""Newton's direction for potentials g_k that are bound by Σ w_k g_k = 0.

The heaviest histogram comes first, and its potential follows from the others. With
ρ_k = √(w_k / w_0), the Hessian in the variables ρ_k g_k is diag(H_1, H_2, ...) + ρρᵀ ⊗ H_0.
"""

from collections.abc import Sequence

import numpy as np
from scipy import linalg, sparse
from scipy.sparse.linalg import LinearOperator, cg, splu

from cgmviz.arrays import Floats
from cgmviz.solver.barycenter.plan import Plan
from cgmviz.solver.barycenter.sketch import sketch
from cgmviz.solver.kernel import Operator

_ACCURACY = 0.2
# Factors are kept while they get there within this many conjugate gradient steps.
_STEPS_ON_OLD_FACTORS = 12
_STEPS_ON_NEW_FACTORS = 100


class Directions:
    """Solves one Newton system after another, and factorises only when it has to."""

    def __init__(self, weights: Floats) -> None:
        self._rho = np.sqrt(weights[1:] / weights[0])
        self._factors: Operator | None = None
        self._diagonal = np.ones(0)

    def __call__(self, plans: Sequence[Plan], damping: Floats) -> Floats:
        """The (k, n) step, with the (k - 1, n) `damping` added to the Hessian's diagonal."""
        rho, (first, *others) = self._rho, plans
        arrivals = np.array([plan.arrivals for plan in others])
        target = (rho[:, None] * (first.arrivals - arrivals)).ravel()
        diagonal = (arrivals + np.outer(rho**2, first.arrivals) + damping).ravel()

        def curvature(flat: Floats) -> Floats:
            steps = flat.reshape(damping.shape)
            own = [plan.curvature(step) for plan, step in zip(others, steps, strict=True)]
            return (own + np.outer(rho, first.curvature(rho @ steps)) + damping * steps).ravel()

        found, unfinished = np.zeros_like(target), True
        if self._factors is not None:
            factors, scale = self._factors, np.sqrt(self._diagonal / diagonal)
            found, unfinished = _conjugate_gradients(
                curvature, target, lambda x: scale * factors(scale * x), _STEPS_ON_OLD_FACTORS
            )
        if unfinished:
            factorise = _dense_factors if first.source.dense else _sparse_factors
            self._factors, self._diagonal = factorise(plans, rho, damping.ravel()), diagonal
            found, _ = _conjugate_gradients(curvature, target, self._factors, _STEPS_ON_NEW_FACTORS)
        steps = np.reshape(found, damping.shape)
        return np.vstack([-rho @ steps, steps / rho[:, None]])


def _conjugate_gradients(
    apply: Operator, target: Floats, precondition: Operator, limit: int
) -> tuple[Floats, bool]:
    shape = (len(target), len(target))
    system, inverse = (LinearOperator(shape, each, dtype=float) for each in (apply, precondition))
    found, status = cg(system, target, rtol=_ACCURACY, maxiter=limit, M=inverse)
    return found, status != 0


def _dense_factors(plans: Sequence[Plan], rho: Floats, damping: Floats) -> Operator:
    size = len(plans[0].potential)
    matrix = np.asarray(np.kron(np.outer(rho, rho), plans[0].dense_curvature()), float)
    for start, plan in zip(range(0, len(matrix), size), plans[1:], strict=True):
        matrix[start : start + size, start : start + size] += plan.dense_curvature()
    matrix.flat[:: len(matrix) + 1] += damping
    return cholesky_solver(matrix)


def cholesky_solver(matrix: Floats) -> Operator:
    """The inverse of a symmetric positive definite `matrix`, which is overwritten."""
    factors, _ = linalg.cho_factor(matrix.T, lower=True, overwrite_a=True, check_finite=False)
    solve = linalg.blas.dtrsv
    return lambda x: solve(factors, solve(factors, x, lower=1), lower=1, trans=1)


def _sparse_factors(plans: Sequence[Plan], rho: Floats, damping: Floats) -> Operator:
    first, *others = (sketch(plan.matrix()) for plan in plans)
    matrix = sparse.kron(np.outer(rho, rho), first, "csr") + sparse.block_diag(others)
    matrix = sparse.csc_array(matrix + sparse.diags_array(damping))
    options = {"SymmetricMode": True}
    return splu(matrix, "MMD_AT_PLUS_A", diag_pivot_thresh=0, options=options).solve
