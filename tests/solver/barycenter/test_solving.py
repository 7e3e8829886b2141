from dataclasses import replace

import numpy as np
import pytest

import cgmviz as cg
from cgmviz.solver.barycenter import BarycenterProblem, Ground, multiscale, newton, solve, support
from tests.dense import misfit
from tests.solver.barycenter.plain import optimality_error, random_shares

pytestmark = pytest.mark.filterwarnings("error")


def posed(space, counts, weights, epsilon, squared=False):
    shares = counts / counts.sum(axis=1, keepdims=True)
    ground = Ground(space.positions, squared)
    return BarycenterProblem(shares, np.array(weights), ground, epsilon, False, 1e-8, 500)


def assert_solved(problem):
    found = solve(problem)
    assert found.residual <= 1e-8
    assert optimality_error(problem, found) <= 1e-8


@pytest.mark.usefixtures("either_kernel")
@pytest.mark.parametrize("squared", [False, True])
@pytest.mark.parametrize("epsilon", [0.02, 1])
@pytest.mark.parametrize("weights", [[0.4, 0.6], [0.3, 0.45, 0.25]])
def test_sparse_kernels_give_the_dense_answer(weights, epsilon, squared, monkeypatch):
    counts = random_shares(len(weights), 143, empty=0.3)
    problem = posed(cg.Space.grid(11, 13), counts, weights, epsilon, squared)
    dense = solve(problem)
    for module in (multiscale, newton, support):
        monkeypatch.setattr(module, "DENSE_CELLS", 20)
    found = solve(problem)
    assert optimality_error(problem, found) <= 1e-8
    assert misfit(found.shares, dense.shares) < 1e-7


@pytest.mark.parametrize("squared", [False, True])
@pytest.mark.parametrize("epsilon", [0.01, 0.3])
def test_a_mostly_empty_grid(epsilon, squared):
    counts = random_shares(2, 500, empty=0.97)
    assert_solved(posed(cg.Space.grid(20, 25), counts, [0.55, 0.45], epsilon, squared))


def test_a_useless_guess_is_given_up():
    problem = posed(cg.Space.grid(5, 6), random_shares(2, 30), [0.5, 0.5], 0.01)
    guess = np.outer([1, -1], np.random.default_rng(0).normal(0, 1e5, 30))
    assert optimality_error(problem, solve(problem, guess)) <= 1e-8


@pytest.mark.parametrize("steps", [1, 8])
def test_the_residual_of_an_unfinished_solve_bounds_its_error(steps):
    problem = posed(cg.Space.grid(21, 21), random_shares(2, 441), [0.5, 0.5], 0.05)
    found = solve(replace(problem, max_iterations=steps))
    assert found.iterations == steps
    assert 1e-8 < optimality_error(problem, found) <= found.residual


@pytest.mark.parametrize("t", [0.2, 0.5])
@pytest.mark.parametrize(("metres", "epsilon"), [(2000, 0.01), (1000, 0.1)])
def test_helsinki_s_morning(helsinki, metres, epsilon, t):
    data = helsinki.coarsen(metres)
    assert_solved(posed(data.space, data.counts[[7, 9]], [1 - t, t], epsilon))


@pytest.mark.parametrize("squared", [False, True])
@pytest.mark.parametrize(("folder", "pair"), [("seoul", [5, 10]), ("woodcock", [8, 14])])
def test_polygons_in_degrees_and_a_migration_over_empty_cells(real_data, folder, pair, squared):
    data = cg.read(*sorted((real_data / folder).iterdir()))
    assert_solved(posed(data.space, data.counts[pair], [0.52, 0.48], 0.05, squared))
