"""The rows of short trips, and of questions about flows, each against the plain work."""

from collections.abc import Iterator
from functools import partial

import numpy as np
import pandas as pd

import cgmviz as cg
from benchmarks.chains import relative
from benchmarks.inputs import Problem, morning
from benchmarks.row import Row
from benchmarks.timing import in_turns, measure
from cgmviz.methods.result import Interpolation

_ZONES_ACROSS, _ZONES_DOWN = 6, 5


def short_trips() -> Iterator[Row]:
    for count in (1, 60):
        timed = (partial(measure, _frames, count, share, prepare=_timed) for share in (0.1, 1))
        work = f"{count} frame{'s' * (count > 1)} with `duration=0.1`, 250 m"
        short, whole = in_turns(*timed)
        yield relative(work, short, whole, "the time with 1")


def answers() -> Iterator[Row]:
    solve = partial(measure, _iterations, morning(250))
    zones = _ZONES_ACROSS * _ZONES_DOWN
    for work, ask in ((f"The flows between {zones} zones", _zone_flows), ("Traffic", _traffic)):
        asked, solving = in_turns(partial(measure, ask, morning(250), prepare=_solve), solve)
        yield relative(f"{work} after the solve, 250 m", asked, solving, "the solve's time")


def open_map() -> Iterator[Row]:
    a, b, space = closed = morning(250)
    for turnover in (0, 0.1):
        problem = Problem(a, 1.05 * b, space.with_outside("edge", turnover))
        opened, shut = in_turns(*(partial(measure, _iterations, one) for one in (problem, closed)))
        work = f"CTMC with 5% coming in over the edge, turnover {turnover:g}, 250 m"
        yield relative(work, opened, shut, "the closed map's time")


def _solve(problem: Problem) -> Interpolation:
    return cg.interpolate(*problem, cg.CTMC())


def _iterations(problem: Problem) -> int:
    return _solve(problem).iterations


def _timed(count: int, duration: float) -> tuple[Interpolation, int]:
    return _solve(morning(250)).with_duration(duration), count


def _frames(job: tuple[Interpolation, int]) -> None:
    # Not t = ½, which the solve has left behind.
    job[0].frames(np.linspace(0.4, 1, job[1]))


def _zone_flows(result: Interpolation) -> None:
    x, y = result.space.centres.T
    labels = pd.cut(x, _ZONES_ACROSS, labels=False) * _ZONES_DOWN
    result.zone_flows(pd.Series(labels + pd.qcut(y, _ZONES_DOWN, labels=False), result.space.ids))


def _traffic(result: Interpolation) -> None:
    result.traffic()
