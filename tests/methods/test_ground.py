"""Chains on routes, barriers and open maps."""

import pickle

import numpy as np
import pytest
import shapely
from scipy.linalg import expm

import cgmviz as cg
from cgmviz.methods.compound import Stages
from cgmviz.methods.pair import Pair

GRID = cg.Space.grid(4, 5)
A, B = np.random.default_rng(2).gamma(0.8, 100, (2, 20)).round() + 1
WALL, RAIL = shapely.LineString([(2, -1), (2, 3)]), shapely.LineString([(0.5, 0.5), (4.5, 0.5)])
GROUND = GRID.with_barriers(WALL).with_routes(RAIL, speedup=5)
CUT = GRID.with_barriers(shapely.LineString([(1, -1), (1, 5)]))
CHAINS = [cg.CTMC(), cg.CTMC(q=60), cg.PathCGM(), cg.Gravity()]


@pytest.mark.parametrize(("at", "turnover", "growth"), [("edge", 0.3, 1.2), ("anywhere", 0, 0.7)])
def test_a_walled_open_map_with_rail_agrees_with_the_dense_exponential(at, turnover, growth):
    space, b = GROUND.with_outside(at, turnover), B * growth * A.sum() / B.sum()
    rates, gates = 0.1 * space.network.rates().toarray(), space.network.gates
    generator = np.pad(rates - np.diag(rates.sum(axis=1)), (0, 2))
    generator[20, :20], generator[:20, 21] = gates * (A + b) / (A + b).sum(), gates
    replaced = turnover * min(A.sum(), b.sum())
    first = np.append(A, [replaced + max(b.sum() - A.sum(), 0), 0])
    last = np.append(b, [0, replaced + max(A.sum() - b.sum(), 0)])
    kernel, v = expm(generator).clip(0), np.ones(22)
    kernel[20, 21] = 0
    for _ in range(20_000):
        u = first / (kernel @ v + 1e-300)
        v = last / (kernel.T @ u + 1e-300)
    plan, half = u[:, None] * kernel * v, expm(generator / 2)
    through = u[20] * half[20] * half[:, 21] * v[21]

    result = cg.interpolate(A, b, space, cg.CTMC(q=0.1))
    np.testing.assert_allclose(result.plan(), plan[:20, :20], atol=1e-3)
    np.testing.assert_allclose(result.entering, plan[20, :20], atol=1e-3)
    np.testing.assert_allclose(result.leaving, plan[:20, 21], atol=1e-3)
    np.testing.assert_allclose(result.at(0.5), ((u @ half) * (half @ v) - through)[:20], atol=1e-3)


@pytest.mark.parametrize("method", CHAINS, ids=str)
@pytest.mark.parametrize("turnover", [0, 0.4, 1])
def test_those_who_enter_and_leave_make_up_both_snapshots(method, turnover):
    result = cg.interpolate(A, B, GRID.with_outside("edge", turnover), method)
    result = pickle.loads(pickle.dumps(result))
    np.testing.assert_allclose(result.plan().sum(axis=0) + result.entering, B, atol=1e-4)
    np.testing.assert_allclose(result.plan().sum(axis=1) + result.leaving, A, atol=1e-4)
    replaced = min(result.entering.sum(), result.leaving.sum())
    assert replaced == pytest.approx(turnover * min(A.sum(), B.sum()), abs=1e-4)
    np.testing.assert_allclose(result.frames([0, 1]), [A, B])


@pytest.mark.parametrize(
    "method", [*CHAINS, cg.CTMC(noise=cg.Gaussian(people=9, calibrated=False))], ids=str
)
def test_equal_totals_with_no_turnover_give_the_closed_result(method):
    closed, opened = (
        cg.interpolate(A, A[::-1], space, method) for space in (GRID, GRID.with_outside())
    )
    np.testing.assert_allclose(opened.at(0.4), closed.at(0.4), rtol=1e-5)
    assert not np.any([opened.entering, opened.leaving, closed.entering, closed.leaving])


def test_growth_in_one_half_enters_there():
    space, a = cg.Space.grid(10, 10), np.full(100, 100.0)
    east = np.arange(100) % 10 >= 5
    result = cg.interpolate(a, a + 30 * east, space.with_outside(), cg.CTMC())
    assert result.entering[east].sum() > 0.95 * 1500
    assert result.trips().moving < 0.06
    assert cg.interpolate(a, a + 30 * east, space, cg.CTMC()).trips().moving > 0.2


