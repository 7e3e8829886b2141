"""What the lesson says, held against answers found another way."""

import itertools
import math
import re

import numpy as np
import ot
import pytest
from scipy.linalg import expm

import cgmviz as cg
from cgmviz.samples import SAMPLES
from cgmviz.ui.learn import algorithms, bridge, chain, drawing, line, moving_mass, noise, walkers


def tables(scene):
    return [np.array(trace.z) for trace in traces(scene, type="heatmap")]


def traces(scene, **selector):
    return [trace for figure in scene.figures for trace in figure.select_traces(selector)]


@pytest.mark.parametrize("epsilon", moving_mass.EPSILONS)
def test_moving_mass_shows_the_plan_that_pot_finds(epsilon):
    scene = moving_mass.scene(epsilon, dark=False)
    cost, plan = tables(scene)
    a, b = moving_mass.A / 100, moving_mass.B / 100
    used = np.ix_(a > 0, b > 0)
    problem = a[a > 0], b[b > 0], cost[used]
    expected = ot.sinkhorn(*problem, epsilon) if epsilon else ot.emd(*problem)
    np.testing.assert_allclose(plan[used], 100 * expected, atol=1e-4)
    assert f"**{np.sum(expected * cost[used]):.2f}**" in scene.notice
    routes, fewest = ((100 * one >= 0.5).sum() for one in (expected, ot.emd(*problem)))
    assert f"**{routes} routes**" in scene.notice
    assert (f"instead of {fewest}," in scene.notice) == (routes > fewest)
    np.testing.assert_allclose(scene.film.scene.panels[0].results[0].plan(), plan, atol=1e-6)


@pytest.mark.parametrize("seed", [1, 2, 3])
def test_walkers_converge_to_the_sinkhorn_plan_at_one_and_no_other(seed):
    few, many = walkers.crowd(10, seed), walkers.crowd(100_000, seed)
    assert (
        many.difference(1)
        < 2e-4
        < 0.05
        < min(few.difference(1), many.difference(0.5), many.difference(2))
    )
    np.testing.assert_array_equal(np.bincount(few.routes % 5, minlength=5), few.b)


def test_walkers_step_plays_the_very_walkers_that_it_counted_and_the_likeliest_table():
    shown, played = walkers.crowd(30, 2), walkers.scene(30, 2, dark=False).film.scene
    truth = np.bincount(shown.routes, minlength=25).reshape(5, 5)
    assert played.per_dot(False) == 1
    for people, expected in zip(played.people, (truth, shown.likeliest), strict=True):
        (dots,) = people.dots
        drawn = np.bincount(5 * dots.origins + dots.destinations, minlength=25)
        np.testing.assert_array_equal(drawn.reshape(5, 5), expected)


@pytest.mark.parametrize("q", [0.1, 3])
def test_free_walkers_diffuse_and_held_ones_tend_to_the_shortest_way(q):
    x = bridge.SPACE.centres[:, 1]
    before, after = (np.cov(x, aweights=bridge.free_walk(q).at(t), ddof=0) for t in (0, 0.5))
    assert after - before == pytest.approx(q, rel=0.01)
    assert bridge.mean_hops(bridge.free_walk(q)) == pytest.approx(4 * q, rel=0.06)
    assert bridge.fewest_hops() == pytest.approx(12)
    assert (bridge.mean_hops(bridge.held_walk(q)) < 12.5) == (q == 0.1)


def test_the_line_reproduces_the_papers_figure():
    scene = line.scene("euclidean", False, dark=False)
    flock, exact, blurred = tables(scene)
    rates = np.eye(10, k=1) + np.eye(10, k=-1)
    half = expm((rates - np.diag(rates.sum(axis=1))) / 2)
    np.testing.assert_allclose(flock[2], 100 * half[0] * half[:, 9] / (half @ half)[0, 9], 1e-6)
    assert exact[[1, 3], [0, 9]] == pytest.approx(100)
    smear = np.exp(-np.arange(10.0))
    np.testing.assert_allclose(blurred[[0, 2]], [100 * smear / smear.sum(), [10] * 10], 1e-5)
    assert "waits in cell 1, then jumps to cell 10" in scene.notice
    assert "**37 people**" in scene.notice


@pytest.mark.parametrize(("cost", "debiased"), list(itertools.product(line.COSTS, (False, True))))
def test_the_line_says_what_the_fairer_settings_repair(cost, debiased):
    scene = line.scene(cost, debiased, dark=False)
    _, exact, blurred = tables(scene)
    assert ("slides" in scene.notice) == (exact[1].argmax() == 2)
    for cell in np.flatnonzero(exact[2] >= 0.5)[[0, -1]] + 1:
        assert re.search(rf"\b{cell}\b", scene.notice.split("At ε = 1")[0])
    assert ("hits both ends" in scene.notice) == debiased == (blurred[0, 0] > 99.5)


