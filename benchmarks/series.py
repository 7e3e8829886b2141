"""The rows of whole series, and how their cost grows with the job."""

import io
import tempfile
from collections.abc import Iterator
from contextlib import redirect_stderr
from functools import partial
from pathlib import Path

import numpy as np

import cgmviz as cg
from benchmarks.chains import relative
from benchmarks.inputs import helsinki, synthetic_city
from benchmarks.row import Row
from benchmarks.timing import in_turns, measure
from cgmviz.arrays import Floats

# About Helsinki's day at 500 m, and the side that gives ten times its cells.
_USUAL_SIDE, _LARGE_SIDE, _USUAL_SNAPSHOTS = 60, 190, 24


def whole_day() -> Iterator[Row]:
    timing = measure(_middles, 250, prepare=helsinki)
    yield Row("CTMC, a whole day at 250 m", str(timing), timing.memory)


def one_picture() -> Iterator[Row]:
    timed = measure(_render_harbour)
    yield Row("`cgmviz render`, one PNG of `harbour`", str(timed), memory=timed.memory)


def growth() -> Iterator[Row]:
    jobs = {
        "usual": (_USUAL_SIDE, _USUAL_SNAPSHOTS),
        "cells": (_LARGE_SIDE, _USUAL_SNAPSHOTS),
        "snapshots": (_USUAL_SIDE, 10 * _USUAL_SNAPSHOTS),
    }
    timed = (partial(measure, _middles, *job, prepare=_commuting) for job in jobs.values())
    usual, *larger = in_turns(*timed)
    about = f"the time for {_USUAL_SIDE**2:,} cells and {_USUAL_SNAPSHOTS} snapshots"
    for more, timing in zip(list(jobs)[1:], larger, strict=True):
        row = relative(f"CTMC, a series with ten times the {more}", timing, usual, about)
        yield row._replace(measured=f"{row.measured} and {(usual.memory or 0) / 1e6:,.0f} MB")


def _commuting(side: int, snapshots: int) -> cg.Snapshots:
    """The simulated city, going to work and back once in 24 snapshots."""
    night, day, space = synthetic_city(side)
    at_work = np.sin(np.pi * np.arange(snapshots) / 24)[:, None] ** 2
    return cg.Snapshots((1 - at_work) * night + at_work * day, range(snapshots), space)


def _middles(data: cg.Snapshots) -> Floats:
    return cg.reconstruct(data, cg.CTMC()).frames(data.times[:-1] + 0.5)


def _render_harbour() -> None:
    from cgmviz.cli import main

    with tempfile.TemporaryDirectory() as folder, redirect_stderr(io.StringIO()):
        picture = str(Path(folder, "harbour.png"))
        main(["render", "--sample", "harbour", "--out", picture], standalone_mode=False)
