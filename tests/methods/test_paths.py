"""Sampled journeys agree with the frames and the plan, which are found in another way."""

import numpy as np
import pandas as pd
import pytest
from scipy.linalg import expm

import cgmviz as cg
from cgmviz.methods.registry import parse_method
from tests.dense import grid_generator, scalings

COUNT = 20_000
RNG = np.random.default_rng(0)
SPACE = cg.Space.grid(3, 4, mask=np.arange(12) != 5)
DATA = cg.Snapshots(RNG.gamma(1, 30, (4, 11)) * (RNG.random((4, 11)) < 0.85), [6, 7, 9, 10], SPACE)
ONE_WAY = np.roll(np.eye(11), 1, axis=1) * RNG.uniform(0.5, 3, (11, 1))
ONE_WAY -= np.diag(ONE_WAY.sum(axis=1))
TEXTS = [
    "ctmc",
    "ctmc:q=40",
    "ctmc:q=0.5,clock=smooth,noise=poisson",
    "ctmc:q=0.3,clock=local",
    "path:nodes=8,q=0.5,clock=smooth",
    "path:q=0.2,clock=local,noise=gaussian:8people:calibrated",
    "gravity:clock=local,noise=gaussian:0.1",
    "auto",
    "displacement",
    "survey:moving=0.8,clock=smooth",
]
METHODS = {text: parse_method(text) for text in TEXTS} | {"one way": cg.CTMC(generator=ONE_WAY)}


@pytest.fixture(scope="module", params=METHODS)
def series(request):
    return cg.reconstruct(DATA, METHODS[request.param])


def assert_drawn_from(outcomes, weights):
    expected = len(outcomes) * weights.ravel() / weights.sum()
    drawn = np.bincount(outcomes, minlength=weights.size)
    assert (np.abs(drawn - expected) <= 5 * np.sqrt(expected) + 3 * (expected > 1e-6)).all()


def trips_of(paths):
    return paths.cells_at(0) * SPACE.size + paths.cells_at(1)


def test_paths_have_the_frames_and_the_plan(series):
    result = series.interval(1)
    paths = result.paths(COUNT)
    for t in (0, 0.2, 0.5, 0.77, 1):
        assert_drawn_from(paths.cells_at(t), result.at(t))
    assert_drawn_from(trips_of(paths), result.plan())
    assert paths.people * COUNT == pytest.approx(result.at(0).sum())


def test_paths_run_on_through_a_series(series):
    paths = series.paths(COUNT, seed=1)
    for time in (6, 6.5, 7, 7.01, 8.3, 9, 10):
        assert_drawn_from(paths.cells_at(time), series.at(time))


def test_movers_all_move_and_make_up_the_plan_s_flows(series):
    result = series.interval(1)
    paths, away = result.paths(COUNT, moving=True), 1 - np.eye(SPACE.size)
    assert len(np.unique(paths.hops.path)) == COUNT
    left = paths.cells_at(0) != paths.cells_at(1)
    assert_drawn_from(trips_of(paths)[left], result.plan() * away)
    assert paths.people * left.sum() == pytest.approx((result.plan() * away).sum(), rel=0.02)
    assert len(np.unique(series.paths(500, moving=True).hops.path)) == 500


def test_paths_from_and_to_a_region_are_that_block_of_the_plan(series):
    result, block = series.interval(1), np.zeros((11, 11))
    block[:6, 4:8] = result.plan()[:6, 4:8]
    paths = result.paths(COUNT, origins=range(6), destinations=SPACE.ids[4:8])
    assert_drawn_from(trips_of(paths), block)
    assert paths.people * COUNT == pytest.approx(block.sum())


@pytest.mark.parametrize("name", [*TEXTS[:6], "one way"])
def test_a_path_makes_only_the_moves_of_its_chain(name):
    table = cg.reconstruct(DATA, METHODS[name]).paths(300).to_dataframe()
    cells = pd.Index(SPACE.ids).get_indexer(table["cell"])
    onward = np.flatnonzero(np.diff(table["path"]) == 0)
    allowed = ONE_WAY > 0 if name == "one way" else SPACE.adjacency().toarray() > 0
    assert len(onward) > 50
    assert allowed[cells[onward], cells[onward + 1]].all()
    assert (np.diff(table["time"])[onward] >= 0).all()