def test_the_algorithm_runs_into_the_solved_path_which_tends_to_the_ctmc():
    space = cg.Space.grid(1, len(algorithms.A))
    solved = cg.interpolate(algorithms.A, algorithms.B, space, cg.PathCGM(nodes=9, q=1)).at(0.5)
    first, second = algorithms.iterates(9)
    np.testing.assert_allclose([first[-1].middle, second[-1].middle], [solved] * 2, atol=1e-3)
    np.testing.assert_allclose([first[0].end, second[0].start], [algorithms.B, algorithms.A])
    coarse, fine = map(algorithms.distance_to_ctmc, (65, 129))
    assert coarse / fine == pytest.approx(2, rel=0.05)
    assert "misses a by **under 0.01%**" in algorithms.scene(30, 129, dark=True).notice


@pytest.mark.parametrize("ghosts", [noise.GHOSTS[0], noise.GHOSTS[-1]])
def test_noise_drags_fewer_people_the_more_it_doubts_the_counts(ghosts):
    def dragged(error):
        return [int(word) for word in noise.scene(ghosts, error, False).notice.split("**")[1::2]]

    (plain, strict, poisson), (_, lax, _) = dragged(noise.ERRORS[0]), dragged(noise.ERRORS[-1])
    assert plain == round(ghosts * (1000 + ghosts / 2) / (1000 + ghosts))
    assert plain > strict > max(lax, poisson)


def test_noise_shows_that_calibration_keeps_a_rush_that_the_papers_model_erases():
    counted, paper, calibrated = noise.rush_changes().values()
    np.testing.assert_allclose(calibrated, counted, rtol=0.1)
    assert np.abs(paper).sum() < 0.05 * np.abs(counted).sum()


def test_the_barrier_is_the_lake_sample_that_its_link_opens():
    data = SAMPLES["lake"].load()
    masked = cg.interpolate(data.counts[0], data.counts[-1], data.space, cg.CTMC(q=5)).at(0.5)
    half_time = chain.course(True, "none")[20]
    on_land = half_time[data.space.lattice.rows, data.space.lattice.cols]
    np.testing.assert_allclose(on_land, masked, atol=1e-3)
    assert chain.scene(True, "none", False).explore["panel1"] == "ctmc:q=5"
    assert chain.scene(True, "whirl", False).explore is None


@pytest.mark.parametrize("lake", [False, True])
def test_a_whirl_turns_the_crowd_north_and_a_steady_wind_does_not(lake):
    calm, whirl, wind = (chain.northern_share(chain.course(lake, drift)) for drift in chain.DRIFTS)
    assert calm == pytest.approx(0.5, abs=0.02)
    assert whirl > 0.9
    assert wind < calm + 0.01
    said = chain.scene(lake, "wind", False).notice
    assert ("gain alike" in said, "fewer" in said) == (wind > 0.49, wind < 0.49)


@pytest.mark.parametrize(
    ("a", "b"),
    [
        tuple(drawing.FIRST.values()),
        ((100, *[0] * 19), (*[0] * 19, 1)),
        ((100,) * 20, (100,) * 20),
        tuple(map(tuple, np.random.default_rng(0).integers(0, 2, (2, 20)) * 70)),
    ],
    ids=["first", "end to end", "full", "gaps"],
)
def test_a_drawing_is_shown_under_each_method(a, b):
    scene = drawing.scene(a, b, 0.25, dark=False)
    for kind in drawing.METHODS:
        (estimate,) = traces(scene, name=kind.name)
        assert min(sum(a), sum(b)) - 1e-4 <= math.fsum(estimate.y) <= max(sum(a), sum(b)) + 1e-4
    (blend,) = traces(scene, name="Linear")
    assert sum(blend.y) == pytest.approx(0.75 * sum(a) + 0.25 * sum(b))
    assert "What it showed at t = 0.75" in drawing.EXERCISE.right(drawing.EXERCISE.run(a, b))


@pytest.mark.parametrize("text", ["", "1-2", "-".join(["101"] * 20), "-".join(["²"] * 20)])
def test_a_bad_drawing_in_a_link_is_explained(text):
    with pytest.raises(cg.InputError, match="20 whole numbers from 0 to 100"):
        drawing.parse_drawing(text)
