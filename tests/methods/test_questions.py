"""Zone flows, traffic, crossings and stretches, against dense matrices and sampled paths."""

import geopandas
import numpy as np
import pandas as pd
import pytest
import shapely
from scipy.integrate import quad_vec
from scipy.linalg import expm

import cgmviz as cg

GRID = cg.Space.grid(3, 4)
WALL, RAIL = shapely.LineString([(2, -1), (2, 2)]), shapely.LineString([(0.5, 0.5), (3.5, 0.5)])
GROUND = GRID.with_barriers(WALL).with_routes(RAIL, speedup=4)
COUNTS = np.random.default_rng(1).gamma(0.8, 100, (4, 12)).round() * [[1], [1.3], [0.9], [1]]
LABELS = pd.Series(["west", "west", "east", None] * 3, GRID.ids)
MEMBERS = np.array([[1, 1, 0, 0] * 3, [0, 0, 1, 0] * 3, [0, 0, 0, 1] * 3])
WEST = shapely.box(0, 0, 2, 3)
NOISE = cg.Gaussian(people=15, calibrated=False)
METHODS = {
    "ctmc": cg.CTMC(q=0.2),
    "short": cg.CTMC(q=0.2, duration=0.3, clock="smooth"),
    "waves": cg.CTMC(q=0.1, duration=0.6, clock="local"),
    "noisy": cg.CTMC(q=0.2, duration=0.3, noise=NOISE),
    "path": cg.PathCGM(nodes=9, q=0.3, duration=0.5),
    "gravity": cg.Gravity(duration=0.2),
}
SPACES = {"ground": GROUND, "open": GROUND.with_outside("edge", turnover=0.2)}


def series_of(method, space=GROUND):
    return cg.reconstruct(cg.Snapshots(COUNTS, [6, 7, 8, 9], space), method)


class DenseBridge:
    """The CTMC between the first two snapshots, by Sinkhorn's iteration on a dense exponential."""

    def __init__(self, q):
        rates = q * GROUND.network.rates().toarray()
        self.rates, self.generator = rates, rates - np.diag(rates.sum(axis=1))
        a, b = COUNTS[0], COUNTS[1] * COUNTS[0].sum() / COUNTS[1].sum()
        kernel, self.v = expm(self.generator), np.ones(12)
        for _ in range(5000):
            self.u = a / (kernel @ self.v)
            self.v = b / (kernel.T @ self.u)

    def between(self, start, end, middle):
        behind, ahead = (
            self.u @ expm(start * self.generator),
            expm((1 - end) * self.generator) @ self.v,
        )
        return behind[:, None] * middle * ahead

    def plan(self, start, end):
        return self.between(start, end, expm((end - start) * self.generator))

    def traffic(self, start, end):
        return quad_vec(lambda t: self.between(t, t, self.rates), start, end)[0]


@pytest.fixture(scope="module")
def dense():
    return DenseBridge(0.2)


def test_a_pair_agrees_with_the_dense_bridge(dense):
    result = series_of(cg.CTMC(q=0.2)).interval(0)
    np.testing.assert_allclose(result.traffic().toarray(), dense.traffic(0, 1), atol=1e-5)
    table = result.zone_flows(LABELS)
    assert list(table.index) == list(table.columns) == ["west", "east", "no zone"]
    np.testing.assert_allclose(table, MEMBERS @ dense.plan(0, 1) @ MEMBERS.T, atol=1e-5)
    inside = MEMBERS[0] > 0
    crossings = result.crossings(WEST)
    assert crossings.inward == pytest.approx(dense.traffic(0, 1)[~inside][:, inside].sum())
    assert crossings.net == pytest.approx((dense.plan(0, 1).sum(axis=0) - COUNTS[0])[inside].sum())
    assert crossings.least_inward - crossings.least_outward == pytest.approx(crossings.net)


@pytest.mark.parametrize(("start", "end"), [(0.2, 0.35), (0, 0.6), (0.1, 1)])
@pytest.mark.parametrize("duration", [1, 0.3])
def test_part_of_an_interval_agrees_with_the_dense_bridge(dense, start, end, duration):
    def own(departs):
        return np.clip((np.array([start, end]) - departs) / duration, 0, 1)

    plan, traffic = dense.plan(start, end), dense.traffic(start, end)
    if duration < 1:
        latest, kinks = 1 - duration, [start, end, start - duration, end - duration]
        kinks = [time for time in kinks if 0 < time < latest]
        plan = quad_vec(lambda s: dense.plan(*own(s)), 0, latest, points=kinks)[0] / latest

        def watched(t):
            return np.clip([start - t * duration, end - t * duration], 0, latest) @ [-1, 1] / latest

        traffic = quad_vec(
            lambda t: watched(t) * dense.between(t, t, dense.rates), 0, 1, epsrel=1e-7
        )[0]
    series = series_of(cg.CTMC(q=0.2, duration=duration))
    stretch, scale = (
        series.between(6 + start, 6 + end),
        series.at(6 + start).sum() / COUNTS[0].sum(),
    )
    np.testing.assert_allclose(stretch.plan(), scale * plan, atol=1e-5)
    np.testing.assert_allclose(stretch.traffic().toarray(), scale * traffic, atol=1e-4)


