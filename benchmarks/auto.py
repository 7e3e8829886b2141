"""How long Auto takes to choose, and what its choice costs in accuracy."""

from collections.abc import Iterator

import cgmviz as cg
from benchmarks import release
from benchmarks.row import Row
from benchmarks.timing import measure


def choosing() -> Iterator[Row]:
    for name, title in (("harbour", "`harbour`"), ("helsinki-workday", "Helsinki at 500 m")):
        timed = release.compare(_choose, name, prepare=_load)
        today, released = (
            measure(_misplaced, name, prepare=_load, source=source).answer
            for source in (None, release.unpacked())
        )
        accuracy = f"it misplaces {today / released:.3f} × as many in `evaluate`"
        yield Row(f"Auto's choice, {title}", f"{timed}; {accuracy}", memory=timed.today.memory)


def _load(name: str) -> cg.Snapshots:
    return cg.sample(name) if name == "harbour" else cg.sample(name).coarsen(500)


def _choose(data: cg.Snapshots) -> str:
    return cg.Auto().choose(data).reason


def _misplaced(data: cg.Snapshots) -> float:
    return float(cg.evaluate(data, {"auto": cg.Auto()})["misplaced"].mean())
