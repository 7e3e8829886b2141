"""What trip durations, routes and an open map do to the error on hidden snapshots."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

import cgmviz as cg
from benchmarks.accuracy.data import folder, helsinki, read
from benchmarks.accuracy.page import table
from cgmviz.arrays import Floats
from cgmviz.evaluation.metrics import misplaced_share
from cgmviz.methods.base import Method
from cgmviz.methods.baselines.linear import Blend
from cgmviz.methods.result import Interpolation
from cgmviz.methods.series import pair_at

_DURATIONS = (1, 0.5, 0.25, 0.1)


class Stretches(NamedTuple):
    """Pairs of positions in a series. The snapshots between the two of a pair are hidden."""

    name: str
    load: Callable[[], cg.Snapshots]
    pairs: tuple[tuple[int, int], ...]


_MORNING = Stretches("Helsinki, 1 km, 06:00 to 10:00", partial(helsinki, 1000), ((6, 10),))
EVENING = Stretches("Helsinki, 1 km, 15:00 to 19:00", partial(helsinki, 1000), ((15, 19),))
RUSH_HOURS = Stretches(
    "Seoul, 06:00 to 10:00 and 16:00 to 20:00", partial(read, "seoul"), ((6, 10), (16, 20))
)
MIGRATIONS = Stretches(
    "Woodcock, weeks 8 to 16 and 41 to 49", partial(read, "woodcock"), ((8, 16), (41, 49))
)
_TOKYO = Stretches("Simulated Tokyo, 06:00 to 10:00", partial(cg.sample, "tokyo"), ((6, 10),))
_YEARS = Stretches("WorldPop, the first five years", partial(read, "worldpop"), ((0, 4),))


def durations() -> str:
    methods = [*(cg.CTMC(duration=duration) for duration in _DURATIONS), cg.Barycenter()]
    rows = [
        [case.name, *(f"{ratio(case, method):.2f}" for method in methods)]
        for case in (_MORNING, EVENING, RUSH_HOURS, MIGRATIONS, _TOKYO)
    ]
    head = [f"CTMC, duration {duration}" for duration in _DURATIONS]
    return table(["Error ÷ blend of shares", *head, "Barycenter"], rows)


def routes() -> str:
    methods, rows = [cg.CTMC(), cg.CTMC(duration=0.1)], []
    for case, file in ((_MORNING, "helsinki_rail.geojson"), (RUSH_HOURS, "seoul_subway.geojson")):
        by_rail = case._replace(load=partial(case.load().with_routes, folder("routes") / file))
        rows.append([case.name, *(f"{ratio(c, m):.2f}" for m in methods for c in (case, by_rail))])
    head = ["Duration 1", "With rail", "Duration 0.1", "With rail"]
    return table(["CTMC's error ÷ blend of shares", *head], rows)


def outside() -> str:
    method, rows = cg.CTMC(duration=0.1), []
    for case in (RUSH_HOURS, MIGRATIONS, _YEARS):
        readings = [case, case._replace(load=case.load().with_outside)]
        moving = [np.mean([one.trips().moving for one in _solved(c, method)]) for c in readings]
        errors = [ratio(one, method) for one in readings]
        rows.append([case.name, *map("{:.2f}".format, errors), *map("{:.0%}".format, moving)])
    head = ["Error ÷ blend, closed", "Open", "Share who move, closed", "Open"]
    return table(["CTMC, duration 0.1", *head], rows)


def ratio(case: Stretches, method: Method) -> float:
    """The mean misplaced share, over that of a linear blend of shares."""
    data, own, blend = case.load(), 0.0, 0.0
    for ends, result in zip(case.pairs, _solved(case, method), strict=True):
        truth = data.counts[ends[0] + 1 : ends[1]]
        ts = np.linspace(0, 1, len(truth) + 2)[1:-1]
        own += _error(result.frames(ts), truth)
        blend += _error(Blend(pair_at(data.select(ends), 0)).frames(ts), truth)
    return own / blend


def _solved(case: Stretches, method: Method) -> list[Interpolation]:
    return [cg.reconstruct(case.load().select(ends), method).interval(0) for ends in case.pairs]


def _error(frames: Floats, truth: Floats) -> float:
    return sum(map(misplaced_share, frames, truth))
