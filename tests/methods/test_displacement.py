import geopandas as gpd
import numpy as np
import ot
import pytest
from scipy.spatial.distance import cdist

import cgmviz as cg
from cgmviz.methods.transport.displacement import MOST_CELLS
from tests.dense import misfit
from tests.methods.test_geometric import voronoi


@pytest.mark.parametrize("space", [cg.Space.grid(17, 21), voronoi(200, 1)], ids=repr)
def test_the_plan_is_the_network_simplex_s(space):
    rng = np.random.default_rng(0)
    a, b = rng.random((2, space.size)) * (rng.random((2, space.size)) < 0.8)
    a, b = a / a.sum(), b * space.centres[:, 0] / (b @ space.centres[:, 0])
    result, cost = cg.interpolate(a, b, space, cg.Displacement()), space.distances() ** 2
    plan = result.plan()
    assert np.vdot(plan, cost) == pytest.approx(ot.emd2(a, b, cost), rel=1e-9)
    np.testing.assert_allclose([plan.sum(axis=1), plan.sum(axis=0)], [a, b], atol=1e-12)

    rows, cols = plan.nonzero()
    lengths, moving = np.vdot(plan, cdist(space.centres, space.centres)), 1 - np.trace(plan)
    assert result.trips()[:2] == pytest.approx((moving, lengths / moving))
    assert result.flows(1).counts[0] == pytest.approx(plan[rows, cols][rows != cols].max())


def test_along_a_row_people_are_shared_linearly_between_the_two_nearest_centres():
    result = cg.interpolate(*np.eye(8)[[0, 7]], cg.Space.grid(1, 8), cg.Displacement())
    for t in (0.01, 0.3, 0.5, 0.97):
        expected = np.maximum(1 - np.abs(np.arange(8) - 7 * t), 0)
        np.testing.assert_allclose(result.at(t), expected, atol=1e-9)


def test_a_way_along_a_border_is_shared_by_both_sides():
    halfway = cg.interpolate([8, 0, 0, 0], [0, 0, 0, 8], cg.Space.grid(2, 2), cg.Displacement()).at(
        0.5
    )
    assert halfway == pytest.approx(halfway[::-1])


def test_half_way_is_not_decided_by_rounding(seoul):
    a, b = seoul.counts[[7, 9]]
    flat = gpd.GeoSeries(seoul.space.polygons, crs=seoul.space.crs).to_crs(5179).make_valid()
    first, second = (
        cg.interpolate(a, b, cg.Space.from_polygons(cells.to_numpy(), crs=5179), cg.Displacement())
        for cells in (flat, flat.translate(0.01, 0.01))
    )
    assert misfit(first.at(0.5), second.at(0.5)) < 1e-6
    assert misfit(*first.frames([0.5 - 1e-6, 0.5 + 1e-6])) < 1e-4


def test_extreme_totals():
    result = cg.interpolate(
        [1.4e-11, 6.1e9], [5.5e-9, 1.6e4], cg.Space.grid(1, 2), cg.Displacement()
    )
    assert result.at(0.5) == pytest.approx([0, (6.1e9 + 1.6e4) / 2], abs=0.01)


def test_a_person_keeps_a_steady_speed_on_a_straight_line():
    a, b = np.eye(20)[[0, 19]]
    paths = cg.interpolate(a, b, cg.Space.grid(4, 5), cg.Displacement()).paths(1)
    np.testing.assert_allclose(paths.positions_at(0.25), [[1.5, 2.75]])


def test_past_its_limit_it_says_to_coarsen():
    counts = np.ones(MOST_CELLS + 1)
    with pytest.raises(cg.InputError, match="Coarsen"):
        cg.interpolate(counts, counts, cg.Space.grid(1, len(counts)), cg.Displacement())