def test_two_moments_of_a_path_have_the_bridge_s_joint_law():
    generator, (a, b) = grid_generator(2, 3, 0.8), np.random.default_rng(1).dirichlet([1] * 6, 2)
    u, v = scalings(expm(generator), a, b)
    joint = (
        (u @ expm(0.3 * generator))[:, None] * expm(0.4 * generator) * (expm(0.3 * generator) @ v)
    )
    paths = cg.interpolate(a, b, cg.Space.grid(2, 3), cg.CTMC(q=0.8)).paths(COUNT)
    assert_drawn_from(paths.cells_at(0.3) * 6 + paths.cells_at(0.7), joint)


def test_movers_are_drawn_however_rare_they_are():
    result = cg.interpolate([5, 5], [5, 5], cg.Space.grid(1, 2), cg.CTMC(q=1e-12))
    paths = result.paths(100, moving=True)
    assert (paths.cells_at(0) != paths.cells_at(1)).all()
    assert paths.people * 100 == pytest.approx(10 * 1e-12, rel=1e-6, abs=0)
    still = cg.interpolate([5, 5], [5, 5], cg.Space.grid(1, 2), cg.Displacement())
    assert still.paths(moving=True).positions_at(0.5).shape == (0, 2)


def test_a_seed_fixes_the_paths(series):
    first, again, other = (series.paths(50, seed).to_dataframe() for seed in (3, 3, 4))
    assert first.equals(again)
    assert not first.equals(other)


@pytest.mark.parametrize("name", ["ctmc", TEXTS[2], "displacement"])
def test_positions_are_continuous_and_in_their_cells_at_the_snapshots(name):
    series = cg.reconstruct(DATA, METHODS[name])
    paths = series.paths(50, moving=True)
    track = np.array([paths.positions_at(time) for time in np.linspace(6, 10, 1601)])
    assert np.abs(np.diff(track, axis=0)).max() < 0.6
    for time in (6, 10):
        np.testing.assert_allclose(paths.positions_at(time), SPACE.centres[paths.cells_at(time)])


def test_the_table_of_a_dated_series_gives_back_the_cells():
    times = pd.to_datetime(["2024-03-31 00:00", "2024-03-31 06:00"]).tz_localize("Europe/Helsinki")
    paths = cg.reconstruct(cg.Snapshots(DATA.counts[:2], times, SPACE), cg.Displacement()).paths(99)
    table, moment = paths.to_dataframe(), times[0] + pd.Timedelta(minutes=197)
    latest = table[table["time"] <= moment].groupby("path")["cell"].last()
    assert latest.tolist() == [SPACE.ids[cell] for cell in paths.cells_at(moment)]


def test_on_the_lake_the_chain_keeps_to_the_shore_and_displacement_does_not():
    lake = cg.sample("lake")

    def furthest_from_land(method):
        paths = cg.interpolate(*lake.counts[[0, -1]], lake.space, method).paths(300)
        apart = paths.positions_at(0.5)[:, None] - lake.space.centres
        return np.linalg.norm(apart, axis=2).min(axis=1).max() / lake.space.cell_width

    assert furthest_from_land(cg.CTMC()) < 1.2
    assert furthest_from_land(cg.Displacement()) > 2


@pytest.mark.parametrize(
    ("method", "cause"), [(cg.Barycenter(), "each frame"), (cg.Linear(), "who goes where")]
)
def test_a_method_without_journeys_says_why(method, cause):
    series = cg.reconstruct(DATA, method)
    for result in (series, series.interval(0)):
        assert not result.has_paths
        with pytest.raises(cg.InputError, match=cause):
            result.paths()


@pytest.mark.parametrize("asked", [{"count": 0}, {"seed": -1}, {"origins": ["nowhere"]}])
def test_bad_requests_are_named(asked):
    with pytest.raises(cg.InputError, match=next(iter(asked))):
        cg.reconstruct(DATA, cg.CTMC()).paths(**asked)
