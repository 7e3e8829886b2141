import numpy as np
import pytest
import shapely
from scipy.stats import norm

import cgmviz as cg
from cgmviz import progress
from cgmviz.evaluation import selection as choosing
from cgmviz.evaluation.metrics import misplaced_share
from cgmviz.methods.bridge import Chain
from cgmviz.methods.registry import format_method


def commuters(wobble=0.0, count=9):
    """Two suburbs empty into two centres across empty land, one earlier than the other."""
    hours, counts = np.arange(count), np.zeros((count, 12))
    for home, work, peak in ((0, 4, 3), (11, 7, 5)):
        gone = 600 / (1 + np.exp(peak - hours))
        counts[:, home], counts[:, work] = 1000 - gone, 200 + gone
    counts *= 1 + wobble * (-1.0) ** np.add.outer(hours, np.arange(12))
    return cg.Snapshots(counts, hours, cg.Space.grid(1, 12))


def ratios(data, **options):
    methods = {"auto": cg.Auto(), "pchip": cg.Pchip(), "linear": cg.Linear()}
    means = cg.evaluate(data, methods, **options).groupby("method").misplaced.mean()
    return means / means["linear"]


def test_a_crowd_that_walks_gets_the_papers_chain(drifting):
    assert isinstance(cg.Auto().choose(drifting).method, cg.CTMC)
    assert ratios(drifting)["auto"] < 0.6


def test_commuters_get_gravity_on_the_local_clock():
    method = cg.Auto().choose(commuters()).method
    assert (type(method), method.clock) == (cg.Gravity, "local")
    assert ratios(commuters(count=11))["auto"] < 0.7


def test_counts_that_zigzag_do_not_get_the_local_clock():
    assert cg.Auto().choose(commuters(wobble=0.3)).method.clock != "local"


def test_the_series_is_that_of_the_chosen_method_and_says_why():
    data = commuters()
    selection, series = cg.Auto().choose(data), cg.reconstruct(data, cg.Auto())
    chosen = cg.reconstruct(data, selection.method)
    np.testing.assert_array_equal(series.frames([2.5, 4]), chosen.frames([2.5, 4]))
    np.testing.assert_array_equal(series.interval(2).plan(), chosen.interval(2).plan())
    series.release()
    assert series.notes == series.interval(2).notes == (selection.reason,)

    trials, shares = selection.trials, data.counts / 2400
    blend = np.abs((shares[:-2] + shares[2:]) / 2 - shares[1:-1]).sum(axis=1) / 2
    np.testing.assert_allclose(trials.loc["linear"], blend)
    own = trials.loc[format_method(selection.method)].mean()
    assert own == pytest.approx(trials.dropna().mean(axis=1).min(), rel=0.02)
    assert selection.reason.startswith(f"Auto chose Gravity with q = {selection.method.q:g}")
    assert f"{100 * own:.3g}% against {100 * blend.mean():.3g}% for a linear" in selection.reason


def test_two_snapshots_get_the_stated_default():
    data = commuters().select([0, 8])
    # Of 2,400 people, 1,120 must move.
    stated = cg.interpolate(*data.counts, data.space, cg.Gravity(q=0.47, reach=1))
    pair = cg.interpolate(*data.counts, data.space, cg.Auto())
    for result in (pair, cg.reconstruct(data, cg.Auto()).interval(0)):
        np.testing.assert_allclose(result.at(0.3), stated.at(0.3))
        assert "default, Gravity with q = 0.47, reach 1, since two" in result.notes[0]


@pytest.mark.parametrize("positions", [[2, 4, 6], [0, 2, 4, 6]])
def test_a_short_series_chooses_a_chain_but_cannot_test_a_clock(drifting, positions):
    selection = cg.Auto().choose(drifting.select(positions))
    assert (type(selection.method), selection.method.clock) == (cg.CTMC, "uniform")
    assert "clocks need more to test on" in selection.reason


def test_a_series_in_which_nothing_changes():
    data = cg.Snapshots(np.tile([5.0, 0, 2], (5, 1)), range(5), cg.Space.grid(1, 3))
    assert misplaced_share(cg.reconstruct(data, cg.Auto()).at(1.5), data.counts[0]) < 1e-4


def test_a_candidate_that_does_not_converge_is_left_out_and_counted(drifting, monkeypatch):
    def fail(*_):
        raise cg.ConvergenceError("It stopped short.")

    monkeypatch.setattr(cg.CTMC, "bridge", fail)
    selection = cg.Auto().choose(drifting)
    assert isinstance(selection.method, cg.Gravity)
    assert selection.reason.endswith("Left out as unsolved: 8 of the candidates.")


def test_the_choice_can_be_cancelled(drifting):
    def cancel(done):
        if done > 0.05:
            raise progress.Cancelled

    with progress.watching(cancel), pytest.raises(progress.Cancelled):
        cg.reconstruct(drifting, cg.Auto())


def test_beats_the_blend_and_pchip_on_helsinki(helsinki):
    found = ratios(helsinki.coarsen(2000))
    assert found["auto"] < found["pchip"] < 0.93


def test_is_not_misled_by_four_snapshots_a_day(helsinki):
    assert ratios(helsinki.coarsen(4000), gap=3)["auto"] < 1.02


def test_uneven_cells_get_geometric_rates():
    edges = np.random.default_rng(0).choice([0.3, 1.5], 30).cumsum()
    space = cg.Space.from_polygons(shapely.box(edges[:-1], 0, edges[1:], 1))
    crowd = np.diff(norm.cdf(edges, 6 + 2 * np.arange(7)[:, None], 2))
    selection = cg.Auto().choose(cg.Snapshots(1000 * crowd, range(7), space))
    assert selection.method.rates_on(space) == "geometric" and "geometric rates" in selection.reason


def test_on_many_cells_losers_drop_out_and_the_blend_finds_the_clock(monkeypatch):
    data = commuters()
    thorough = cg.Auto().choose(data)
    monkeypatch.setattr(choosing, "_FEW_CELLS", 5)
    quick = cg.Auto().choose(data)
    assert quick.method == thorough.method
    assert quick.trials.loc["ctmc"].count() == 1 < thorough.trials.loc["ctmc"].count()
    assert "on that clock" in quick.reason


def test_the_choice_does_not_depend_on_the_cores(drifting, monkeypatch):
    tables = []
    for cores in "14":
        monkeypatch.setenv("CGMVIZ_CORES", cores)
        tables.append(cg.Auto().choose(drifting).trials)
    assert tables[0].equals(tables[1])


def test_the_default_takes_no_solve(drifting, monkeypatch):
    first = cg.Auto().choose(drifting).trials.drop(["linear", "linear:clock=smooth"]).index[0]
    monkeypatch.delattr(Chain, "bridge")
    default = cg.Auto().default(drifting)
    assert format_method(default.method) == first and "while it chooses" in default.reason


def test_a_stadium_may_be_empty():
    counts = np.outer([0, 1, 3, 2, 0], [10, 80, 10])
    data = cg.Snapshots(counts, range(5), cg.Space.grid(1, 3).with_outside("edge"))
    np.testing.assert_allclose(cg.reconstruct(data, cg.Auto()).frames(range(5)), counts, atol=1e-4)


def test_growth_in_place_moves_almost_nobody():
    before = np.full(36, 100.0)
    after = before * np.repeat([1.3, 1], 18)
    result = cg.interpolate(before, after, cg.Space.grid(6, 6).with_outside(), cg.Auto())
    assert result.trips().moving < 0.03
