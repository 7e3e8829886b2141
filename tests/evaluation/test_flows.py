import numpy as np
import pandas as pd
import pytest

import cgmviz as cg
from cgmviz.evaluation.flows import REFERENCE_PLANS, method_plan
from cgmviz.methods.pair import Pair
from cgmviz.model import Lattice


def test_reference_plans_on_two_cells_500_m_apart():
    lattice = Lattice(np.array([0, 0]), np.array([0, 1]), (1, 2), (0.0, 0.0), (500.0, 500.0))
    space = cg.Space.from_lattice(lattice, "EPSG:3067")
    pair = Pair(np.array([3.0, 1]), np.array([1.0, 3]), space)
    exact, blurred, independent = (plan(pair) for plan in REFERENCE_PLANS.values())
    np.testing.assert_allclose(exact, [[1, 2], [0, 1]], atol=1e-9)
    np.testing.assert_allclose(independent, [[0.75, 2.25], [0.25, 0.75]])
    # The odds ratio of an entropic plan is exp(2 d / ε).
    odds = blurred[0, 0] * blurred[1, 1] / (blurred[0, 1] * blurred[1, 0])
    np.testing.assert_allclose(odds, np.e, rtol=1e-6)


def test_a_methods_plan_joins_the_two_snapshots_and_ignores_those_between(drifting):
    plan = method_plan(drifting, cg.Gravity(clock="local"), 4, 7)
    a, b = drifting.counts[[4, 7]]
    np.testing.assert_allclose([plan.sum(1), plan.sum(0)], [a, b * a.sum() / b.sum()], atol=1e-3)
    counts = drifting.counts.copy()
    counts[5:7] = 1
    changed = cg.Snapshots(counts, drifting.times, drifting.space)
    np.testing.assert_array_equal(method_plan(changed, cg.Gravity(clock="local"), 4, 7), plan)
    assert method_plan(drifting, cg.Linear(), 4, 7) is None


LINE = cg.Snapshots([[9, 0, 0, 3], [0, 0, 9, 3]], [7, 8], cg.Space.grid(1, 4))
HALVES = pd.Series(["West", "West", "East", "East"], LINE.space.ids)
METHODS = {"ot": cg.Displacement(), "blend": cg.Linear()}


def trips(*rows):
    return pd.DataFrame(rows, columns=["origin", "destination", "count"])


@pytest.mark.parametrize(
    ("true", "zones", "expected"),
    [
        (
            trips(("r0c0", "r0c2", 6), ("r0c0", "r0c3", 3), ("r0c3", "r0c2", 3)),
            None,
            [0.5, 0.5, 12],
        ),
        (trips(("r0c0", "r0c2", 6), ("r0c0", "r0c3", 3), ("r0c3", "r0c2", 3)), HALVES, [1, 1, 9]),
        (trips(("West", "East", 3), ("East", "East", 50)), HALVES, [1 / 3, 1, 3]),
        ([[0, 9], [9, 0]], HALVES, [0.5, 0.5, 18]),
    ],
)
def test_evaluate_scores_flows_against_true_trips(true, zones, expected):
    (row,) = cg.evaluate(LINE, METHODS, trips=true, zones=zones).itertuples()
    assert (row.method, row.movers) == ("ot", pytest.approx(9))
    assert [row.recovered, row.pattern, row.true_movers] == pytest.approx(expected)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"trips": trips(("r0c0", "Oz", 1))}, "not on this map: 'Oz'"),
        ({"trips": trips(("r0c0", "r0c1", 1)), "zones": HALVES}, "ends in another zone"),
        ({"trips": np.ones((3, 3))}, "a row for each"),
        ({"trips": np.ones((4, 4)), "gap": 2}, "nothing is hidden"),
        ({"trips": np.ones((4, 4)), "between": 7}, "a start and an end"),
        ({"zones": HALVES}, "give trips too"),
    ],
)
def test_trips_that_cannot_be_scored_are_refused(options, cause):
    with pytest.raises(cg.InputError, match=cause):
        cg.evaluate(LINE, METHODS, **options)


def test_a_methods_own_zone_table_scores_1_with_no_zone_and_the_outside():
    space = cg.Space.grid(1, 3).with_outside("edge")
    data, zones = cg.Snapshots([[9, 1, 5], [2, 9, 8]], [0, 1], space), {"r0c0": "W", "r0c1": "E"}
    table = cg.reconstruct(data, cg.CTMC()).between(0, 1).zone_flows(zones)
    scores = cg.evaluate(data, {"ctmc": cg.CTMC()}, trips=table, zones=zones)
    assert scores["recovered"].item() == pytest.approx(1)