@pytest.mark.parametrize(
    "method",
    [
        cg.CTMC(),
        cg.PathCGM(),
        cg.Gravity(clock="local"),
        cg.CTMC(noise=cg.Poisson(), clock="local", duration=0.2),
        cg.Gravity(noise=cg.Gaussian(people=3)),
    ],
    ids=str,
)
def test_a_stadium_fills_and_empties_over_the_edge(method):
    space, full = cg.Space.grid(5, 5).with_outside("edge"), np.eye(25)[12] * 900
    counts = [0 * full, 0 * full, full, 0 * full]
    series = cg.reconstruct(cg.Snapshots(counts, range(4), space), method)
    np.testing.assert_allclose(series.frames(range(4)), counts, atol=10)
    assert not series.at(0.5).any()
    assert 200 < series.at(1.5).sum() < 850
    table = series.paths(300).to_dataframe().groupby("path")["cell"]
    assert set(table.first()) == set(table.last()) == {"outside"}
    assert space.network.gates[[space.ids.index(cell) for cell in table.nth(1)]].all()
    zones = series.between(0, 3).zone_flows({"r2c2": "pitch"})
    assert zones.loc["outside", "outside"] == pytest.approx(900, abs=10)
    assert series.between(1, 2).crossings(shapely.box(2, 2, 3, 3)).net == pytest.approx(900, abs=10)
    places = series.paths(300).positions_at(1.5)
    assert 0 < np.isnan(places[:, 0]).sum() < 300


def test_an_empty_snapshot_needs_an_outside():
    data = cg.Snapshots([A, 0 * A, B], [7, 8, 9], GRID, time_unit="hour")
    for method in (cg.CTMC(), cg.Gravity(noise=cg.Poisson()), cg.Displacement()):
        with pytest.raises(cg.InputError, match=r"07:00 to 08:00: A snapshot is empty.*outside"):
            cg.reconstruct(data, method).at(7.5)
    assert cg.interpolate(0 * A, B, GRID.with_outside(), cg.CTMC()).entering == pytest.approx(B)


@pytest.mark.parametrize(
    "method", [cg.Barycenter(), cg.Displacement(), cg.Survey(clock="smooth")], ids=str
)
def test_methods_that_take_no_outside_say_so(method):
    with pytest.raises(cg.InputError, match=f"{method.name} keeps everyone on the map"):
        cg.interpolate(A, B, GRID.with_outside(), method)
    with pytest.raises(cg.InputError, match="keeps everyone on the map"):
        method.solve_series(cg.Snapshots([A, B, A], range(3), GRID.with_outside()))


@pytest.mark.parametrize(
    "method",
    [cg.CTMC(q=1, neighbours=8), cg.PathCGM(q=1), cg.Gravity(q=3), cg.Displacement(), cg.Survey()],
    ids=str,
)
def test_no_path_crosses_a_barrier_but_on_a_route(method):
    paths = cg.interpolate(A, B, GROUND, method).paths(1500)
    for glide in (0.02, 0.4):
        path, time, xy, _ = paths.track(glide)
        assert (np.diff(time)[np.diff(path) == 0] > -1e-9).all()
        crossed = shapely.get_coordinates(
            shapely.intersection(shapely.linestrings(xy, indices=path), WALL)
        )
        assert len(crossed)
        np.testing.assert_allclose(crossed[:, 1], 0.5)
    np.testing.assert_allclose(paths.positions_at(1), GRID.centres[paths.cells_at(1)])


def test_cells_that_a_wall_cuts_off_are_named():
    with pytest.raises(cg.InputError, match=r"Barriers cut off 4 cells \('r0c0', 'r1c0'"):
        cg.interpolate(A, B, CUT, cg.CTMC())
    with pytest.raises(cg.InputError, match="Barriers cut off 4 cells"):
        cg.interpolate(A, B, CUT.with_outside(shapely.Point(4.5, 0.5)), cg.CTMC())


