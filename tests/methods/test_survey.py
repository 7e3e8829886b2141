import re

import numpy as np
import pandas as pd
import pytest
import shapely

import cgmviz as cg
from cgmviz.model import Lattice
from cgmviz.ui.wording import spoken
from tests.dense import misfit, scalings

SPACE = cg.Space.from_lattice(
    Lattice(*np.divmod(np.arange(20), 5), (4, 5), (0, 0), (500, 500)), 3067
)
METRES = SPACE.distances() * 500
A, B = np.random.default_rng(0).dirichlet(np.full(20, 3), 2) * 1000


def gravity_plan(beta, gamma):
    kernel = np.exp(-beta * METRES + gamma * np.eye(20))
    u, v = scalings(kernel, A, B)
    return u[:, None] * kernel * v


def plan_of(**facts):
    return cg.interpolate(A, B, SPACE, cg.Survey(**facts)).plan()


@pytest.mark.parametrize("beta", [0.008, 0.002, -0.001])
def test_a_mean_trip_recovers_the_plan_that_has_it(beta):
    truth = gravity_plan(beta, 0)
    assert misfit(plan_of(mean_trip=np.vdot(truth, METRES) / 1000), truth) < 1e-5


@pytest.mark.parametrize(("beta", "gamma"), [(0.002, 3), (0.004, -2)])
def test_with_a_share_who_move_the_mean_is_over_those(beta, gamma):
    truth = gravity_plan(beta, gamma)
    movers = 1000 - np.trace(truth)
    facts = {"moving": movers / 1000, "mean_trip": np.vdot(truth, METRES) / movers}
    result = cg.interpolate(A, B, SPACE, cg.Survey(**facts))
    assert misfit(result.plan(), truth) < 1e-5
    assert result.trips()[:2] == pytest.approx(tuple(facts.values()), rel=1e-5)
    np.testing.assert_allclose(result.at(0.25), 0.75 * A + 0.25 * B)


def test_everyone_may_move():
    assert np.trace(plan_of(moving=1, mean_trip=900)) < 0.01


def test_a_mean_below_optimal_transport_s_is_refused_with_the_least():
    least = cg.transport(A, B, METRES, epsilon=0).value
    with pytest.raises(cg.InputError, match=f"needs `mean_trip={np.ceil(least):g}`"):
        plan_of(mean_trip=0.9 * least)
    assert np.vdot(plan_of(mean_trip=1.01 * least), METRES) == pytest.approx(1010 * least, rel=1e-5)


@pytest.mark.parametrize(
    ("facts", "cause"),
    [
        ({"moving": 0.01}, f"need `moving={np.ceil(np.abs(A - B).sum() / 2) / 1000}`"),
        ({"moving": 30}, "at most 1"),
        ({"mean_trip": 5000}, "nearest found"),
        ({"mean_trip": 450, "moving": 0.9}, "at least one cell long"),
        ({"trips": np.ones((3, 3))}, "each of the 20 cells"),
        ({"trips": -np.ones((20, 20))}, "0 or more"),
        ({"trips": pd.DataFrame({"a": [1], "b": [2]})}, "origin, destination, count"),
        (
            {"trips": pd.DataFrame({"origin": ["r0c0"], "destination": ["Mill"]})},
            "1 of the 2.*Mill",
        ),
    ],
)
def test_impossible_facts_are_refused_with_their_reason(facts, cause):
    with pytest.raises(cg.InputError, match=cause):
        plan_of(**facts)


def test_a_trip_table_is_followed_in_any_form_and_unseen_pairs_stay_possible():
    truth = gravity_plan(0.002, 1) * np.random.default_rng(1).gamma(0.5, 2, (20, 20))
    earlier = np.round(truth)
    earlier[7], earlier[:, 7] = 0, 0
    wide = pd.DataFrame(earlier, SPACE.ids, SPACE.ids).iloc[::-1]
    long = wide.stack().rename_axis(["origin", "destination"]).reset_index(name="count")
    ends = truth.sum(axis=1), truth.sum(axis=0)
    plans = [
        cg.interpolate(*ends, SPACE, cg.Survey(trips=one)).plan() for one in (earlier, wide, long)
    ]
    np.testing.assert_allclose(plans[1:], [plans[0]] * 2)
    assert (plans[0] > 0).all()
    assert misfit(plans[0], truth) < 0.3 < 0.6 < misfit(gravity_plan(0.002, 1), truth)
    assert cg.Survey(trips=long) == cg.Survey(trips=long.copy()) != cg.Survey(trips=long[1:])


def test_on_a_page_a_refusal_has_the_interval_and_the_controls_units():
    counts = np.full((3, 20), 10.0)
    counts[1, :2], counts[2, :10], counts[2, 10:] = (0, 20), 0, 20
    data = cg.Snapshots(counts, [7, 8, 9], SPACE)
    said = []
    for survey, k in ((cg.Survey(moving=0.02), 0), (cg.Survey(mean_trip=100), 1)):
        with pytest.raises(cg.InputError) as refusal:
            cg.reconstruct(data, survey).interval(k)
        said.append(spoken(refusal.value, SPACE))
    assert re.search(r"7 to 8.* at 2%.* at 5% or more.* at 50%", said[0])
    assert re.search(r"8 to 9.* at 100 m.* at 5\d\d m", said[1])


def test_with_short_trips_the_counts_still_blend_and_dots_leave_at_their_own_times():
    result = cg.interpolate(A, B, SPACE, cg.Survey(mean_trip=600, duration=0.1))
    np.testing.assert_allclose(result.at(0.5), (A + B) / 2)
    paths = result.paths(500, moving=True)
    assert paths.arrives - paths.departs == pytest.approx(0.1)
    assert np.ptp(paths.departs) > 0.8


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.parametrize(("railway", "beta", "gamma"), [(False, 6, 5), (True, -0.3, 5)])
def test_the_figures_of_any_plan_are_met(seed, railway, beta, gamma):
    space, random = cg.Space.grid(2, 5), np.random.default_rng(seed)
    if railway:
        space = space.with_routes(shapely.LineString([(0.5, 0.5), (4.5, 1.5)]), speedup=50)
    lengths = space.network.lengths()
    plan = np.exp(gamma * np.eye(10) - beta * lengths) * np.outer(*random.gamma(0.5, 9, (2, 10)))
    movers = plan.sum() - plan.trace()
    facts = {"moving": movers / plan.sum(), "mean_trip": np.vdot(plan, lengths) / movers}
    trips = cg.interpolate(plan.sum(axis=1), plan.sum(axis=0), space, cg.Survey(**facts)).trips()
    assert (trips.moving, trips.mean_trip) == pytest.approx(tuple(facts.values()), rel=1e-3)
