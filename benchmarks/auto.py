"""How long Auto takes to choose."""

from collections.abc import Iterator

import cgmviz as cg
from benchmarks.chains import relative
from benchmarks.row import Row
from benchmarks.timing import measure


def choosing() -> Iterator[Row]:
    for name, title in (("harbour", "`harbour`"), ("helsinki-workday", "Helsinki at 500 m")):
        choice, solves = (measure(work, name, prepare=_load) for work in (_choose, _solve_all))
        yield relative(f"Auto's choice, {title}", choice, solves, "the CTMC's time for the series")


def _load(name: str) -> cg.Snapshots:
    return cg.sample(name) if name == "harbour" else cg.sample(name).coarsen(500)


def _choose(data: cg.Snapshots) -> str:
    return cg.Auto().choose(data).reason


def _solve_all(data: cg.Snapshots) -> None:
    cg.reconstruct(data, cg.CTMC()).frames(data.timeline.divided(0, [2] * (len(data.times) - 1)))