def test_each_side_of_a_wall_has_its_own_change_and_its_own_clock():
    west = np.arange(20) % 5 == 0
    counts = [A, A + np.where(west, 40, -0.2 * A), A[::-1]]
    series = cg.reconstruct(cg.Snapshots(counts, range(3), CUT.with_outside()), cg.CTMC())
    assert series.interval(0).entering[west].sum() == pytest.approx(160)
    turned = [A, A.reshape(4, 5)[::-1].ravel(), np.roll(A, 5)]
    result = cg.reconstruct(cg.Snapshots(turned, range(3), CUT), cg.CTMC(clock="local")).interval(0)
    assert not result.notes
    assert result.at(0.5)[west].sum() == pytest.approx(A[west].sum())


def test_a_chain_of_your_own_may_not_cross_a_barrier():
    hops = GRID.adjacency().toarray()
    with pytest.raises(cg.InputError, match="generator lets people cross a barrier"):
        cg.interpolate(A, B, GROUND, cg.CTMC(generator=hops - np.diag(hops.sum(axis=1))))


def test_stages_on_an_open_map_keep_everyone():
    space, middle = GRID.with_outside("edge", turnover=0.1), 2 * (A + B)
    stages = [cg.interpolate(*ends, space, cg.CTMC()) for ends in ((A, middle), (middle, B))]
    result = Stages(Pair(A, B, space), stages, [0, 0.25, 1]).with_duration(0.5)
    np.testing.assert_allclose(result.frames([0, 0.25, 1]), [A, middle, B])
    np.testing.assert_allclose(result.plan().sum(axis=0) + result.entering, B, atol=1e-4)
    np.testing.assert_allclose(result.plan().sum(axis=1) + result.leaving, A, atol=1e-4)
    paths = result.paths(4000)
    present = paths.people * (paths.cells_at(0.6) >= 0).sum()
    assert present == pytest.approx(result.at(0.6).sum(), rel=0.05)


def test_growth_in_place_demands_no_crossing_but_growth_over_the_edge_does():
    middle, b = shapely.box(1, 1, 4, 3), A + 50 * (np.arange(20) == 7)
    born, came = (
        cg.interpolate(A, b, GRID.with_outside(at), cg.CTMC()).crossings(middle)
        for at in ("anywhere", "edge")
    )
    assert born[2:] == pytest.approx((0, 0), abs=1e-4)
    assert came[2:] == pytest.approx((50, 0), abs=1e-4)
    assert came.net == pytest.approx(50)


def test_an_open_series_with_an_empty_snapshot_has_a_band():
    counts = np.outer([0, 1, 3, 4, 4.5, 3, 2, 0], A)
    series = cg.reconstruct(cg.Snapshots(counts, range(8), GRID.with_outside()), cg.CTMC())
    low, high = series.band(0.5)
    assert ((low <= series.at(0.5)) & (series.at(0.5) < high)).all()


@pytest.mark.parametrize("chain", [cg.CTMC, cg.Gravity])
@pytest.mark.parametrize("outside", [False, True])
def test_noise_behind_a_wall_leaves_whole_stretches_that_balance(chain, outside):
    space = CUT.with_outside(shapely.Point(4.5, 0.5)) if outside else CUT
    behind = CUT.network.cut_off
    data = cg.Snapshots([A, B * (1 + behind), A[::-1]], [0, 1, 2], space)
    series = cg.reconstruct(data, chain(noise=cg.Gaussian(people=1)))
    stretch, paths = series.between(0, 2), series.paths(200)
    plan, traffic = stretch.plan(), stretch.traffic().toarray()
    assert plan[behind[:, None] != behind].max() == 0
    assert (behind[paths.cells_at(0)] == behind[paths.cells_at(2)]).all()
    np.testing.assert_allclose(plan.sum(axis=1) + stretch.leaving, series.at(0), atol=1e-3)
    gained = plan.sum(axis=0) - plan.sum(axis=1) - traffic.sum(axis=0) + traffic.sum(axis=1)
    np.testing.assert_allclose(gained[behind], 0, atol=1e-3)


def test_the_local_clock_quotes_the_snapshots_in_a_refusal():
    data = cg.Snapshots([A, B, A], [0, 1, 2], CUT)
    share = 100 * A[CUT.network.cut_off].sum() / A.sum()
    with pytest.raises(cg.InputError, match=f"{share:.3g}% of the people before"):
        cg.reconstruct(data, cg.CTMC(clock="local")).at(0.5)
