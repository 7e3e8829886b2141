import pickle

import numpy as np
import pytest

import cgmviz as cg
from cgmviz.methods.compound import Stages
from cgmviz.methods.pair import Pair

SPACE = cg.Space.grid(3, 4)
DATA = cg.Snapshots(np.random.default_rng(0).gamma(2, 9, (5, 12)), range(5), SPACE, unit="birds")
TIMES = [0.5, 1.25, 2, 3.9]


@pytest.mark.parametrize("method", [cg.CTMC(clock="local"), cg.Auto()], ids=lambda one: one.key)
def test_limits_reach_every_interval(method):
    rough, fine = (cg.reconstruct(DATA, method, tolerance=one).interval(2) for one in (1e-2, 1e-11))
    assert fine.residual <= 1e-11 < 1e-8 < rough.residual
    with pytest.raises(cg.ConvergenceError):
        cg.reconstruct(DATA, method, max_iterations=1).at(0.5)


def test_a_series_is_solved_on_a_dask_cluster_and_outlives_it():
    distributed = pytest.importorskip("distributed")
    method, local = cg.Gravity(clock="local"), {"dashboard_address": None, "host": "127.0.0.1"}
    with distributed.Client(n_workers=1, threads_per_worker=2, **local) as client:
        with distributed.get_task_stream() as ran:
            series = cg.reconstruct(DATA, method, executor=client.get_executor())
        with pytest.raises(cg.ConvergenceError):
            cg.reconstruct(DATA, method, max_iterations=1, executor=client.get_executor())
    assert len(ran.data) == 4
    assert "4 of 4 intervals solved" in repr(series)
    np.testing.assert_allclose(series.frames(TIMES), cg.reconstruct(DATA, method).frames(TIMES))


def test_estimates_are_data_again():
    series = cg.reconstruct(DATA, cg.CTMC())
    estimates = series.snapshots(TIMES)
    np.testing.assert_array_equal(estimates.counts, [series.at(time) for time in TIMES])
    assert (list(estimates.times), estimates.unit, estimates.space) == (TIMES, "birds", SPACE)
    assert "estimates by CTMC" in estimates.notes[0]


def test_flows_go_by_id_as_well_as_by_position():
    result = cg.reconstruct(DATA, cg.CTMC()).interval(0)
    np.testing.assert_array_equal(result.outflow("r1c2"), result.outflow(6))
    np.testing.assert_array_equal(result.inflow("r1c2"), result.inflow(6))
    origin, destination, count = pickle.loads(pickle.dumps(result.flows(3))).to_dataframe().iloc[0]
    assert result.plan()[SPACE.ids.index(origin), SPACE.ids.index(destination)] == count
    with pytest.raises(cg.InputError, match="such as 'r0c0'"):
        result.outflow("Mill")


def test_sampled_trips_are_the_plan_s():
    space = cg.Space.grid(25, 26)
    a, b = np.random.default_rng(1).dirichlet(np.full(space.size, 5), 2)
    result = cg.interpolate(a, b, space, cg.CTMC(q=0.2))
    plan = result.plan()
    moving = 1 - np.trace(plan)
    expected = moving, np.vdot(plan, space.distances()) / moving, True
    assert result.trips() == pytest.approx(expected, rel=0.02)


def test_stages_compose_their_plans():
    series = cg.reconstruct(DATA, cg.CTMC(q=0.3))
    first, second = series.interval(0), series.interval(1)
    both = Stages(Pair(DATA.counts[0], DATA.counts[2], SPACE), [first, second], [0, 0.25, 1])
    np.testing.assert_allclose(both.frames([0.25, 0.625]), [DATA.counts[1], second.at(0.5)])
    np.testing.assert_allclose(
        both.plan(), first.plan() @ (second.plan() / DATA.counts[1][:, None])
    )


def test_a_part_keeps_what_the_method_decided_from_the_whole_series():
    series = cg.reconstruct(DATA, cg.Auto())
    assert series.part(1, 2).notes[0] == series.notes[0]
