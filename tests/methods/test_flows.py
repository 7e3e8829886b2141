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


@pytest.mark.parametrize("cells", [15, 16, 17, 288, 289, 1500])
@pytest.mark.parametrize("method", [cg.CTMC(), cg.CTMC(q=5)], ids=["near", "far"])
def test_no_large_flow_is_ruled_out_where_all_are_alike(cells, method):
    """The sizes lie round the powers of the number of groups that bound a row."""
    rng = np.random.default_rng(cells)
    a = rng.uniform(50, 150, cells)
    space = cg.Space.grid(30, 50) if cells == 1500 else cg.Space.grid(1, cells)
    result = cg.interpolate(a, a * rng.uniform(0.8, 1.2, cells), space, method)
    moves = result.plan()
    np.fill_diagonal(moves, 0)
    for count in (1, 10, cells):
        largest = np.sort(moves, axis=None)[::-1][:count]
        np.testing.assert_allclose(result.flows(count).counts, largest, rtol=1e-6)


def test_a_cell_s_flows_are_its_row_and_column(result):
    np.testing.assert_allclose(result.outflow(17), result.plan()[17], atol=1e-12)
    np.testing.assert_allclose(result.inflow(17), result.plan()[:, 17], atol=1e-12)
    with pytest.raises(cg.InputError, match="0 to 119"):
        result.outflow(120)


def test_a_dense_plan_of_a_large_space_is_refused():
    even = np.ones(80 * 80)
    with pytest.raises(cg.InputError, match=r"flows\(\)"):
        cg.interpolate(even, even, cg.Space.grid(80, 80), cg.CTMC()).plan()
