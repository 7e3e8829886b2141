import numpy as np
import pytest
from scipy.spatial.distance import cdist

from cgmviz.solver.barycenter import Ground
from cgmviz.solver.barycenter.source import Source
from tests.solver.barycenter.plain import random_shares


@pytest.mark.parametrize("squared", [False, True])
@pytest.mark.parametrize("dimensions", [2, 3])
@pytest.mark.parametrize(("slope", "noise"), [(0, 0), (1, 0.1), (-1, 0), (3, 2)])
def test_a_sparse_kernel_holds_every_entry_above_its_depth(slope, noise, dimensions, squared):
    random = np.random.default_rng(0)
    points = random.uniform(0, 30, (600, dimensions))
    prices = slope * np.linalg.norm(points - 10, axis=1) + noise * random.normal(size=600)
    source = Source(random_shares(1, 600, empty=0.2)[0], Ground(points, squared))
    kernel = source.kernel(0.1, prices / 0.1, depth=20)

    logs = (prices - cdist(points[source.cells], points) ** (1 + squared)) / 0.1
    full = np.exp(logs - logs.max(axis=1, keepdims=True))
    np.testing.assert_allclose(kernel.tops, logs.max(axis=1), atol=1e-9)
    np.testing.assert_allclose(kernel.matrix.toarray(), full, rtol=1e-9, atol=np.exp(-20))
    assert kernel.matrix.nnz < full.size / 4
