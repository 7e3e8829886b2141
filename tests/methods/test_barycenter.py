import numpy as np
import ot
import pytest
from scipy.special import softmax

import cgmviz as cg
from cgmviz import progress
from tests.dense import misfit
from tests.solver.barycenter.plain import (
    by_pot,
    exact_cost,
    grid_costs,
    least_exact_cost,
    random_shares,
)

pytestmark = pytest.mark.filterwarnings("error")

COSTS = ["euclidean", "squared"]
GRID = cg.Space.grid(3, 4)
PAIR = random_shares(2, 12, empty=0.25)


def along_line(size, method):
    return cg.interpolate(*100 * np.eye(size)[[0, -1]], cg.Space.grid(1, size), method)


@pytest.mark.reference("barycenter")
def test_reference_cases(case):
    space, method = cg.Space.grid(*case["grid"]), cg.Barycenter(case["epsilon"])
    frames = cg.interpolate(case["a"], case["b"], space, method).frames(case["times"])
    for frame, answer in zip(frames, case["frames"], strict=True):
        assert misfit(frame, answer) < case["tolerance"]


@pytest.mark.parametrize("size", [10, 450])
@pytest.mark.parametrize("epsilon", [0.01, 0.1, 1, 10])
def test_the_paper_s_closed_form_on_the_line(size, epsilon):
    result = along_line(size, cg.Barycenter(epsilon))
    for t in (0, 0.1, 0.49, 0.5, 0.75, 1):
        k = (1 - 2 * t) * np.arange(1, size + 1) + t * size + t - 1
        assert misfit(result.at(t), 100 * softmax(-k / epsilon)) < 1e-7


@pytest.mark.parametrize("cost", [np.eye(3), [[0, 1], [1, 0]], 3, None])
def test_a_cost_that_is_no_word_is_refused(cost):
    with pytest.raises(cg.InputError, match="euclidean"):
        cg.Barycenter(cost=cost)


@pytest.mark.parametrize("cost", COSTS)
def test_an_exact_barycenter_does_not_depend_on_the_order_of_the_cells(cost):
    order = np.random.default_rng(0).permutation(12)
    first, second = (
        cg.interpolate(*PAIR[:, cells], GRID.subset(cells), cg.Barycenter(0, cost)).at(0.5)
        for cells in (np.arange(12), order)
    )
    assert misfit(second, first[order]) < 1e-8


def test_an_exact_crowd_jumps_at_half_time_or_slides_under_the_squared_cost():
    jumping, sliding = (along_line(11, cg.Barycenter(0, cost)) for cost in COSTS)
    np.testing.assert_allclose(jumping.frames([0.49, 0.51]), 100 * np.eye(11)[[0, 10]], atol=1e-9)
    np.testing.assert_allclose(sliding.frames(np.arange(11) / 10), 100 * np.eye(11), atol=1e-9)


@pytest.mark.parametrize("cost", COSTS)
@pytest.mark.parametrize("debiased", [False, True])
def test_frames_agree_with_pot(cost, debiased):
    result = cg.interpolate(*PAIR, GRID, cg.Barycenter(0.4, cost, debiased))
    for t in (0.15, 0.5, 0.7):
        answer = by_pot(PAIR, [1 - t, t], grid_costs(3, 4, cost), 0.4, debiased)
        assert misfit(result.at(t), answer) < 1e-6


@pytest.mark.parametrize("cost", COSTS)
def test_only_debiased_frames_start_and_end_on_the_snapshots(cost):
    blurred, sharp = (
        cg.interpolate(*PAIR, GRID, cg.Barycenter(1, cost, debiased)) for debiased in (False, True)
    )
    assert misfit(blurred.at(0), PAIR[0] @ softmax(-grid_costs(3, 4, cost), axis=1)) < 1e-12
    assert misfit(sharp.frames([0, 1]), PAIR) < 1e-12
    assert misfit(sharp.frames([1e-5, 1 - 1e-5]), PAIR) < 1e-2


@pytest.mark.parametrize(("epsilon", "cost"), [(3, "squared"), (10, "squared"), (100, "euclidean")])
def test_a_wide_debiased_blur_leaves_the_snapshots_gradually_and_says_how(epsilon, cost):
    city, method = cg.sample("city"), cg.Barycenter(epsilon, cost, debiased=True)
    a, b = city.counts[[7, 9]]
    result = cg.interpolate(a, b, city.space, method)
    assert misfit(result.frames([0, 1]), [a, b]) < 1e-12
    assert misfit(result.frames([0.001, 0.999]), [a, b]) < 0.005 * misfit(a, b)
    assert misfit([result.plan().sum(axis=1), result.plan().sum(axis=0)], [a, b]) < 1e-6
    assert "too wide to take out" in result.notes[-1]
    for nudge in (0, 1e-7):
        still = cg.interpolate(a, a + nudge * b, city.space, method)
        assert misfit(still.frames([0.1, 0.5]), [a, a]) < (1e-4 if nudge else 1e-12)


@pytest.mark.parametrize("cost", COSTS)
@pytest.mark.parametrize("debiased", [False, True])
@pytest.mark.parametrize("weights", [[1, 1, 1], [1, 5, 0, 2], [3, 1, 4, 1, 5]])
def test_several_histograms_agree_with_pot(weights, debiased, cost):
    shares = random_shares(len(weights), 12, seed=1)
    counts = shares * np.arange(1, len(weights) + 1)[:, None]
    found = cg.Barycenter(0.4, cost, debiased).combine(counts, weights, GRID)
    answer = by_pot(shares, weights / np.sum(weights), grid_costs(3, 4, cost), 0.4, debiased)
    assert misfit(found.shares, answer) < 1e-6


