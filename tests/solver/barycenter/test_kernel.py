import numpy as np
import pytest
from scipy.spatial.distance import cdist

from cgmviz.solver.barycenter import Ground
from cgmviz.solver.barycenter.kernel import TruncatedKernel
from cgmviz.solver.barycenter.support import Support
from tests.solver.barycenter.plain import random_shares

pytestmark = pytest.mark.usefixtures("either_kernel")


@pytest.mark.parametrize("squared", [False, True])
@pytest.mark.parametrize("dimensions", [2, 3])
@pytest.mark.parametrize(("slope", "noise"), [(0, 0), (1, 0.1), (-1, 0), (3, 2)])
def test_a_sparse_kernel_holds_every_entry_above_its_depth(slope, noise, dimensions, squared):
    random = np.random.default_rng(0)
    points = random.uniform(0, 30, (600, dimensions))
    prices = slope * np.linalg.norm(points - 10, axis=1) + noise * random.normal(size=600)
    support = Support(random_shares(1, 600, empty=0.2)[0], Ground(points, squared))
    kernel = TruncatedKernel(support, 0.1, prices / 0.1, 20, np.float64)
    held = np.zeros((len(kernel.cells), 600))
    for blocks, rows, columns in kernel.stacks:
        tiles = held[rows].reshape(len(blocks), -1, 600)
        for tile, block, ends in zip(
            tiles, blocks, kernel.destinations[columns].reshape(len(blocks), -1), strict=True
        ):
            np.add.at(tile.T, ends, block.T)

    logs = (prices - cdist(points[kernel.cells], points) ** (1 + squared)) / 0.1
    full = np.exp(logs - logs.max(axis=1, keepdims=True))
    np.testing.assert_allclose(kernel.tops, logs.max(axis=1), atol=1e-9)
    np.testing.assert_allclose(held, full, rtol=1e-9, atol=np.exp(-20))
    assert np.count_nonzero(held) < full.size / 2


@pytest.mark.parametrize(("precision", "error"), [(np.float32, 1e-4), (np.float64, 1e-11)])
@pytest.mark.parametrize("size", [1, 9, 150, 333])
def test_products_equal_those_of_the_dense_kernel(size, precision, error):
    random = np.random.default_rng(size)
    points, prices = random.uniform(0, 20, (size, 2)), random.normal(size=size)
    support = Support(random.random(size), Ground(points, squared=False))
    kernel = TruncatedKernel(support, 0.2, prices, 38, precision)
    logs = prices - cdist(points[kernel.cells], points) / 0.2
    full = np.exp(logs - logs.max(axis=1, keepdims=True))
    x, factors = 1 + random.random(2 * size)[::2], random.random(len(full))

    for join in (np.multiply, np.divide):
        there, back = kernel.products.there_and_back(x, factors, join)
        np.testing.assert_allclose(there, full @ x, rtol=error)
        np.testing.assert_allclose(back, join(factors, full @ x) @ full, rtol=error)
    np.testing.assert_allclose(kernel.products.squares_back(factors), factors @ full**2, rtol=error)
