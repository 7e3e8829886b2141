"""Hide snapshots, estimate them from the rest, and score the estimates."""

import time
from collections import defaultdict
from collections.abc import Generator, Iterable, Iterator, Mapping, Sequence
from concurrent.futures import FIRST_COMPLETED, Executor, wait
from contextlib import closing
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from cgmviz import progress
from cgmviz.arrays import Floats, as_whole
from cgmviz.errors import ConvergenceError, InputError
from cgmviz.evaluation.metrics import mape, misplaced_share
from cgmviz.methods.base import Method
from cgmviz.methods.interpolation import require
from cgmviz.model import Snapshots
from cgmviz.solver.threads import one_thread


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


_Outcome = list[Estimate] | InputError | ConvergenceError
_Outcomes = Generator[tuple[_Task, _Outcome], None, None]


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
    cell, `mape` the mean relative error over cells that are not empty, and `seconds` the
    processor time taken, with work on the whole series shared among its estimates.

    >>> import cgmviz as cg
    >>> data = cg.Snapshots([[8, 0], [6, 2], [0, 8]], [7, 8, 9], cg.Space.grid(1, 2))
    >>> cg.evaluate(data, {"blend": cg.Linear()}).drop(columns="seconds").round(3)
      method  time  misplaced   mape
    0  blend   8.0       0.25  0.667
    """
    return score(data, estimate(data, methods, gap, hidden=hidden, executor=executor), methods)


def score(data: Snapshots, estimates: Iterable[Estimate], names: Iterable[str]) -> pd.DataFrame:
    """The rows of `evaluate` for the methods in `names`, in that order and then by time."""
    rows: defaultdict[str, list[tuple[Any, ...]]] = defaultdict(list)
    for name, position, counts, seconds, _ in estimates:
        truth = data.counts[position]
        errors = misplaced_share(counts, truth), mape(counts, truth)
        rows[name].append((name, data.times[position], *errors, seconds))
    ordered = [row for name in names for row in sorted(rows[name])]
    return pd.DataFrame(ordered, columns=["method", "time", "misplaced", "mape", "seconds"])


def estimate(
    data: Snapshots,
    methods: Mapping[str, Method],
    gap: int = 1,
    *,
    hidden: Sequence[int] | None = None,
    executor: Executor | None = None,
    failures: dict[str, str] | None = None,
) -> Iterator[Estimate]:
    """The estimates that `evaluate` scores, as they are finished.

    With `failures`, a method that fails is entered there by name, and the others carry on.
    """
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
    with closing(_run_here(tasks) if executor is None else _run_on(executor, tasks)) as outcomes:
        for task, outcome in outcomes:
            if isinstance(outcome, list):
                yield from outcome
            elif failures is None:
                raise outcome
            else:
                failures.setdefault(task.name, str(outcome))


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


@one_thread()
def _run(task: _Task) -> _Outcome:
    name, method, visible, times = task
    estimates, where = [], ""
    try:
        started = time.thread_time()
        with progress.part(0, len(times) + 1):
            series = method.solve_series(visible)
        shared = (time.thread_time() - started) / len(times)
        for index, (position, moment) in enumerate(times.items(), 1):
            where, started = f" at {visible.timeline.label(moment)}", time.thread_time()
            with progress.part(index, len(times) + 1):
                counts = series.at(moment)
            seconds = shared + time.thread_time() - started
            estimates.append(Estimate(name, position, counts, seconds, series.notes))
            series.release()
    except (InputError, ConvergenceError) as error:
        error.args = (f"{name} failed{where}. {error}",)
        return error
    return estimates


def _run_here(tasks: Sequence[_Task]) -> _Outcomes:
    for index, task in enumerate(tasks):
        with progress.part(index, len(tasks)):
            outcome = _run(task)
        yield task, outcome


def _run_away(task: _Task) -> _Outcome:
    outcome = _run(task)
    # A partial result holds functions, which cannot be sent between processes.
    return ConvergenceError(str(outcome)) if isinstance(outcome, ConvergenceError) else outcome


def _run_on(executor: Executor, tasks: Sequence[_Task]) -> _Outcomes:
    pending = {executor.submit(_run_away, task): task for task in tasks}
    try:
        while pending:
            progress.report(1 - len(pending) / len(tasks))
            for future in wait(pending, timeout=0.2, return_when=FIRST_COMPLETED).done:
                yield pending.pop(future), future.result()
        progress.report(1.0)
    finally:
        for future in pending:
            future.cancel()
