"""The rows of a solve with Helsinki's railways and water, against the plain one."""

import os
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import cgmviz as cg
from benchmarks.chains import relative
from benchmarks.inputs import Problem, morning
from benchmarks.row import Row
from benchmarks.timing import in_turns, measure


def railways() -> Iterator[Row]:
    if not (folder := os.environ.get("CGMVIZ_TEST_DATA")):
        yield Row("CTMC with Helsinki's railways", "skipped: CGMVIZ_TEST_DATA is not set")
        return
    a, b, space = plain = morning(250)
    rail = space.with_routes(Path(folder, "routes", "helsinki_rail.geojson"))
    for what, ground in (("railways", rail), ("railways and water", rail.with_water())):
        timed = (
            partial(measure, _iterations, one, prepare=_unlinked)
            for one in (Problem(a, b, ground), plain)
        )
        own, base = in_turns(*timed)
        yield relative(f"CTMC with Helsinki's {what}, 250 m", own, base, "the plain time")


def _unlinked(problem: Problem) -> Problem:
    """With a new network, so that linking the cells is timed too."""
    a, b, space = problem
    return Problem(a, b, space.on(space.terrain))


def _iterations(problem: Problem) -> int:
    return cg.interpolate(*problem, cg.CTMC()).iterations
