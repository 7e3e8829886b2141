import pickle
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field

import numpy as np
import pandas as pd
import pytest

import cgmviz as cg
from cgmviz import progress
from cgmviz.evaluation.holdout import estimate
from cgmviz.methods.registry import METHODS
from cgmviz.model.timeline import spread_out


@dataclass(frozen=True)
class Spy(cg.Linear):
    seen: list = field(default_factory=list)

    def solve_series(self, data):
        self.seen.append(list(data.times))
        return super().solve_series(data)


def test_scores_worked_out_by_hand():
    counts = [[10, 0, 0], [4, 16, 0], [0, 0, 30], [0, 10, 10], [0, 0, 10]]
    data = cg.Snapshots(counts, [0, 1, 4, 5, 6], cg.Space.grid(1, 3))

    table = cg.evaluate(data, {"z": cg.Linear(), "a": cg.Previous()}, hidden=[3, 1])

    assert list(table.columns) == ["method", "time", "misplaced", "mape", "seconds", "total_error"]
    assert list(zip(table.method, table.time, strict=True)) == [
        ("z", 1), ("z", 5), ("a", 1), ("a", 5)
    ]  # fmt: skip
    # At time 1 the blend is a quarter of the way: 7.5, 0 and 7.5.
    np.testing.assert_allclose(table.misplaced, [0.8, 0.5, 0.8, 0.5])
    np.testing.assert_allclose(table.mape[:2], [(3.5 / 4 + 1) / 2, 1])
    assert (table.seconds > 0).all()


@pytest.mark.parametrize(
    ("gap", "hidden", "times"), [(1, 3, [5, 7, 9, 11, 13]), (2, 6, [5, 9, 13]), (3, 4, [6, 12])]
)
def test_a_method_sees_only_odd_multiples_of_the_gap(drifting, gap, hidden, times):
    spy = Spy()
    cg.evaluate(drifting, {"spy": spy}, gap, hidden=[hidden])
    assert spy.seen == [times]


@pytest.mark.parametrize(("gap", "hidden"), [(1, 3), (2, 6)])
def test_corrupting_every_hidden_snapshot_changes_no_estimate(drifting, gap, hidden):
    methods = {key: kind() for key, kind in METHODS.items()}
    methods |= {clock: cg.Gravity(clock=clock) for clock in ("smooth", "local")}
    visible = (np.arange(9) - hidden) % (2 * gap) == gap

    def estimates(corrupted):
        junk = np.random.default_rng(0).uniform(0, 1e4, drifting.counts.shape)
        counts = np.where(corrupted[:, None], junk, drifting.counts)
        data = cg.Snapshots(counts, drifting.times, drifting.space)
        return {e.method: e.counts for e in estimate(data, methods, gap, hidden=[hidden])}

    clean, blind = estimates(np.zeros(9, bool)), estimates(~visible)
    for name in methods:
        np.testing.assert_array_equal(blind[name], clean[name], name)
    # The same comparison does notice visible snapshots, even those outside the interval. It takes
    # them all to be sure of changing Auto's mind.
    touched = estimates(np.abs(np.arange(9) - hidden) > gap)
    for name in ("pchip", "gravity", "auto", "smooth", "local"):
        assert not np.array_equal(touched[name], clean[name]), name


def test_an_executor_gives_the_serial_results(drifting):
    methods = {"ctmc": cg.CTMC(clock="local"), "gravity": cg.Gravity(), "linear": cg.Linear()}
    with ThreadPoolExecutor(2) as executor:
        shared = cg.evaluate(drifting, methods, executor=executor)
        with pytest.raises(cg.InputError, match=r"short failed at \d\d:00. .*With 2 nodes"):
            cg.evaluate(drifting, {"short": cg.PathCGM(nodes=2)}, 2, executor=executor)
    serial = cg.evaluate(drifting, methods)
    pd.testing.assert_frame_equal(shared.iloc[:, :4], serial.iloc[:, :4], check_exact=True)


@dataclass(frozen=True)
class Stuck(cg.Linear):
    def solve(self, pair):
        raise cg.ConvergenceError("It stopped short.", partial=lambda: "cannot be pickled")


def test_failures_can_be_collected_while_the_other_methods_carry_on(drifting):
    failures, methods = {}, {"stuck": Stuck(), "linear": cg.Linear()}
    found = list(estimate(drifting, methods, failures=failures))
    assert [one.method for one in found] == ["linear"] * 7
    assert failures == {"stuck": "stuck failed at 06:00. It stopped short."}
    with pytest.raises(cg.ConvergenceError) as here:
        cg.evaluate(drifting, methods)
    assert here.value.partial is not None
    with ThreadPoolExecutor(1) as executor, pytest.raises(cg.ConvergenceError) as away:
        cg.evaluate(drifting, methods, executor=executor)
    assert "stopped short" in str(pickle.loads(pickle.dumps(away.value)))


def test_progress_reaches_the_end_and_cancelling_stops_the_work(drifting, monkeypatch):
    monkeypatch.setenv("CGMVIZ_CORES", "1")
    reported, spy = [], Spy()
    with progress.watching(reported.append):
        cg.evaluate(drifting, {"linear": cg.Linear(), "pchip": cg.Pchip()})
    assert (np.diff(reported) > -1e-12).all()
    assert (reported[0], reported[-1]) == (0, 1)

    def cancel(done):
        if done > 0.1:
            raise progress.Cancelled

    with progress.watching(cancel), pytest.raises(progress.Cancelled):
        cg.evaluate(drifting, {"spy": spy})
    assert len(spy.seen) == 1


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"gap": 0}, "gap must be a whole number"),
        ({"gap": 5}, "at least 11 snapshots are needed, but the data has 9. Use a smaller gap"),
        ({"hidden": [0]}, "positions from 1 to 7"),
        ({"hidden": [2.5]}, "positions from 1 to 7"),
        ({"hidden": []}, "positions from 1 to 7"),
        ({"methods": {}}, "at least one method"),
        ({"methods": [cg.Linear()]}, "methods must be a Mapping"),
        ({"methods": {"x": cg.Linear}}, r"methods\['x'\] must be a Method"),
        ({"executor": 4}, "executor must be"),
    ],
)
def test_bad_arguments(drifting, arguments, message):
    with pytest.raises(cg.InputError, match=message):
        cg.evaluate(drifting, **{"methods": {"linear": cg.Linear()}} | arguments)


def test_a_subset_of_hours_does_not_fall_in_with_the_day():
    chosen = spread_out(range(24 * 12), 12)
    assert len(set(chosen)) == 12
    assert len({hour % 24 for hour in chosen}) >= 9


def test_helsinki_matches_an_independent_implementation(helsinki):
    expected = {
        cg.Linear(): 0.00987,
        cg.CTMC(q=0.01): 0.01319,
        cg.CTMC(q=0.1): 0.01555,
        cg.Barycenter(epsilon=0.1): 0.02087,
        cg.Barycenter(epsilon=0.2): 0.02578,
    }
    table = cg.evaluate(helsinki.coarsen(2000), {repr(method): method for method in expected})
    assert len(table) == 5 * 22
    means = table.groupby("method", sort=False).misplaced.mean()
    np.testing.assert_allclose(means, list(expected.values()), rtol=0.005)


def test_a_metric_of_the_wrong_form_is_refused():
    data = cg.Snapshots(np.ones((3, 2)), range(3), cg.Space.grid(1, 2))
    with pytest.raises(cg.InputError, match="'one' must take two arrays"):
        cg.evaluate(data, {"blend": cg.Linear()}, metrics={"one": lambda estimate: 1.0})
