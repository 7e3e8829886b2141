from dataclasses import dataclass

import numpy as np
import ot
import pandas as pd
import pytest
from scipy.special import kl_div

import cgmviz as cg
from tests.dense import misfit


def problem(seed, rows=12, cols=9):
    rng = np.random.default_rng(seed)
    a, b = rng.random(rows) * (rng.random(rows) < 0.7), rng.random(cols) * (rng.random(cols) < 0.7)
    return a / a.sum(), b / b.sum(), rng.random((rows, cols)) * 5


@pytest.mark.reference("transport")
def test_reference(case):
    noise = None
    if spec := case["noise"]:
        noise = cg.Poisson(calibrated=False)
        if spec["name"] == "gaussian":
            noise = cg.Gaussian(spec["sigma"], calibrated=False)
    result = cg.transport(case["a"], case["b"], case["cost"], case["epsilon"], noise)
    assert result.converged
    assert result.value == pytest.approx(case["value"], abs=case["tolerance"])
    assert misfit(result.plan(), case["plan"]) < case["tolerance"]


@pytest.mark.parametrize("seed", range(5))
def test_exact_transport_equals_the_network_simplex(seed):
    a, b, cost = problem(seed, 40, 30)
    result = cg.transport(a, b, cost, epsilon=0)
    assert result.value == pytest.approx(ot.emd2(a, b, cost), rel=1e-9)
    assert misfit(result.plan(), ot.emd(a, b, cost)) < 1e-8


def test_of_equally_cheap_plans_the_one_with_the_least_squared_cost_is_taken():
    a, b = np.random.default_rng(0).dirichlet(np.ones(36), 2)
    points = cg.Space.grid(6, 6).positions
    blocks = np.abs(points[:, None] - points).sum(axis=2)
    plan, other = (
        cg.transport(a, b, blocks, epsilon=0).plan(),
        ot.emd(a, b, blocks + 1e-5 * blocks**2),
    )
    for cost in (blocks, blocks**2):
        assert np.vdot(plan, cost) == pytest.approx(np.vdot(other, cost), rel=1e-8)


def test_routes_that_still_tie_are_used_evenly():
    plan = cg.transport([6, 2], [4, 4], np.ones((2, 2)), epsilon=0).plan()
    np.testing.assert_allclose(plan, [[3, 3], [1, 1]])


def test_an_exact_plan_outlasts_the_cost_s_unit_the_cells_order_and_faint_noise():
    city, rng = cg.sample("city"), np.random.default_rng(0)
    counts, cost, order = city.counts[[6, 10]], city.space.distances(), rng.permutation(196)
    plan = cg.transport(*counts, cost, epsilon=0).plan()
    shuffled = cg.transport(*counts[:, order], 0.37 * cost[np.ix_(order, order)], epsilon=0).plan()
    assert misfit(shuffled, plan[np.ix_(order, order)]) < 1e-8
    noisy = counts * rng.normal(1, 1e-6, counts.shape)
    assert misfit(cg.transport(*noisy, cost, epsilon=0).plan(), plan) < 1e-4


def test_the_entropic_plan_equals_sinkhorn_s():
    a, b, cost = problem(0)
    used = np.ix_(a > 0, b > 0)
    expected = ot.sinkhorn(a[a > 0], b[b > 0], cost[used], 0.5, stopThr=1e-13)
    assert misfit(cg.transport(a, b, cost, 0.5).plan()[used], expected) < 1e-7


def test_a_tiny_epsilon_nears_exact_transport():
    a, b, cost = problem(1)
    gap = ot.emd2(a, b, cost) - cg.transport(a, b, cost, 0.001).value
    assert 0 < gap < 0.001 * np.log(cost.size)


@pytest.mark.parametrize(
    "noise", [cg.Gaussian(0.05, calibrated=False), cg.Poisson(calibrated=False)], ids=repr
)
def test_noise_at_a_tiny_epsilon_meets_the_optimality_conditions(noise):
    a, b, cost = problem(2)
    plan = cg.transport(50 * a, 150 * b, cost, 0.001, noise).plan() / 100

    def slope(fitted, seen):
        if isinstance(noise, cg.Gaussian):
            return (fitted - seen) / noise.sigma**2
        return 1 - np.divide(seen, fitted, out=np.zeros(len(seen)), where=seen > 0)

    gradient = cost + slope(plan.sum(axis=1), a / 2)[:, None] + slope(plan.sum(axis=0), 1.5 * b)
    np.testing.assert_allclose(plan, np.exp(-gradient / 0.001 - 1), rtol=0.02, atol=1e-9)


def test_unequal_totals_are_scaled_with_a_note():
    result = cg.transport([2, 0], [0, 6], [[0, 1], [1, 0]], epsilon=0)
    np.testing.assert_allclose(result.plan(), [[0, 4], [0, 0]])
    assert "totals differ" in result.notes[0]