@pytest.mark.parametrize("cost", COSTS)
@pytest.mark.parametrize("weights", [[0.5, 0.5], [0.3, 0.7], [0.2, 0.45, 0.35], [0.1, 0.3, 0.6]])
@pytest.mark.parametrize("empty", [0, 0.7])
def test_exact_barycenters_cost_as_little_as_the_full_linear_program(empty, weights, cost):
    shares, costs = random_shares(len(weights), 42, empty), grid_costs(6, 7, cost)
    found = cg.Barycenter(0, cost).combine(shares, weights, cg.Space.grid(6, 7))
    least = least_exact_cost(shares, weights, costs)
    assert exact_cost(shares, weights, costs, found.shares) == pytest.approx(least, rel=1e-7)


@pytest.mark.parametrize("weights", [[1], [0, 0], [2, -1], [1, np.nan]])
def test_bad_weights_are_refused(weights):
    with pytest.raises(cg.InputError, match="weights must be 2 finite numbers"):
        cg.Barycenter().combine(PAIR, weights, GRID)


def test_an_epsilon_lost_in_rounding_is_refused():
    with pytest.raises(cg.InputError, match="Use 0 for exact"):
        cg.Barycenter(1e-9)


@pytest.mark.parametrize("debiased", [False, True])
def test_the_plan_joins_two_sinkhorn_plans_at_half_time(debiased):
    a, b = random_shares(2, 12)
    result = cg.interpolate(50 * a, 80 * b, GRID, cg.Barycenter(0.5, debiased=debiased))
    middle = result.at(0.5) / 65
    there, onward = (
        ot.sinkhorn(*ends, grid_costs(3, 4), 0.5, stopThr=1e-13, numItermax=10_000)
        for ends in ((a, middle), (middle, b))
    )
    assert misfit(result.plan(), 50 * there / middle @ onward) < 1e-6


def test_the_exact_plan_is_an_optimal_transport():
    plan, costs = cg.interpolate(*PAIR, GRID, cg.Barycenter(0)).plan(), grid_costs(3, 4)
    assert (plan * costs).sum() == pytest.approx(ot.emd2(*PAIR, costs))


@pytest.mark.parametrize("shape", [(3, 4), (21, 21)])
@pytest.mark.parametrize("epsilon", [0, 0.1])
def test_flows_are_parts_of_a_plan_between_the_snapshots(shape, epsilon):
    space = cg.Space.grid(*shape)
    a, b = 1000 * random_shares(2, space.size, empty=0.3)
    result = cg.interpolate(a, b, space, cg.Barycenter(epsilon))
    plan, flows = result.plan(), result.flows(5)

    assert misfit(plan.sum(axis=1), a) < 1e-7
    assert misfit(plan.sum(axis=0), b) < 1e-7
    np.testing.assert_allclose(result.outflow(a.argmax()), plan[a.argmax()])
    np.testing.assert_allclose(result.inflow(b.argmax()), plan[:, b.argmax()])
    np.fill_diagonal(plan, 0)
    np.testing.assert_allclose(flows.counts, np.sort(plan, axis=None)[::-1][:5])
    np.testing.assert_allclose(flows.counts, plan[flows.origins, flows.destinations])


@pytest.mark.parametrize("cost", COSTS)
def test_a_frame_does_not_depend_on_those_asked_for_before(cost):
    times = np.linspace(0, 1, 11)
    together = cg.interpolate(*PAIR, GRID, cg.Barycenter(0.05, cost)).frames(times)
    for t, frame in zip(times, together, strict=True):
        alone = cg.Barycenter(0.05, cost).combine(PAIR, [1 - t, t], GRID)
        assert misfit(frame, alone.shares) < 1e-7


@pytest.mark.parametrize("debiased", [False, True])
def test_an_unconverged_frame_is_raised_with_its_partial_result(debiased):
    with pytest.raises(cg.ConvergenceError, match=r"t = 0\.5 stopped at a residual") as caught:
        cg.interpolate(*PAIR, GRID, cg.Barycenter(0.01, debiased=debiased), max_iterations=2)
    partial = caught.value.partial
    assert not partial.converged
    assert partial.iterations == 2
    assert partial.residual > 1e-8


def test_a_cancelled_frame_can_be_asked_for_again():
    def cancel(fraction):
        if fraction > 0:
            raise progress.Cancelled

    result = cg.interpolate(*PAIR, GRID, cg.Barycenter(0.4))
    with pytest.raises(progress.Cancelled), progress.watching(cancel):
        result.at(0.2)
    assert misfit(result.at(0.2), by_pot(PAIR, [0.8, 0.2], grid_costs(3, 4), 0.4)) < 1e-6


@pytest.mark.parametrize(("epsilon", "expected"), [(0.1, 0.02087), (0.2, 0.02578)])
def test_helsinki_s_hidden_hours_match_an_independent_implementation(helsinki, epsilon, expected):
    data = helsinki.coarsen(2000)
    shares = data.counts / data.counts.sum(axis=1, keepdims=True)
    misplaced = [
        misfit(cg.interpolate(a, b, data.space, cg.Barycenter(epsilon)).at(0.5), hidden) / 2
        for a, hidden, b in zip(shares, shares[1:], shares[2:], strict=False)
    ]
    assert np.mean(misplaced) == pytest.approx(expected, rel=0.005)