def test_every_link_of_a_line_carries_all_who_cross_it():
    a = np.eye(30)[0] * 100
    traffic = cg.interpolate(a, a[::-1], cg.Space.grid(1, 30), cg.CTMC()).traffic()
    np.testing.assert_allclose(traffic.diagonal(1) - traffic.diagonal(-1), 100, rtol=1e-7)


@pytest.mark.parametrize("space", SPACES)
@pytest.mark.parametrize("name", METHODS)
def test_a_stretch_agrees_with_the_frames_and_with_sampled_paths(name, space):
    series, (start, end) = series_of(METHODS[name], SPACES[space]), (6.4, 8.7)
    stretch, (first, last) = series.between(start, end), series.frames([start, end])
    plan, traffic = stretch.plan(), stretch.traffic().toarray()
    np.testing.assert_allclose(plan.sum(axis=1) + stretch.leaving, first, atol=1e-4)
    np.testing.assert_allclose(
        (plan.sum(axis=0) + stretch.entering) * stretch.growth, last, atol=1e-4
    )
    assert not traffic[GROUND.adjacency(8).toarray() == 0].any()

    paths = series.paths(30_000)
    each = paths.people * (1 if space == "open" else first.sum() / series.at(6).sum())
    seen = np.zeros((13, 13))
    np.add.at(seen, (paths.cells_at(start), paths.cells_at(end)), each)
    expected = np.block([[plan, stretch.leaving[:, None]], [stretch.entering, seen[-1, -1]]])
    assert (np.abs(seen - expected) < 5 * np.sqrt(each * (expected + each))).all()
    if space == "ground":
        change = last / stretch.growth - first
        np.testing.assert_allclose(traffic.sum(axis=0) - traffic.sum(axis=1), change, atol=1e-4)
    if not series.method.jumps:
        path, time, cell = paths.hops
        origin = np.where(np.diff(path, prepend=-1), paths.start[path], np.roll(cell, 1))
        passes = np.zeros((13, 13))
        np.add.at(passes, (origin, cell), each * ((time > start - 6) & (time <= end - 6)))
        assert (np.abs(passes[:12, :12] - traffic) < 7 * np.sqrt(each * (traffic + each))).all()


@pytest.mark.parametrize(
    "method",
    [cg.Survey(mean_trip=2, moving=0.8), cg.Displacement(), cg.Barycenter(), cg.Auto()],
    ids=str,
)
def test_other_methods_answer_the_same_questions(method):
    series = series_of(method, GRID)
    first, second = series.interval(0).plan(), series.interval(1).plan()
    plan = first @ (second / np.maximum(second.sum(axis=1, keepdims=True), 1e-300))
    stretch = series.between(6, 8)
    np.testing.assert_allclose(stretch.zone_flows(LABELS), MEMBERS @ plan @ MEMBERS.T, atol=1e-4)
    traffic = stretch.traffic().toarray()
    np.testing.assert_allclose(
        (traffic - traffic.T).sum(axis=0), (plan - plan.T).sum(axis=0), atol=1e-4
    )
    assert stretch.trips().moving == pytest.approx(1 - plan.trace() / plan.sum())


@pytest.mark.parametrize("method", [cg.CTMC(q=0.2), cg.Gravity(), cg.Displacement()], ids=str)
def test_traffic_by_origin_and_destination_balances_those_people(method):
    stretch = series_of(method, GRID).between(6, 9)
    origins, destinations = [0, 1, 4, 8], ["r0c3", "r1c3", "r2c3", "r1c1"]
    plan = stretch.plan() * np.outer(np.isin(range(12), origins), np.isin(GRID.ids, destinations))
    traffic = stretch.traffic(origins=origins, destinations=destinations).toarray()
    np.testing.assert_allclose(
        (traffic - traffic.T).sum(axis=0), (plan - plan.T).sum(axis=0), atol=1e-4
    )
    assert plan.sum() > 1


