"""The compiled kernel and its SciPy stand-in both give the dense exponential."""

import pickle

import numpy as np
import pytest
from scipy import sparse
from scipy.sparse.linalg import expm_multiply

import cgmviz as cg
from cgmviz.solver.kernels import laplacian, tiles
from cgmviz.solver.kernels.taylor import TIMES
from tests.dense import misfit


@pytest.mark.usefixtures("either_kernel")
@pytest.mark.parametrize(
    ("size", "band"), [(1, 1), (7, 7), (8, 8), (9, 2), (701, 701), (5003, 290)]
)
def test_sums_equal_the_exponential(size, band):
    rng = np.random.default_rng(size)
    rows = rng.integers(size, size=4 * size)
    cols = np.clip(rows + rng.integers(-band, band + 1, len(rows)), 0, size - 1)
    matrix = sparse.coo_array((rng.random(len(rows)), (rows, cols)), (size, size)).tocsr().tocoo()
    tiling = tiles.Tiling(matrix.row.astype(np.intp), matrix.col.astype(np.intp), size)
    stepper = pickle.loads(pickle.dumps(tiles.TiledStepper(matrix.tocsr(), tiling, matrix.data)))
    start, probe = rng.random((2, size))

    sums, probed = stepper.sums(start, probe)

    expected = [expm_multiply(t * matrix.tocsc(), start) for t in TIMES]
    np.testing.assert_allclose(sums, expected, rtol=1e-11)
    np.testing.assert_allclose(probed[:2], [probe @ start, probe @ (matrix.tocsr() @ start)])
    assert probed.sum() == pytest.approx(probe @ expected[0])
    for terms in (len(probed), len(probed) + 1):
        np.testing.assert_allclose(stepper.horner(start, terms), expected[0], rtol=1e-11)
    np.testing.assert_allclose(stepper.horner(start, 2), start + matrix.tocsr() @ start)


@pytest.mark.usefixtures("either_kernel")
def test_multigrid_leads_to_the_same_answer_as_the_factorisation(monkeypatch):
    space, rng = cg.Space.grid(50, 60), np.random.default_rng(0)
    a, b = rng.random((2, 3000)) * (rng.random((2, 3000)) < 0.9) * [[1], [0.3]]
    b *= 1 + space.centres[:, 0] / 60
    exact = cg.interpolate(a, b, space, cg.CTMC()).at(0.3)
    monkeypatch.setattr(laplacian, "_MOST_FACTORISED", 0)
    assert misfit(cg.interpolate(a, b, space, cg.CTMC()).at(0.3), exact) < 1e-7
