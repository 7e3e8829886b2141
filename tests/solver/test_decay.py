import numpy as np
import pytest
from scipy.spatial.distance import cdist

import cgmviz as cg
from cgmviz.solver.kernels.decay import DenseDecay, Profile, RasterDecay


def test_the_decay_is_within_a_sixth_of_the_exponential():
    distances = np.linspace(0, 10, 201)
    assert np.abs(Profile.spanning(1e4)(distances) / np.exp(-distances) - 1).max() < 1 / 6


@pytest.mark.parametrize("diameter", [40, 47, 260, 1e4, 1e7])
def test_the_decay_never_levels_off(diameter):
    weights = Profile.spanning(diameter)(np.geomspace(0.1, diameter, 500))
    assert weights[-1] > 1e-250
    assert (weights[1:] < weights[:-1]).all()


@pytest.mark.parametrize(
    ("cells", "starts", "ends", "reach"),
    [
        (300, [0, 299], [70, 229], None),
        (900, [0, 899], [400, 499], None),
        (3000, [0, 299, 2999], [70, 229, 2900], 0.5),
    ],
)
def test_across_a_wide_gap_each_crowd_takes_the_near_destination(cells, starts, ends, reach):
    a, b = (np.isin(np.arange(cells), where) * 10.0 for where in (starts, ends))
    result = cg.interpolate(a, b, cg.Space.grid(1, cells), cg.Gravity(reach=reach))
    for start, end in zip(starts, ends, strict=True):
        assert result.outflow(start)[end] == pytest.approx(10, abs=1e-3)


@pytest.mark.parametrize("step", [(0.7, 1.9), (9, 14)])
def test_a_raster_with_holes_and_shared_slots_gives_the_table_s_sums_and_draws(step):
    rng = np.random.default_rng(0)
    rows, cols = np.divmod(rng.integers(0, 9 * 14, 90), 14)
    points, values = np.column_stack([cols, rows]) * step, np.exp(rng.normal(0, 2, (90, 2)))
    table = Profile.spanning(cdist(points, points).max())(cdist(points, points))
    others = table * (1 - np.eye(90)) * values[:, 0]
    for decay in (DenseDecay(cdist(points, points)), RasterDecay(points)):
        np.testing.assert_allclose(decay(values), table @ values, rtol=1e-11)
        np.testing.assert_allclose(decay.from_others(values[:, 0]), others.sum(axis=1), rtol=1e-11)
        cells = np.repeat(np.arange(90), 1000)
        drawn = np.bincount(90 * cells + decay.draw(cells, values[:, 0], rng), minlength=8100)
        expected = (1000 * others / others.sum(axis=1, keepdims=True)).ravel()
        assert (np.abs(drawn - expected) <= 5 * np.sqrt(expected) + 3 * (expected > 1e-5)).all()