def test_zone_totals_part_what_is_observed_from_what_is_modelled():
    totals = series_of(cg.CTMC()).between(6, 7).zone_totals(LABELS)
    np.testing.assert_allclose(totals[["start", "end"]].T, COUNTS[:2] @ MEMBERS.T, rtol=1e-6)
    np.testing.assert_allclose(totals["net"] + totals["remainder"], totals["change"])
    np.testing.assert_allclose(totals["least_in"] - totals["least_out"], totals["net"])
    assert (totals["in"] >= totals["least_in"]).all()
    assert totals["remainder"].sum() == pytest.approx(COUNTS[1].sum() - COUNTS[0].sum())


@pytest.mark.parametrize("space", SPACES)
def test_flows_and_their_remainders_hold_everyone_who_moves(space):
    stretch = series_of(cg.CTMC(), SPACES[space]).between(6, 7.5)
    table = np.block([[stretch.plan(), stretch.leaving[:, None]], [stretch.entering, 0]])
    np.testing.assert_allclose(stretch.staying, table.diagonal()[:-1])
    np.fill_diagonal(table, 0)
    every = np.zeros((13, 13))
    for origins, destinations, counts in stretch.all_flows():
        every[origins, destinations] += counts
    np.testing.assert_allclose(every, table)
    listed = stretch.flows(9)
    np.testing.assert_allclose(listed.counts, np.sort(table.ravel())[:-10:-1])
    table[listed.origins, listed.destinations] = 0
    np.testing.assert_allclose(
        stretch.remainders(listed), [table.sum(axis=1), table.sum(axis=0)], atol=1e-9
    )


def test_flows_come_as_lines():
    result = series_of(cg.CTMC(), SPACES["open"]).interval(0)
    flows = result.flows(500).to_geodataframe()
    outside = (flows[["origin", "destination"]] == "outside").any(axis=1)
    assert outside.any()
    assert (flows.geometry.isna() == outside).all()
    lines = result.traffic_lines()
    assert lines["count"].sum() == pytest.approx(result.traffic().sum())
    assert (lines.length == 1).all()
    zones = geopandas.GeoDataFrame(geometry=[WEST, shapely.box(2, 0, 4, 3)], index=["W", "E"])
    desire = result.desire_lines(zones).set_index(["origin", "destination"])
    assert desire.geometry["W", "E"].equals(shapely.LineString([(1, 1.5), (3, 1.5)]))
    assert desire["count"]["outside", "E"] == result.zone_flows(zones).loc["outside", "E"]


def test_refusals_name_their_cause():
    series = series_of(cg.CTMC())
    with pytest.raises(cg.InputError, match="end after it starts"):
        series.between(8, 7)
    with pytest.raises(cg.InputError, match="must lie between"):
        series.between(5, 7)
    with pytest.raises(cg.InputError, match="from one snapshot to another"):
        series.between(6.5, 8).traffic(origins=[0])
    for ask in (lambda s: s.traffic(), lambda s: s.zone_flows(LABELS), lambda s: s.entering):
        with pytest.raises(cg.InputError, match="no flows"):
            ask(series_of(cg.Linear()).between(6, 8))


@pytest.mark.parametrize("turnover", [None, 0.1])
def test_origins_that_share_a_product_get_their_own_flows(turnover):
    space, random = cg.Space.grid(6, 110), np.random.default_rng(0)
    a = random.lognormal(0, 3, space.size) * (random.random(space.size) > 0.1)
    b = a.reshape(6, 110)[::-1].ravel()
    space = space if turnover is None else space.with_outside(turnover=turnover)
    result = cg.interpolate(a, b, space, cg.CTMC())
    table = np.block([[result.plan(), result.leaving[:, None]], [result.entering, 0]])
    found = np.diag(np.append(result.staying, 0))
    for origins, destinations, counts in result.all_flows():
        found[origins, destinations] += counts
    assert (np.abs(found - table).sum(axis=1) <= 1e-8 * table.sum(axis=1)).all()
    np.fill_diagonal(table, 0)
    np.testing.assert_allclose(
        result.flows(3000).counts, np.sort(table.ravel())[:-3001:-1], rtol=1e-6
    )


def test_answers_on_all_of_helsinki_balance(helsinki):
    series = cg.reconstruct(helsinki, cg.CTMC(duration=0.1))
    stretch, (first, last) = series.between(7.25, 8.5), series.frames([7.25, 8.5])
    change, traffic = last / stretch.growth - first, stretch.traffic()
    assert np.abs(traffic.sum(axis=0) - traffic.sum(axis=1) - change).sum() < 1e-6 * first.sum()
    labels = pd.Series(np.arange(len(first)) * 5 // len(first), helsinki.space.ids)
    net = np.bincount(labels, change)
    np.testing.assert_allclose(stretch.zone_totals(labels)["net"], net, atol=1e-6 * first.sum())
