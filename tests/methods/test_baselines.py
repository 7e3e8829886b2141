import numpy as np
import pytest
from scipy.interpolate import PchipInterpolator

import cgmviz as cg


@pytest.mark.parametrize("count", [2, 3, 4, 7])
def test_pchip_by_interval_equals_one_curve_through_the_whole_series(count):
    rng = np.random.default_rng(count)
    counts, times = rng.poisson(2.0, (count, 9)), np.cumsum(rng.uniform(0.5, 3, count))
    moments = np.linspace(times[0], times[-1], 31)

    series = cg.reconstruct(cg.Snapshots(counts, times, cg.Space.grid(3, 3)), cg.Pchip())

    expected = PchipInterpolator(times, counts)(moments)
    np.testing.assert_allclose(series.frames(moments), expected, atol=1e-12)


def test_pchip_on_a_bare_pair_is_the_straight_line():
    result = cg.interpolate([8, 0], [0, 8], cg.Space.grid(1, 2), cg.Pchip())
    np.testing.assert_allclose(result.at(0.25), [6, 2])


def test_previous_holds_each_snapshot_until_the_next():
    data = cg.Snapshots([[8, 0], [4, 4], [1, 7]], [0, 1, 3], cg.Space.grid(1, 2))
    frames = cg.reconstruct(data, cg.Previous()).frames([0, 0.99, 1, 2.99, 3])
    np.testing.assert_allclose(frames, [[8, 0], [8, 0], [4, 4], [4, 4], [1, 7]])


@pytest.mark.parametrize(
    ("method", "expected"),
    [(cg.Linear(), [100, 200]), (cg.Pchip(), [100, 200]), (cg.Previous(), [100, 100])],
)
def test_growth_in_one_cell_leaves_the_other_alone(method, expected):
    result = cg.interpolate([100, 100], [100, 300], cg.Space.grid(1, 2), method)
    np.testing.assert_allclose(result.at(0.5), expected)
    assert result.notes == ()
