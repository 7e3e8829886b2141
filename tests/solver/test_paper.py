from itertools import islice

import numpy as np
import ot
import pytest
from scipy.linalg import expm

import cgmviz as cg
from cgmviz.solver.paper import algorithm_1, algorithm_2

both = pytest.mark.parametrize("algorithm", [algorithm_1, algorithm_2])


def settle(steps):
    return next(step for step in islice(steps, 5000) if step.residual < 1e-12)


@pytest.fixture
def problem():
    rng = np.random.default_rng(0)
    a, b = 50 * rng.dirichlet(np.ones(5), 2)
    return a, b, *rng.uniform(0.05, 1, (2, 5, 5))


@both
def test_the_limit_is_the_middle_of_the_sinkhorn_plan(algorithm, problem):
    a, b, phi1, phi2 = problem
    plan = ot.sinkhorn(a, b, -np.log(phi1 @ phi2), 1.0, stopThr=1e-13)
    middle = np.einsum("ij,ik,kj->k", plan / (phi1 @ phi2), phi1, phi2)
    np.testing.assert_allclose(settle(algorithm(*problem)).middle, middle, rtol=1e-9)


def test_each_algorithm_meets_one_end_and_reports_its_miss_of_the_other(problem):
    a, b = problem[:2]
    first, second = next(algorithm_1(*problem)), next(algorithm_2(*problem))
    np.testing.assert_allclose(first.end, b)
    np.testing.assert_allclose(second.start, a)
    assert first.residual == pytest.approx(np.abs(first.start - a).sum() / 50)
    assert second.residual == pytest.approx(np.abs(second.end - b).sum() / 50)
    assert 0 < second.residual < first.residual


@both
def test_the_real_solver_agrees_where_cells_are_empty(algorithm):
    space = cg.Space.grid(2, 3)
    links = space.adjacency().toarray()
    rates = links - np.diag(links.sum(axis=1))
    a, b = np.array([7.0, 3, 0, 0, 0, 0]), np.array([0.0, 0, 4, 0, 1, 5])
    last = settle(algorithm(a, b, expm(0.3 * rates), expm(0.7 * rates)))
    expected = cg.interpolate(a, b, space, cg.CTMC(q=1)).at(0.3)
    np.testing.assert_allclose(last.middle, expected, atol=1e-6)


@both
def test_potentials_that_cannot_carry_a_to_b_raise(algorithm):
    with pytest.raises(cg.ConvergenceError, match="too little from a to b"):
        next(algorithm(np.array([1.0, 0]), np.array([0, 1.0]), np.eye(2), np.eye(2)))
