"""The rows of writing files: how the cost grows with the map."""

import tempfile
import warnings
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np

import cgmviz as cg
from benchmarks.chains import relative
from benchmarks.row import Row
from benchmarks.timing import in_turns, measure
from cgmviz.io.export import write_flows
from cgmviz.methods.series import Reconstruction

# The second has ten times the cells.
_SIDES = (32, 101)


def flows() -> Iterator[Row]:
    for count, which in ((None, "every pair"), (1_000, "the largest 1,000")):
        write = partial(_write, count)
        small, large = in_turns(*(partial(measure, write, n, prepare=_solved) for n in _SIDES))
        work = f"`write_flows`, {which}, with ten times the cells"
        yield relative(work, large, small, f"the time for {_SIDES[0] ** 2:,} cells")


def _solved(side: int) -> Reconstruction:
    """Counts that change at random, so that trips are as long on either map."""
    rng = np.random.default_rng(0)
    before = rng.uniform(50, 150, side**2)
    after = before * rng.uniform(0.8, 1.2, side**2)
    data = cg.Snapshots([before, after], [0, 1], cg.Space.grid(side, side))
    series = cg.reconstruct(data, cg.CTMC())
    series.solve()
    return series


def _write(count: int | None, series: Reconstruction) -> None:
    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings():
        warnings.simplefilter("ignore")
        write_flows(Path(folder, "flows.csv"), series, count=count)
