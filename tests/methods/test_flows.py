import numpy as np
import pytest

import cgmviz as cg

CHAINS = [cg.CTMC(), cg.CTMC(q=2), cg.CTMC(noise=cg.Poisson()), cg.PathCGM(), cg.Gravity()]


@pytest.fixture(scope="module", params=CHAINS, ids=range(len(CHAINS)))
def result(request):
    rng = np.random.default_rng(0)
    a, b = rng.gamma(1, 10, (2, 120)) * (rng.random((2, 120)) < 0.9)
    return cg.interpolate(a, b * a.sum() / b.sum(), cg.Space.grid(10, 12), request.param)


def test_the_plan_joins_the_two_ends(result):
    np.testing.assert_allclose(result.plan().sum(axis=1), result.at(0), atol=1e-9)
    np.testing.assert_allclose(result.plan().sum(axis=0), result.at(1), atol=1e-4)


def test_the_strongest_flows_are_the_plan_s_largest_moves(result):
    moves = result.plan()
    np.fill_diagonal(moves, 0)
    flows = result.flows(15)
    np.testing.assert_allclose(flows.counts, np.sort(moves, axis=None)[::-1][:15])
    np.testing.assert_allclose(flows.counts, moves[flows.origins, flows.destinations])


def test_a_cell_s_flows_are_its_row_and_column(result):
    np.testing.assert_allclose(result.outflow(17), result.plan()[17], atol=1e-12)
    np.testing.assert_allclose(result.inflow(17), result.plan()[:, 17], atol=1e-12)
    with pytest.raises(cg.InputError, match="0 to 119"):
        result.outflow(120)


def test_a_dense_plan_of_a_large_space_is_refused():
    even = np.ones(80 * 80)
    with pytest.raises(cg.InputError, match=r"flows\(\)"):
        cg.interpolate(even, even, cg.Space.grid(80, 80), cg.CTMC()).plan()
