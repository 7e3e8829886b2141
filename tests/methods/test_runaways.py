"""Maps on which a method that jumps once ran out of time or memory."""

import tracemalloc
from contextlib import contextmanager

import numpy as np
import pytest
import shapely

import cgmviz as cg
from cgmviz.model import Lattice


@contextmanager
def within(megabytes):
    """Asserts that the block's arrays never take more than this."""
    tracemalloc.start()
    try:
        yield
        assert tracemalloc.get_traced_memory()[1] < megabytes * 1e6
    finally:
        tracemalloc.stop()


def raster(rows, cols):
    shape = int(rows.max()) + 1, int(cols.max()) + 1
    return cg.Space.from_lattice(Lattice(rows, cols, shape, (0, 7e6), (1000, 1000)), 3067)


def test_displacement_between_two_far_towns():
    x, y = np.indices((4, 4)).reshape(2, -1) * 0.001
    x, y = np.append(x - 74, x - 118.2), np.append(y + 40.7, y + 34)
    space = cg.Space.from_polygons(shapely.box(x, y, x + 0.001, y + 0.001), crs=4326)
    a, b = np.repeat([[30.0, 10], [10, 30]], 16, axis=1)
    with within(50):
        result = cg.interpolate(a, b, space, cg.Displacement())
        assert result.at(0.5)[:16].sum() == pytest.approx(320, rel=0.05)
        assert result.paths(100).to_dataframe()["path"].nunique() == 100
    assert result.plan()[:16, 16:].sum() == pytest.approx(320)


def test_gravity_with_one_far_cell():
    rows, cols = np.indices((45, 45)).reshape(2, -1)
    space = raster(np.append(rows, 200), np.append(cols, 200))
    a, b = np.random.default_rng(0).uniform(50, 150, (2, space.size))
    with within(200):
        assert 0.1 < cg.interpolate(a, b, space, cg.Gravity()).trips().moving < 0.9


def test_a_survey_series_keeps_no_plans():
    space = raster(*np.indices((20, 20)).reshape(2, -1))
    data = cg.Snapshots(np.random.default_rng(0).uniform(50, 150, (4, 400)), range(4), space)
    series = cg.reconstruct(data, cg.Survey(mean_trip=3000, moving=0.3))
    series.interval(0)
    with within(30):
        results = [series.interval(k) for k in (1, 2)]
        kept = tracemalloc.get_traced_memory()[0]
    assert kept < 400 * 400 * 8
    assert results[-1].trips()[:2] == pytest.approx((0.3, 3000), rel=1e-5)
