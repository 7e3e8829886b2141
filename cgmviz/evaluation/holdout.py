"""Hide snapshots, estimate them from the rest, and score the estimates."""

import time
from collections.abc import Iterable, Iterator, Mapping, Sequence
from concurrent.futures import FIRST_COMPLETED, Executor, wait
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from cgmviz import progress
from cgmviz.arrays import Floats, as_whole
from cgmviz.errors import ConvergenceError, InputError
from cgmviz.evaluation.metrics import mape, misplaced_share
from cgmviz.methods.base import Method
from cgmviz.methods.interpolation import require
from cgmviz.methods.linear import Linear
from cgmviz.methods.pchip import Pchip
from cgmviz.methods.previous import Previous
from cgmviz.model import Snapshots

BASELINES: tuple[Method, ...] = (Linear(), Pchip(), Previous())


class Estimate(NamedTuple):
    """What the method called `method` made of the snapshot at position `hidden`."""

    method: str
    hidden: int
    counts: Floats
    seconds: float
    notes: tuple[str, ...]


class _Task(NamedTuple):
    """All that a method gets. The hidden counts are not in it, so they cannot leak."""

    name: str
    method: Method
    visible: Snapshots
    times: dict[int, Any]


def evaluate(
    data: Snapshots,
    methods: Mapping[str, Method],
    gap: int = 1,
    *,
    hidden: Sequence[int] | None = None,
    executor: Executor | None = None,
) -> pd.DataFrame:
    """Score each method on snapshots that it has not seen.

    To estimate snapshot h, a method gets only the snapshots h ± gap, h ± 3·gap and so on.
    `hidden` lists the positions to score, by default all that have such a snapshot on both sides.
    An `executor` is given 2·gap tasks for each method.

    There is a row for each method and time. `misplaced` is the share of people put in the wrong
    cell, `mape` the mean relative error over cells that are not empty, and `seconds` the time
    taken, with work on the whole series shared among its estimates.

    >>> import cgmviz as cg
    >>> data = cg.Snapshots([[8, 0], [6, 2], [0, 8]], [7, 8, 9], cg.Space.grid(1, 2))
    >>> cg.evaluate(data, {"blend": cg.Linear()}).drop(columns="seconds").round(3)
      method  time  misplaced   mape
    0  blend   8.0       0.25  0.667
    """
    table = score(data, estimate(data, methods, gap, hidden=hidden, executor=executor))
    order = {name: index for index, name in enumerate(methods)}
    return table.sort_values(
        "method", key=lambda names: names.map(order), kind="stable", ignore_index=True
    )


def score(data: Snapshots, estimates: Iterable[Estimate]) -> pd.DataFrame:
    """The rows of `evaluate` for these estimates, in order of time."""
    rows = []
    for name, position, counts, seconds, _ in estimates:
        truth = data.counts[position]
        errors = misplaced_share(counts, truth), mape(counts, truth)
        rows.append((name, data.times[position], *errors, seconds))
    table = pd.DataFrame(rows, columns=["method", "time", "misplaced", "mape", "seconds"])
    return table.sort_values("time", ignore_index=True)


def estimate(
    data: Snapshots,
    methods: Mapping[str, Method],
    gap: int = 1,
    *,
    hidden: Sequence[int] | None = None,
    executor: Executor | None = None,
) -> Iterator[Estimate]:
    """The estimates that `evaluate` scores, as they are finished."""
    require(data, Snapshots, "data", "Snapshots(counts, times, space)")
    require(methods, Mapping, "methods", "{'blend': Linear()}")
    if not methods:
        raise InputError("methods must name at least one method, such as {'blend': Linear()}.")
    for name, method in methods.items():
        require(method, Method, f"methods[{name!r}]", "CTMC(q=0.01)")
    folds = list(_folds(data, gap, hidden))
    tasks = [_Task(name, method, *fold) for name, method in methods.items() for fold in folds]
    if executor is not None:
        require(executor, Executor, "executor", "concurrent.futures.ProcessPoolExecutor()")
        yield from _run_on(executor, tasks)
        return
    for index, task in enumerate(tasks):
        with progress.part(index, len(tasks)):
            found = _run(task)
        yield from found


def scorable(data: Snapshots, gap: int) -> range:
    """The positions that have a snapshot `gap` before and `gap` after."""
    gap, count = as_whole(gap, "gap", 1), len(data.times)
    if count <= 2 * gap:
        remedy = "Use a smaller gap." if count >= 3 else "Add snapshots from more times."
        raise InputError(
            f"To hide a snapshot and estimate it with a gap of {gap}, at least {2 * gap + 1} "
            f"snapshots are needed, but the data has {count}. {remedy}"
        )
    return range(gap, count - gap)


def spread_out(positions: Sequence[int], most: int) -> list[int]:
    """At most `most` of `positions`, spread over their whole range.

    Steps of the golden ratio cannot fall in with a daily or weekly cycle, as equal steps can.

    >>> spread_out(range(1, 23), 4)
    [3, 8, 12, 17]
    """
    if len(positions) <= most:
        return list(positions)
    chosen: set[int] = set()
    place = 0.5
    while len(chosen) < most:
        chosen.add(positions[int(place * len(positions))])
        place = (place + (5**0.5 - 1) / 2) % 1
    return sorted(chosen)


def _folds(
    data: Snapshots, gap: int, hidden: Sequence[int] | None
) -> Iterator[tuple[Snapshots, dict[int, Any]]]:
    """Each visible series, with the times of the hidden snapshots that share it."""
    allowed = scorable(data, gap)
    wanted = allowed if hidden is None else np.ravel(hidden).tolist()
    if not wanted or not all(type(h) is int and h in allowed for h in wanted):
        raise InputError(
            f"hidden must list positions from {allowed[0]} to {allowed[-1]}, which have a snapshot "
            f"{gap} before and {gap} after, but got {repr(hidden)[:60]}."
        )
    for first in range(2 * gap):
        times = {h: data.times[h] for h in sorted(wanted) if (h - gap) % (2 * gap) == first}
        if times:
            yield data.select(slice(first, None, 2 * gap)), times


def _run(task: _Task) -> list[Estimate]:
    name, method, visible, times = task
    estimates, where = [], ""
    try:
        started = time.perf_counter()
        with progress.part(0, len(times) + 1):
            series = method.solve_series(visible)
        shared = (time.perf_counter() - started) / len(times)
        for index, (position, moment) in enumerate(times.items(), 1):
            where, started = f" at {visible.timeline.label(moment)}", time.perf_counter()
            with progress.part(index, len(times) + 1):
                counts = series.at(moment)
            seconds = shared + time.perf_counter() - started
            estimates.append(Estimate(name, position, counts, seconds, series.notes))
            series.release()
    except (InputError, ConvergenceError) as error:
        error.args = (f"{name} failed{where}. {error}",)
        raise
    return estimates


def _run_on(executor: Executor, tasks: Sequence[_Task]) -> Iterator[Estimate]:
    pending = {executor.submit(_run, task) for task in tasks}
    try:
        while pending:
            progress.report(1 - len(pending) / len(tasks))
            done, pending = wait(pending, timeout=0.2, return_when=FIRST_COMPLETED)
            for future in done:
                yield from future.result()
        progress.report(1.0)
    finally:
        for future in pending:
            future.cancel()
