import pytest
from threadpoolctl import threadpool_info, threadpool_limits

import cgmviz as cg
from cgmviz import progress
from cgmviz.solver.threads import one_thread


def threads():
    return {pool["num_threads"] for pool in threadpool_info() if pool["user_api"] == "blas"}


@pytest.fixture(autouse=True)
def two_threads():
    with threadpool_limits(2):
        if threads() != {2}:
            pytest.skip("this linear algebra library has no threads to set")
        yield


@pytest.mark.parametrize("method", [cg.CTMC(), cg.Barycenter()])
def test_a_solve_runs_on_one_thread_and_gives_the_rest_back(method):
    seen = []
    with progress.watching(lambda _: seen.append(threads())):
        cg.interpolate([5, 1, 1], [1, 1, 5], cg.Space.grid(1, 3), method)
    assert {1} in seen
    assert threads() == {2}


def test_the_limit_lasts_until_the_last_of_overlapping_solves_ends():
    first, second = one_thread(), one_thread()
    first.__enter__()
    second.__enter__()
    first.__exit__(None, None, None)
    assert threads() == {1}
    second.__exit__(None, None, None)
    assert threads() == {2}
