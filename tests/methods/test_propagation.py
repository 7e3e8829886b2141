import numpy as np
import pytest
from scipy.linalg import expm

import cgmviz as cg
from tests.dense import joint_marginals, misfit

LINE = cg.Space.grid(1, 4)
A, B = [6, 3, 1, 0], [0, 1, 2, 7]


@pytest.mark.reference("tree")
def test_reference(case):
    space, method = cg.Space.grid(*case["grid"]), cg.CTMC(q=case["q"])
    observed = {int(node): counts for node, counts in case["observed"].items()}
    result = cg.propagate(case["edges"], observed, space, method)
    for node, counts in case["nodes"].items():
        assert misfit(result.at(int(node)), counts) < case["tolerance"]


@pytest.mark.parametrize("seed", range(6))
def test_a_random_tree_equals_fitting_the_full_table(seed):
    rng = np.random.default_rng(seed)
    rates = rng.random((3, 3))
    generator = rates - np.diag(rates.sum(axis=1))
    edges = [(*rng.permutation([k, rng.integers(k)]), rng.uniform(0.3, 2)) for k in range(1, 6)]
    seen = rng.choice(6, rng.integers(1, 5), replace=False)
    observed = {node: rng.dirichlet(np.ones(3)) for node in seen}

    result = cg.propagate(edges, observed, cg.Space.grid(1, 3), cg.CTMC(generator=generator))

    kernels = [(u, v, expm(length * generator)) for u, v, length in edges]
    for node, expected in enumerate(joint_marginals(kernels, observed, 3)):
        assert misfit(result.at(node), expected) < 1e-7


@pytest.mark.parametrize("method", [cg.CTMC(q=1e-6), cg.PathCGM(nodes=9), cg.Gravity()])
def test_a_path_equals_interpolation(method):
    b = np.multiply(B, 3)
    result = cg.propagate([(0, 1, 0.25), (1, 2, 0.75)], {0: A, 2: b}, LINE, method)
    assert misfit(result.at(1), cg.interpolate(A, b, LINE, method).at(0.25)) < 1e-7
    assert "totals differ" in result.notes[0]


def test_far_apart_cells_meet_below_the_float_range():
    ends, space, method = np.eye(200), cg.Space.grid(1, 200), cg.CTMC(q=1e-4)
    edges = [("hub", leaf, 1) for leaf in "abc"]
    result = cg.propagate(edges, {"a": ends[0], "b": ends[-1], "c": ends[-1]}, space, method)
    assert result.at("hub").sum() == pytest.approx(1)
    assert result.at("hub").argmax() == 199


def test_a_nearly_frozen_star_converges():
    rng = np.random.default_rng(0)
    observed = {leaf: np.exp(rng.normal(0, 4, 100)) for leaf in "abc"}
    edges = [("hub", leaf, rng.uniform(0.1, 1)) for leaf in observed]
    result = cg.propagate(edges, observed, cg.Space.grid(10, 10), cg.CTMC(q=1e-7))
    assert result.iterations < 60


def test_a_star_s_barycenter_weights_near_leaves_more():
    method = cg.Barycenter(epsilon=0.5)
    result = cg.propagate([("a", "c", 1), ("c", "b", 3)], {"a": A, "b": B}, LINE, method)
    assert misfit(result.at("c"), cg.interpolate(A, B, LINE, method).at(0.25)) < 1e-6


@pytest.mark.parametrize(
    ("edges", "observed", "cause"),
    [
        ([(0, 1, 1), (1, 2, 1), (2, 0, 1)], {0: A}, "cycle"),
        ([(0, 0, 1)], {0: A}, "cycle"),
        ([(0, 1, 1), (2, 3, 1)], {0: A}, "connected"),
        ([(0, 1, 1)], {}, "must be observed"),
        ([(0, 1, 1)], {5: A}, "nodes are 0, 1"),
        ([(0, 1, 1)], {0: [1, 2]}, "shape"),
        ([(0, 1, -1)], {0: A}, "length"),
        ([(0, 1)], {0: A}, "list of"),
        ([], {0: A}, "at least one edge"),
    ],
)
def test_bad_trees_are_named(edges, observed, cause):
    with pytest.raises(cg.InputError, match=cause):
        cg.propagate(edges, observed, LINE, cg.CTMC())
