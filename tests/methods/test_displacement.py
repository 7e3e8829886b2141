import numpy as np
import ot
import pytest
from scipy.spatial.distance import cdist

import cgmviz as cg
from cgmviz.methods.transport.displacement import MOST_CELLS
from tests.methods.test_geometric import voronoi


@pytest.mark.parametrize("space", [cg.Space.grid(17, 21), voronoi(200, 1)], ids=repr)
def test_the_plan_is_the_network_simplex_s_and_people_count_in_the_nearest_cell(space):
    rng = np.random.default_rng(0)
    a, b = rng.random((2, space.size)) * (rng.random((2, space.size)) < 0.8)
    a, b = a / a.sum(), b * space.centres[:, 0] / (b @ space.centres[:, 0])
    result, cost = cg.interpolate(a, b, space, cg.Displacement()), space.distances() ** 2
    plan = result.plan()
    assert np.vdot(plan, cost) == pytest.approx(ot.emd2(a, b, cost), rel=1e-9)
    np.testing.assert_allclose([plan.sum(axis=1), plan.sum(axis=0)], [a, b], atol=1e-12)

    rows, cols = plan.nonzero()
    for t in (0.1234, 0.618):
        points = (1 - t) * space.centres[rows] + t * space.centres[cols]
        nearest = cdist(points, space.centres).argmin(axis=1)
        expected = np.bincount(nearest, plan[rows, cols], space.size)
        np.testing.assert_allclose(result.at(t), expected, atol=1e-12)

    lengths, moving = np.vdot(plan, cdist(space.centres, space.centres)), 1 - np.trace(plan)
    assert result.trips()[:2] == pytest.approx((moving, lengths / moving))
    assert result.flows(1).counts[0] == pytest.approx(plan[rows, cols][rows != cols].max())


def test_a_person_keeps_a_steady_speed_on_a_straight_line():
    a, b = np.eye(20)[[0, 19]]
    paths = cg.interpolate(a, b, cg.Space.grid(4, 5), cg.Displacement()).paths(1)
    np.testing.assert_allclose(paths.positions_at(0.25), [[1.5, 2.75]])


def test_past_its_limit_it_says_to_coarsen():
    counts = np.ones(MOST_CELLS + 1)
    with pytest.raises(cg.InputError, match="Coarsen"):
        cg.interpolate(counts, counts, cg.Space.grid(1, len(counts)), cg.Displacement())
