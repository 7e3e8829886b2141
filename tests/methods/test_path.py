import numpy as np
import pytest

import cgmviz as cg
from tests.dense import misfit

A, B, LINE = [5, 3, 1, 1, 0], [0, 1, 2, 3, 4], cg.Space.grid(1, 5)


@pytest.mark.reference("path")
def test_reference(case):
    method = cg.PathCGM(nodes=case["nodes"], psi=case["psi"])
    result = cg.interpolate(case["a"], case["b"], cg.Space.grid(*case["grid"]), method)
    for t, frame in zip(case["times"], case["frames"], strict=True):
        assert misfit(result.at(t), frame) < case["tolerance"]


def test_a_frame_is_the_nearest_node():
    result = cg.interpolate(A, B, LINE, cg.PathCGM(nodes=5, q=0.5))
    np.testing.assert_allclose(result.at(0.37), result.at(0.25))
    np.testing.assert_allclose(result.at(0.38), result.at(0.5))
    assert misfit(result.at(0.25), result.at(0.5)) > 0.1


def test_the_gap_to_the_ctmc_falls_like_one_over_n():
    limit = cg.interpolate(A, B, LINE, cg.CTMC(q=0.5)).at(0.5)
    coarse, fine = (
        misfit(cg.interpolate(A, B, LINE, cg.PathCGM(nodes=nodes, q=0.5)).at(0.5), limit)
        for nodes in (21, 201)
    )
    assert coarse / fine == pytest.approx(10, rel=0.2)


@pytest.mark.parametrize(
    ("a", "b"), [([1, 0, 0, 0, 0], [0, 0, 0, 0, 1]), ([96, 1, 1, 1, 1], [1, 1, 1, 1, 96])]
)
def test_too_few_steps_are_refused(a, b):
    with pytest.raises(cg.InputError, match=r"cannot carry.*more nodes"):
        cg.interpolate(a, b, LINE, cg.PathCGM(nodes=3))


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ({"nodes": 1}, "2 or more"),
        ({"nodes": 2.5}, "whole"),
        ({"nodes": 10**6}, "limited to"),
        ({"nodes": 5, "q": 10}, "21 nodes or more"),
        ({"psi": -np.eye(5)}, "non-negative"),
        ({"psi": np.eye(4)}, "each of the 5 cells"),
        ({"psi": np.eye(5), "q": 1}, "not both"),
    ],
)
def test_bad_settings_are_named(settings, cause):
    with pytest.raises(cg.InputError, match=cause):
        cg.interpolate(A, B, LINE, cg.PathCGM(**settings))
