import pickle

import numpy as np
import pytest

import cgmviz as cg
from cgmviz.evaluation.folds import folds, to_hide
from cgmviz.evaluation.holdout import estimate
from tests.rhythms import cycles, masked, random_walks, runs, without

TRUTH, OUTAGE = cycles(), range(27, 32)


@pytest.fixture(scope="module")
def series():
    return cg.reconstruct(without(TRUTH, OUTAGE), cg.Auto())


def test_auto_follows_the_rhythm_through_an_outage(series):
    own, blend = (
        np.abs(one.frames(OUTAGE) - TRUTH.counts[OUTAGE]).sum()
        for one in (series, cg.reconstruct(series.data, cg.Linear()))
    )
    assert own < blend / 3
    assert "In the gap it follows the data's rhythm of 12," in series.notes[0]


def test_a_gap_is_still_one_interval_with_flows_and_paths(series):
    gap, (a, b) = series.interval(26), TRUTH.counts[[26, 32]]
    np.testing.assert_allclose(series.frames([26, 32, 33]), TRUTH.counts[[26, 32, 33]])
    np.testing.assert_allclose(gap.plan().sum(axis=1), a, rtol=1e-6)
    np.testing.assert_allclose(gap.plan().sum(axis=0), b * a.sum() / b.sum(), rtol=1e-6)
    drawn = np.bincount(gap.paths(20_000).cells_at(0.5)) / 20_000
    np.testing.assert_allclose(drawn, series.at(29) / series.at(29).sum(), atol=0.01)


def test_a_selection_and_its_series_pickle(series):
    np.testing.assert_array_equal(pickle.loads(pickle.dumps(series)).at(28.5), series.at(28.5))
    selection = pickle.loads(pickle.dumps(cg.Auto().choose(series.data)))
    np.testing.assert_array_equal(cg.Auto().follow(selection, series.data).at(29), series.at(29))


def test_with_no_rhythm_a_long_interval_gets_proportionally_more_movement():
    still = cg.Snapshots(np.full((6, 4), 100), [0, 1, 2, 8, 9, 10], cg.Space.grid(1, 4))
    series = cg.reconstruct(still, cg.Auto())
    short, long = (series.interval(k).trips().moving for k in (0, 2))
    assert long / short == pytest.approx(6, rel=0.05)
    assert cg.Auto().choose(without(random_walks(cells=6), OUTAGE)).rhythm is None


def test_an_outage_hides_its_run_alone_and_each_snapshot_is_scored_once():
    data = TRUTH.select(slice(9))
    assert list(folds(data, 1, 3, None)) == [
        ([0, 4, 5, 6, 7, 8], [1, 2, 3]),
        ([0, 1, 2, 3, 7, 8], [4, 5, 6]),
        ([0, 1, 2, 3, 4, 8], [7]),
    ]
    table = cg.evaluate(data, {"last": cg.Previous()}, outage=3, hidden=[2])
    shares = data.counts / data.counts.sum(axis=1, keepdims=True)
    assert table.time.tolist() == [2, 3, 4]
    np.testing.assert_allclose(table.misplaced, np.abs(shares[2:5] - shares[1]).sum(axis=1) / 2)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"outage": 0}, "outage must be a whole number"),
        ({"outage": 83}, "at least 85 are needed, but the data has 84"),
        ({"outage": 2, "gap": 2}, "only one of the two"),
    ],
)
def test_a_bad_outage_is_refused(options, message):
    with pytest.raises(cg.InputError, match=message):
        cg.evaluate(TRUTH, {"linear": cg.Linear()}, **options)


def test_estimates_are_never_scored_as_truth():
    counts = np.array([[10, 10, 20], [12, 999, 28], [999, 999, 999], [10, 10, 20]])
    data = cg.Snapshots(
        counts, range(4), cg.Space.grid(1, 3), missing=counts == 999, filling="keep"
    )
    assert to_hide(data) == [1]
    table = cg.evaluate(data, {"linear": cg.Linear()})
    np.testing.assert_allclose(table.misplaced, [10 / 30 - 12 / 40])
    np.testing.assert_allclose(table.mape, [(2 / 12 + 8 / 28) / 2])
    with pytest.raises(cg.InputError, match="never scored as truth"):
        cg.evaluate(data, {"linear": cg.Linear()}, hidden=[2])


def test_autos_trials_neither_score_estimates_nor_draw_on_them():
    data = TRUTH.select(slice(7))
    mask = runs(data, 6, 2)
    first, second = (
        cg.Snapshots(
            np.where(mask, junk, data.counts), range(7), data.space, missing=mask, filling="keep"
        )
        for junk in (1, 1e6)
    )
    one, other = (cg.Auto().choose(one).trials.loc["linear"] for one in (first, second))
    np.testing.assert_array_equal(one, other)


@pytest.mark.parametrize("options", [{"hidden": [17]}, {"hidden": [16], "outage": 3}])
def test_hidden_snapshots_leak_into_no_fill_and_no_band(options):
    data = cycles(3)
    mask = runs(data, 12, 3)
    mask[15:21, 0] = True
    visible = next(folds(data, 1, options.get("outage"), options["hidden"]))[0]
    hidden = ~np.isin(np.arange(36), visible)[:, None]

    def estimates(counts):
        blocks = masked(data, mask, counts).fill().coarsen(2)
        found = estimate(blocks, {"pchip": cg.Pchip()}, level=0.8, **options)
        return [(one.counts, *one.band) for one in found]

    clean = estimates(data.counts)
    np.testing.assert_array_equal(
        estimates(np.where(hidden, 7 * data.counts[::-1], data.counts)), clean
    )
    assert not np.array_equal(estimates(np.where(hidden, data.counts, data.counts + 1)), clean)


def test_six_hours_in_seoul(seoul):
    methods = {"auto": cg.Auto(), "linear": cg.Linear()}
    means = cg.evaluate(seoul, methods, outage=6, hidden=[125]).groupby("method").misplaced.mean()
    assert means["auto"] < 0.66 * means["linear"]
