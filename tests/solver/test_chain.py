import numpy as np
import pytest
from scipy import sparse
from scipy.linalg import expm

from cgmviz.solver.chain import chain_kernel
from tests.dense import grid_generator, log_exponential


def log_column(generator, column):
    potential = np.where(np.arange(len(generator)) == column, 0, -np.inf)
    return chain_kernel(sparse.csr_array(generator)).h_transform(potential).log_sums


@pytest.mark.parametrize(("cells", "q"), [(10, 0.01), (50, 0.01), (120, 1e-4), (30, 5)])
def test_every_entry_is_right_even_below_the_float_range(cells, q):
    generator = grid_generator(1, cells, q)
    exact = log_exponential(generator, [0])[:, 0]
    np.testing.assert_allclose(log_column(generator, 0), exact, rtol=0, atol=1e-10)


def test_a_fast_chain_is_cut_into_spans():
    generator = grid_generator(1, 40, 300)
    np.testing.assert_allclose(np.exp(log_column(generator, 0)), expm(generator)[:, 0], rtol=1e-9)


def test_transitions_equal_the_dense_ones_for_an_asymmetric_generator():
    rng = np.random.default_rng(1)
    rates = rng.random((9, 9)) * (rng.random((9, 9)) < 0.5)
    generator = rates - np.diag(rates.sum(axis=1))
    potential, mass = rng.normal(0, 3, 9), rng.random(9)
    dense = expm(generator) * np.exp(potential)
    dense /= dense.sum(axis=1, keepdims=True)

    transition = chain_kernel(sparse.csr_array(generator)).h_transform(potential)

    np.testing.assert_allclose(transition.walk.pull(np.eye(9)), dense, atol=1e-13)
    np.testing.assert_allclose(transition.walk.push(np.eye(9)), dense.T, atol=1e-13)
    np.testing.assert_allclose(transition.carry(mass).arrived, mass @ dense)
    assert (transition.walk.staying <= dense.diagonal() + 1e-15).all()


@pytest.mark.parametrize("change", [0.1, 30, 3000])
def test_an_old_gauge_gives_the_same_sums_as_a_new_one(change):
    rng = np.random.default_rng(2)
    kernel = chain_kernel(sparse.csr_array(grid_generator(6, 7, 0.01)))
    before = rng.normal(0, 50, 42)
    after = before + rng.normal(0, change, 42)
    reused = kernel.h_transform(after, near=kernel.h_transform(before))
    np.testing.assert_allclose(reused.log_sums, kernel.h_transform(after).log_sums, atol=1e-9)
