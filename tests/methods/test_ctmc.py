import tracemalloc

import numpy as np
import pytest
from scipy import sparse
from scipy.linalg import expm
from scipy.stats import binom

import cgmviz as cg
from cgmviz import progress
from tests.dense import grid_generator, misfit, scalings


def crowds(seed, size):
    a, b = np.random.default_rng(seed).gamma(0.7, 10, (2, size))
    return a, b * a.sum() / b.sum()


@pytest.mark.reference("ctmc")
def test_reference(case):
    method = cg.CTMC(q=case["q"]) if "q" in case else cg.CTMC(generator=case["generator"])
    result = cg.interpolate(case["a"], case["b"], cg.Space.grid(*case["grid"]), method)
    assert result.converged
    assert result.residual <= 1e-8
    for t, frame in zip(case["times"], case["frames"], strict=True):
        assert misfit(result.at(t), frame) < case["tolerance"]


@pytest.mark.parametrize("q", [0.05, 1, 60])
def test_frames_and_plan_equal_the_dense_ones(q):
    a, b = crowds(0, 20)
    generator = grid_generator(4, 5, q)
    u, v = scalings(expm(generator), a, b)

    result = cg.interpolate(a, b, cg.Space.grid(4, 5), cg.CTMC(q=q))

    assert misfit(result.plan(), u[:, None] * expm(generator) * v) < 1e-7
    for t in (0.01, 0.3, 0.5, 0.99):
        frame = (u @ expm(t * generator)) * (expm((1 - t) * generator) @ v)
        assert misfit(result.at(t), frame) < 1e-7


def test_a_slow_crowd_crosses_400_cells_binomially():
    ends = np.eye(400)
    result = cg.interpolate(ends[0], ends[-1], cg.Space.grid(1, 400), cg.CTMC(q=1e-6))
    assert misfit(result.at(0.3), binom.pmf(np.arange(400), 399, 0.3)) < 1e-6


def test_a_route_past_the_float_range_is_refused():
    a, b = np.eye(1100)[[0, -1]]
    with pytest.raises(cg.InputError, match="1,000 hops"):
        cg.interpolate(a, b, cg.Space.grid(1, 1100), cg.CTMC())


def test_eight_neighbours_cut_corners():
    a, b, space = [1, 0, 0, 0], [0, 0, 0, 1], cg.Space.grid(2, 2)
    by_sides = cg.interpolate(a, b, space, cg.CTMC(q=1e-6))
    by_corner = cg.interpolate(a, b, space, cg.CTMC(q=1e-6, neighbours=8))
    np.testing.assert_allclose(by_sides.at(0.5), 0.25, atol=1e-5)
    np.testing.assert_allclose(by_corner.at(0.5), [0.5, 0, 0, 0.5], atol=1e-5)


def test_an_island_can_be_reached():
    space = cg.Space.grid(1, 4, mask=[1, 1, 0, 1])
    result = cg.interpolate([4, 0, 0], [0, 0, 4], space, cg.CTMC(q=1e-6))
    np.testing.assert_allclose(result.at(0.5), [1, 2, 1], atol=1e-5)


def test_a_sparse_generator_equals_a_dense_one():
    (a, b), space, generator = crowds(1, 6), cg.Space.grid(2, 3), grid_generator(2, 3, 0.2)
    given = cg.interpolate(a, b, space, cg.CTMC(generator=sparse.coo_matrix(generator)))
    assert misfit(given.at(0.4), cg.interpolate(a, b, space, cg.CTMC(q=0.2)).at(0.4)) < 1e-9


@pytest.mark.parametrize(("a", "b"), [([0, 1], [1, 0]), ([2, 8], [5, 5])])
def test_a_one_way_chain_cannot_be_run_backwards(a, b):
    with pytest.raises(cg.InputError, match="cannot carry"):
        cg.interpolate(a, b, cg.Space.grid(1, 2), cg.CTMC(generator=[[-1, 1], [0, 0]]))


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ({"generator": [[1, -1], [1, -1]]}, "non-negative"),
        ({"generator": [[-1, 2], [1, -1]]}, "sum to 0"),
        ({"generator": [[-1, 1, 0], [1, -1, 0]]}, "square"),
        ({"generator": [[np.nan, 1], [1, -1]]}, "finite"),
        ({"generator": np.zeros((3, 3))}, "each of the 2 cells"),
        ({"generator": np.zeros((2, 2)), "q": 1}, "not both"),
        ({"neighbours": 6}, "4 or 8"),
        ({"noise": "poisson"}, "noise must be"),
        ({"noise": cg.Poisson}, "noise must be"),
        ({"q": 1e9}, "smaller"),
    ],
)
def test_bad_settings_are_named(settings, cause):
    with pytest.raises(cg.InputError, match=cause):
        cg.interpolate([1, 2], [2, 1], cg.Space.grid(1, 2), cg.CTMC(**settings))


def test_an_unconverged_answer_comes_only_inside_the_error():
    with pytest.raises(cg.ConvergenceError, match="after 1 iterations") as caught:
        cg.interpolate(*crowds(2, 36), cg.Space.grid(6, 6), cg.CTMC(), max_iterations=1)
    assert not caught.value.partial.converged
    assert caught.value.partial.residual > 1e-8


def test_a_watcher_can_cancel():
    def stop_halfway(fraction):
        if fraction > 0.5:
            raise progress.Cancelled

    with pytest.raises(progress.Cancelled), progress.watching(stop_halfway):
        cg.interpolate(*crowds(3, 36), cg.Space.grid(6, 6), cg.CTMC())


@pytest.mark.parametrize(
    "method",
    [
        cg.CTMC(q=0.01),
        cg.CTMC(noise=cg.Poisson(total=1e6, calibrated=False)),
        cg.CTMC(noise=cg.Gaussian(1e-3, calibrated=False)),
        cg.Gravity(),
    ],
    ids=["plain", "poisson", "gaussian", "gravity"],
)
def test_all_of_helsinki_converges_without_a_dense_matrix(helsinki, method):
    a, b = helsinki.counts[[7, 9]]
    tracemalloc.start()
    try:
        result = cg.interpolate(a, b, helsinki.space, method)
        almost_there = result.at(1 - 1e-12)
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert result.residual <= 1e-8
    assert peak < 13_231**2
    if method.noise is None:
        assert misfit(almost_there, b) < 2e-8


def test_a_repr_has_only_what_was_set():
    assert repr(cg.CTMC(q=0.1, noise=cg.Poisson())) == "CTMC(noise=Poisson(), q=0.1)"
    assert repr(cg.CTMC(generator=[[-1, 1], [0, 0]])) == "CTMC(generator=<2 × 2>)"
    assert repr(cg.Survey(trips=np.ones((3, 3)))) == "Survey(trips=<3 × 3>)"
    assert repr(cg.Barycenter()) == "Barycenter()"
