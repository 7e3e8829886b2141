"""The methods that jump, on ground with a wall and a rail line."""

import numpy as np
import ot
import pytest
from shapely import LineString, box

import cgmviz as cg
from tests.dense import misfit, scalings
from tests.solver.barycenter.plain import by_pot, exact_cost, least_exact_cost, random_shares

PLAIN = cg.Space.grid(6, 8)
WALLED = PLAIN.with_barriers([LineString([(4, -1), (4, 5)])])
RAILED = WALLED.with_routes([LineString([(0.5, 0.5), (0.5, 5.5), (6.5, 5.5)])])
SPLIT = PLAIN.with_barriers([LineString([(4, -1), (4, 7)])])
WEST = PLAIN.centres[:, 0] < 4
A, B = PAIR = random_shares(2, 48, empty=0.2)
METHODS = [
    cg.Barycenter(),
    cg.Barycenter(0),
    cg.Barycenter(0.3, debiased=True),
    cg.Displacement(),
    cg.Survey(moving=0.9),
    cg.Gravity(),
]


@pytest.mark.parametrize("power", [1, 2])
def test_a_barycenter_is_pot_s_for_the_travel_costs(power):
    costs, cost = RAILED.travel_distances() ** power, ["euclidean", "squared"][power - 1]
    blurred, exact = (cg.interpolate(A, B, RAILED, cg.Barycenter(e, cost)) for e in (0.6, 0))
    assert misfit(blurred.at(0.3), by_pot(PAIR, [0.7, 0.3], costs, 0.6)) < 1e-6
    least = least_exact_cost(PAIR, [0.5, 0.5], costs)
    assert exact_cost(PAIR, [0.5, 0.5], costs, exact.at(0.5)) == pytest.approx(least, rel=1e-7)


def test_a_barycenter_on_a_larger_walled_map_is_pot_s_too():
    space = cg.Space.grid(12, 14).with_barriers([LineString([(7, -1), (7, 9)])])
    pair = random_shares(2, space.size)
    found = cg.interpolate(*pair, space, cg.Barycenter(2)).at(0.4)
    assert misfit(found, by_pot(pair, [0.6, 0.4], space.travel_distances(), 2)) < 1e-6


def test_displacement_s_plan_is_the_cheapest_for_the_travel_costs():
    costs = RAILED.travel_distances() ** 2
    plan = cg.interpolate(A, B, RAILED, cg.Displacement()).plan()
    assert np.vdot(plan, costs) == pytest.approx(ot.emd2(A, B, costs), rel=1e-9)


def test_displacement_goes_round_the_wall_unless_it_is_told_to_go_straight():
    ends = np.eye(48)[[43, 44]]
    around, through = (
        cg.interpolate(*ends, WALLED, cg.Displacement(ways=ways))
        for ways in ("quickest", "straight")
    )
    assert around.at(0.5)[:16].sum() == pytest.approx(1)
    assert through.at(0.5)[[43, 44]] == pytest.approx([0.5, 0.5])
    assert through.trips().mean_trip == 1
    assert around.trips().mean_trip > 9


def test_survey_weighs_a_way_by_its_cost_and_measures_it_by_its_length():
    kernel, lengths = np.exp(-0.8 * RAILED.travel_distances()), RAILED.network.lengths()
    a, b = random_shares(2, 48)
    u, v = scalings(kernel, a, b)
    truth = u[:, None] * kernel * v
    result = cg.interpolate(a, b, RAILED, cg.Survey(mean_trip=np.vdot(truth, lengths)))
    assert misfit(result.plan(), truth) < 1e-5
    assert result.trips().mean_distance == pytest.approx(np.vdot(truth, lengths), rel=1e-5)


def test_gravity_draws_less_from_behind_a_wall():
    even = np.ones(48)
    free, walled = (cg.interpolate(even, even, s, cg.Gravity()).plan() for s in (PLAIN, WALLED))
    assert walled[43, 44] < 0.01 * free[43, 44]


@pytest.mark.parametrize("method", METHODS, ids=repr)
def test_nobody_crosses_a_wall_with_no_gap(method):
    a, b = (np.where(WEST, one / one[WEST].sum(), one / one[~WEST].sum()) for one in PAIR)
    result = cg.interpolate(a, b, SPLIT, method)
    assert result.plan()[np.ix_(WEST, ~WEST)].sum() < 1e-12
    assert result.at(0.5)[WEST].sum() == pytest.approx(1)
    with pytest.raises(cg.InputError, match=r"cut off 24 cells"):
        cg.interpolate(A, B, SPLIT, method)


@pytest.mark.parametrize("method", [METHODS[0], *METHODS[3:]], ids=repr)
def test_past_its_limit_a_method_refuses_rather_than_ignore_a_wall(method):
    space = cg.Space.grid(2, 2501).with_barriers([LineString([(4, -1), (4, 1)])])
    with pytest.raises(cg.InputError, match="Coarsen"):
        cg.interpolate(np.ones(5002), np.ones(5002), space, method)


def test_a_trip_table_may_not_cross_where_no_way_does():
    with pytest.raises(cg.InputError, match="from 'r0c0' to 'r0c4'"):
        cg.interpolate(A, A, SPLIT, cg.Survey(trips=np.ones((48, 48))))


@pytest.mark.parametrize("method", [METHODS[0], *METHODS[3:], cg.Survey(duration=0.3)], ids=repr)
@pytest.mark.parametrize("times", [(0, 2), (0.3, 0.8), (0.6, 1.7)])
def test_any_stretch_has_flows_and_traffic_that_join_its_frames_on_the_links(method, times):
    series = cg.reconstruct(cg.Snapshots(random_shares(3, 48), range(3), RAILED), method)
    stretch, (first, last) = series.between(*times), map(series.at, times)
    if times == (0, 2):
        first, last = series.data.counts[[0, 2]]
    plan, traffic = stretch.plan(), stretch.traffic().toarray()
    np.testing.assert_allclose([plan.sum(axis=1), plan.sum(axis=0)], [first, last], atol=1e-7)
    np.testing.assert_allclose(traffic.sum(axis=0) - traffic.sum(axis=1), last - first, atol=1e-7)
    assert not traffic[RAILED.network.links(8).toarray() == 0].any()
    zones = stretch.zone_flows(dict(zip(RAILED.ids, np.where(WEST, "W", "E"), strict=True)))
    assert zones.loc["W", "E"] == pytest.approx(plan[np.ix_(WEST, ~WEST)].sum())
    assert stretch.crossings(box(0, 0, 4, 6)).net == pytest.approx(
        (last - first)[WEST].sum(), abs=1e-6
    )


def test_displacement_s_traffic_is_that_of_its_paths_and_adds_up_over_time():
    series = cg.reconstruct(cg.Snapshots(PAIR, [0, 1], RAILED), cg.Displacement())
    early, late = series.between(0, 0.4).traffic(), series.between(0.4, 1).traffic()
    whole = RAILED.network.traffic(series.interval(0).plan())
    np.testing.assert_allclose((early + late).toarray(), whole.toarray(), atol=1e-12)
    moves = series.paths(20_000).moves
    drawn = np.bincount(moves.cell[moves.time <= 0.4], minlength=48) / 20_000
    assert misfit(drawn, early.sum(axis=0)) < 0.05


@pytest.mark.parametrize("method", [METHODS[0], *METHODS[3:5]], ids=repr)
def test_a_method_that_cannot_take_an_outside_says_so(method):
    with pytest.raises(cg.InputError, match="enter"):
        cg.interpolate(A, 2 * B, PLAIN.with_outside(), method)