@dataclass(frozen=True)
class Divergence:
    weight: float

    def penalty(self, fitted, observed):
        return self.weight * kl_div(fitted, observed).sum()

    def log_prox(self, log_z, observed, epsilon):
        return (self.weight * np.log(observed) + epsilon * log_z) / (self.weight + epsilon)


@pytest.mark.filterwarnings("ignore:If reg_type = entropy")
def test_a_user_s_noise_model_gives_unbalanced_transport():
    rng = np.random.default_rng(3)
    (a, b), cost = rng.dirichlet(np.ones(6), 2), rng.random((6, 6))
    # POT's entropy has the term -τ, which adding ε to the cost takes back.
    expected = ot.sinkhorn_unbalanced(a, b, cost + 0.2, 0.2, 2, reg_type="entropy", stopThr=1e-13)
    assert misfit(cg.transport(a, b, cost, 0.2, Divergence(2)).plan(), expected) < 1e-6


@pytest.mark.filterwarnings("ignore:divide by zero")
def test_a_noise_model_that_fails_is_named():
    with pytest.raises(cg.InputError, match=r"Divergence\.log_prox"):
        cg.transport([1, 0], [0, 1], np.ones((2, 2)), 1, Divergence(1))


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ({"cost": np.ones((2, 3))}, "shape"),
        ({"cost": [[0, np.nan], [1, 0]]}, "finite"),
        ({"epsilon": -1}, "epsilon"),
        ({"epsilon": 0, "noise": cg.Poisson()}, "above 0"),
        ({"a": [1, -1]}, "non-negative"),
    ],
)
def test_bad_input_is_named(settings, cause):
    with pytest.raises(cg.InputError, match=cause):
        cg.transport(**{"a": [1, 2], "b": [2, 1], "cost": np.ones((2, 2))} | settings)


def line_cost(huge):
    cost = cg.Space.grid(1, 4).distances() ** 2
    cost[0, 3] = cost[3, 0] = huge
    return cost


@pytest.mark.parametrize("huge", [1e6, 1e12, 1e300, np.inf])
@pytest.mark.parametrize(
    ("epsilon", "noise"), [(0, None), (1e-3, None), (0.1, None), (0.1, cg.Poisson())]
)
def test_a_huge_cost_forbids_its_route(huge, epsilon, noise):
    result, plain = (
        cg.transport([2, 2, 2, 3], [2, 2, 3, 2], line_cost(c), epsilon, noise) for c in (huge, 99)
    )
    assert result.value == pytest.approx(plain.value if epsilon else 1 / 9, abs=1e-7)
    assert misfit(result.plan(), plain.plan()) < 1e-6


@pytest.mark.parametrize("huge", [1e9, 1e18, np.inf])
@pytest.mark.parametrize("seed", range(4))
def test_with_most_routes_forbidden_the_plan_is_the_best_of_the_rest(seed, huge):
    rng = np.random.default_rng(seed)
    allowed = (rng.random((14, 11)) < 0.2) | np.eye(14, 11, dtype=bool)
    some, cost = rng.random((14, 11)) * allowed, rng.random((14, 11))
    a, b = some.sum(axis=1) / some.sum(), some.sum(axis=0) / some.sum()
    best = ot.emd2(a, b, np.where(allowed, cost, 100))
    for epsilon in (0, 1e-3):
        plan = cg.transport(a, b, np.where(allowed, cost, huge), epsilon).plan()
        assert not plan[~allowed].any()
        assert np.vdot(plan, cost) == pytest.approx(best, abs=5 * epsilon + 1e-10)


@pytest.mark.parametrize("epsilon", [0, 0.1])
def test_where_a_huge_route_must_be_taken_the_rest_is_still_optimal(epsilon):
    cost = cg.Space.grid(1, 5).distances() ** 2
    a, b, far = [2, 2, 2, 3, 1], [2, 2, 3, 3, 0], np.eye(5)[4][:, None]
    plan = cg.transport(a, b, cost + 1e12 * far, epsilon).plan()
    assert misfit(plan, cg.transport(a, b, cost, epsilon).plan()) < 1e-6
    with pytest.raises(cg.InputError, match="from cell 4 of a"):
        cg.transport(a, b, np.where(far, np.inf, cost), epsilon)


def test_labelled_counts_follow_a_labelled_cost_and_are_refused_without_one():
    a, b = pd.Series([3, 1], ["x", "y"]), pd.Series([3, 1], ["y", "x"])
    cost = pd.DataFrame([[0, 1], [1, 0]], ["x", "y"], ["x", "y"])
    assert cg.transport(a, b, cost, epsilon=0).value == pytest.approx(0.5)
    with pytest.raises(cg.InputError, match="different orders"):
        cg.transport(a, b, cost.to_numpy())
