"""Every method crossed with its options and awkward data: sound, or refused for a true reason."""

import itertools
import os
import pickle

import numpy as np
import ot
import pytest
from scipy.sparse.csgraph import shortest_path

import cgmviz as cg
from cgmviz.methods.registry import METHODS, format_method
from tests.dense import misfit
from tests.methods.test_geometric import voronoi

pytestmark = pytest.mark.filterwarnings("error")

ROUNDS = int(os.environ.get("CGMVIZ_SWEEP_ROUNDS", "1"))
NOISES = [
    None,
    cg.Poisson(total=500, calibrated=False),
    cg.Gaussian(0.02, calibrated=False),
    cg.Poisson(total=500),
]
NOISES.append(cg.Gaussian(people=3))
CLOCKS = ["uniform", "smooth", "local"]
SPACES = [
    cg.Space.grid(4, 5),
    cg.Space.grid(1, 30),
    cg.Space.grid(5, 7, mask=(np.arange(35) % 7 != 4) & (np.arange(35) // 7 != 2)),
    voronoi(25, seed=2),
]


@pytest.fixture(autouse=True)
def strict_floats():
    with np.errstate(all="raise"):
        yield


def random_series(rng):
    space = SPACES[rng.integers(len(SPACES))]
    counts = rng.gamma(rng.choice([0.3, 3]), 10 ** rng.uniform(0, 5), (4, space.size))
    counts *= rng.random(counts.shape) < rng.choice([0.15, 0.7, 1])
    counts[np.arange(4), rng.integers(space.size, size=4)] += 1
    counts *= rng.choice([1, 8]) ** rng.random((4, 1))
    return cg.Snapshots(counts, np.cumsum(rng.integers(1, 4, 4)), space)


def random_chain(kind, rng, **settings):
    settings |= {"q": 10 ** rng.uniform(-4, 0), "per": str(rng.choice(["interval", "step"]))}
    if kind is cg.Gravity:
        return kind(reach=10 ** rng.uniform(-0.7, 1), **settings)
    if kind is cg.PathCGM:
        settings |= {"nodes": int(rng.choice([6, 12, 40])), "q": settings["q"] / 20}
    rates = str(rng.choice(["equal", "geometric"]))
    return kind(neighbours=int(rng.choice([4, 8])), rates=rates, **settings)


def too_far(method, pair):
    """Whether a linear program finds no plan within the path's number of hops."""
    hops = shortest_path(pair.space.adjacency(method.neighbours), unweighted=True)
    steps = round((method.nodes - 1) * (pair.length if method.per == "step" else 1))
    return ot.emd2(*pair.shares, (hops > steps) * 1.0) > 1e-12


def assert_sound(method, data):
    series, index = cg.reconstruct(data, method), 1
    try:
        result = series.interval(index)
    except cg.InputError as error:
        assert "more nodes" in str(error), format_method(method)
        assert too_far(method, cg.methods.series.pair_at(data, index)), format_method(method)
        return
    frames = result.frames([0, 0.3, 1 - 1e-13, 1])
    assert result.converged
    assert result.residual <= 1e-8
    assert (frames >= 0).all()
    np.testing.assert_allclose(frames[[0, 3]].sum(axis=1), result.totals, rtol=1e-7)
    if getattr(method, "noise", None) is None and method.key not in ("barycenter", "previous"):
        assert misfit(frames[[0, 2]], data.counts[index : index + 2]) < 1e-7
    if result.has_paths:
        plan, scale = result.plan(), result.totals[0] / result.totals[1]
        assert misfit([plan.sum(axis=1), plan.sum(axis=0)], [frames[0], frames[3] * scale]) < 1e-7
        assert frames[3][result.paths(20).cells_at(1)].all()
    assert misfit(pickle.loads(pickle.dumps(series)).interval(index).at(0.3), frames[1]) < 1e-12


@pytest.mark.parametrize("seed", range(ROUNDS))
@pytest.mark.parametrize("noise", range(len(NOISES)))
@pytest.mark.parametrize("clock", range(len(CLOCKS)))
@pytest.mark.parametrize("kind", [cg.CTMC, cg.PathCGM, cg.Gravity])
def test_chains(kind, clock, noise, seed):
    rng = np.random.default_rng([seed, noise, clock, len(kind.key), ord(kind.key[0])])
    for _ in range(2):
        method = random_chain(kind, rng, clock=CLOCKS[clock], noise=NOISES[noise])
        assert_sound(method, random_series(rng))


@pytest.mark.parametrize("seed", range(2 * ROUNDS))
@pytest.mark.parametrize("key", sorted(METHODS.keys() - {"ctmc", "path", "gravity"}))
def test_other_methods(key, seed):
    assert_sound(METHODS[key](), random_series(np.random.default_rng(seed)))


@pytest.mark.parametrize("debiased", [False, True])
@pytest.mark.parametrize("cost", ["euclidean", "squared"])
@pytest.mark.parametrize("epsilon", [0, 1e-4, 1e-2, 1, 10])
def test_barycenters(epsilon, cost, debiased):
    for seed in range(ROUNDS):
        rng = np.random.default_rng([seed, int(1e4 * epsilon), len(cost), debiased])
        assert_sound(cg.Barycenter(epsilon, cost, debiased), random_series(rng))


def textbook_cases():
    """Two Gaussians on a line, two clouds of points, and a ramp: as in POT's first examples."""
    line, rng = np.arange(60.0), np.random.default_rng(0)
    bells = [np.exp(-((line - mean) ** 2) / (2 * width**2)) for mean, width in ((12, 3), (36, 6))]
    squared = np.subtract.outer(line, line) ** 2
    clouds = ot.dist(rng.normal(0, 1, (30, 2)), rng.normal(4, 1, (25, 2)))
    yield *bells, squared / squared.max()
    yield *bells, squared
    yield np.ones(30), np.ones(25), clouds
    yield np.array([1.0, 2, 3]), np.array([3.0, 2, 1]), cg.Space.grid(1, 3).distances()


@pytest.mark.parametrize(
    ("case", "epsilon"), list(itertools.product(range(4), [0, 1e-4, 1e-3, 1e-2, 0.1, 1, 10]))
)
def test_textbook_transport(case, epsilon):
    a, b, cost = list(textbook_cases())[case]
    a, b = a / a.sum(), b / b.sum()
    result, least = cg.transport(a, b, cost, epsilon), ot.emd2(a, b, cost)
    assert misfit(np.concatenate(result.fitted), np.append(a, b)) < 2e-8
    # The entropy of a plan lies between 0 and the logarithm of its size.
    slack = 1e-7 * cost.max()
    assert least - epsilon * np.log(cost.size) - slack <= result.value <= least + slack
    for noise in NOISES[1:] if epsilon in (1e-4, 0.1, 10) else ():
        assert np.isfinite(cg.transport(500 * a, 600 * b, cost, epsilon, noise).value)


def test_a_crowd_crosses_a_long_line():
    ends = np.eye(200)[[0, -1]]
    result = cg.interpolate(*ends, cg.Space.grid(1, 200), cg.CTMC())
    assert result.at(0.5) @ np.arange(200) == pytest.approx(99.5)
    assert result.flows(1).counts == pytest.approx([1])


def test_a_noisy_path_on_the_local_clock_crosses_the_harbour():
    data = cg.sample("harbour").select(slice(2, 6))
    series = cg.reconstruct(
        data, cg.PathCGM(noise=cg.Poisson(total=50, calibrated=False), clock="local")
    )
    assert series.at(3.5).sum() == pytest.approx(data.counts[1:3].sum() / 2)
    assert "runs on the smooth clock" in series.interval(1).notes[-1]
