"""Hide snapshots, estimate them from the rest, and score the estimates."""

import math
import time
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from concurrent.futures import Executor
from contextlib import closing
from functools import partial
from itertools import chain
from numbers import Real
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from cgmviz import parallel, progress
from cgmviz.arrays import Floats
from cgmviz.errors import ConvergenceError, InputError
from cgmviz.evaluation.flows import evaluate_flows
from cgmviz.evaluation.folds import folds
from cgmviz.evaluation.metrics import Metric, mape, misplaced_share, total_error
from cgmviz.methods.bands import as_level
from cgmviz.methods.base import Method
from cgmviz.methods.interpolation import require
from cgmviz.methods.series import Reconstruction
from cgmviz.model import Snapshots
from cgmviz.solver.threads import one_thread

_COLUMNS = ("method", "time", "misplaced", "mape", "seconds", "total_error")


class Estimate(NamedTuple):
    """What the method called `method` made of the snapshot at position `hidden`.

    If a level was asked for, `band` is the low and high counts, or the reason that there are none.
    """

    method: str
    hidden: int
    counts: Floats
    seconds: float
    notes: tuple[str, ...]
    band: tuple[Floats, Floats] | str | None = None


class _Task(NamedTuple):
    name: str
    method: Method
    visible: list[int]
    hidden: list[int]


def evaluate(
    data: Snapshots,
    methods: Mapping[str, Method],
    gap: int = 1,
    *,
    outage: int | None = None,
    hidden: Sequence[int] | None = None,
    executor: Executor | None = None,
    metrics: Mapping[str, Metric] | None = None,
    trips: Any = None,
    between: tuple[Any, Any] | None = None,
    zones: Any = None,
) -> pd.DataFrame:
    """Score each method on snapshots that it has not seen, or on true trips.

    Missing counts are estimated afresh from the snapshots that a method sees, and are never scored.

    Parameters
    ----------
    data : Snapshots
        Three or more snapshots.
    methods : mapping of str to Method
        The methods, by the names to list them under.
    gap : int
        To estimate snapshot h, a method gets only the snapshots h ± gap, h ± 3·gap and so on.
    outage : int, optional
        Instead, hide runs of this many snapshots, one run at a time, with all the others visible.
    hidden : sequence of int, optional
        The positions to score, by default all that have a visible snapshot on both sides. With
        `outage`, a run starts at each that no earlier run holds, and is scored whole.
    executor : concurrent.futures.Executor, optional
        Where to work, in a task for each method and visible series. By default, on threads.
    metrics : mapping of str to callable, optional
        Errors of your own, by the names of their columns. Each gets the estimated and the true
        counts of the observed cells, and returns a number for which lower is better.
    trips : DataFrame or array_like, optional
        The true trips, in any form that `Survey` takes. The methods' flows are then scored instead,
        and two snapshots are enough.
    between : (start, end), optional
        The times that `trips` are of. By default, the whole series.
    zones : optional
        Score `trips` between these zones, as for `zone_flows`. They may then go by their names.

    Returns
    -------
    DataFrame
        A row for each `method` and `time`. `misplaced` is the share of people put in the wrong
        cell, `mape` the mean relative error over cells that are not empty, and `seconds` the
        processor time taken, with work on the whole series shared among its estimates. The
        misplaced share ignores the total, so `total_error` is how far that is off, as a share.

        With `trips`, a row for each method that has flows. `movers` and `true_movers` end in
        another cell or zone. `recovered` is Σ min(inferred, true) over the larger of the two, and
        `pattern` the same with both scaled to one total, for trips that are only a sample.

    Examples
    --------
    >>> import cgmviz as cg
    >>> data = cg.Snapshots([[8, 0], [6, 2], [0, 8]], [7, 8, 9], cg.Space.grid(1, 2))
    >>> cg.evaluate(data, {"blend": cg.Linear()}).drop(columns="seconds").round(3)
      method  time  misplaced   mape  total_error
    0  blend   8.0       0.25  0.667          0.0
    """
    _check(data, methods)
    if trips is not None:
        if (gap, outage, hidden, metrics) != (1, None, None, None):
            raise InputError(
                "With trips nothing is hidden, so leave out gap, outage, hidden and metrics."
            )
        return evaluate_flows(data, methods, trips, between, zones)
    if between is not None or zones is not None:
        raise InputError("between and zones say what true trips are of, so give trips too.")
    metrics = _checked_metrics(metrics or {})
    found = estimate(data, methods, gap, outage=outage, hidden=hidden, executor=executor)
    return score(data, found, methods, metrics)


def _check(data: Snapshots, methods: Mapping[str, Method]) -> None:
    require(data, Snapshots, "data", "Snapshots(counts, times, space)")
    require(methods, Mapping, "methods", "{'blend': Linear()}")
    if not methods:
        raise InputError("methods must name at least one method, such as {'blend': Linear()}.")
    for name, method in methods.items():
        require(method, Method, f"methods[{name!r}]", "CTMC(q=0.01)")


def _checked_metrics(metrics: Mapping[str, Metric]) -> Mapping[str, Metric]:
    require(metrics, Mapping, "metrics", "{'worst': lambda ours, true: abs(ours - true).max()}")
    for name, metric in metrics.items():
        if name in _COLUMNS:
            raise InputError(f"The scores have a column {name!r} already. Rename your metric.")
        if not callable(metric):
            raise InputError(f"metrics[{name!r}] must be a function of an estimate and its truth.")
    return metrics


def score(
    data: Snapshots,
    estimates: Iterable[Estimate],
    names: Iterable[str],
    metrics: Mapping[str, Metric] | None = None,
) -> pd.DataFrame:
    """The rows of `evaluate` for the methods in `names`, in that order and then by time."""
    own, observed = metrics or {}, ~data.estimated
    every = {"misplaced": misplaced_share, "mape": mape, "total_error": total_error, **own}
    rows: defaultdict[str, list[dict[str, object]]] = defaultdict(list)
    for one in sorted(estimates, key=lambda one: one.hidden):
        counts, truth = one.counts, data.counts[one.hidden]
        row = {"method": one.method, "time": data.times[one.hidden], "seconds": one.seconds}
        for name, metric in every.items():
            try:
                error = metric(counts[observed[one.hidden]], truth[observed[one.hidden]])
            except TypeError as failure:
                raise InputError(
                    f"The metric {name!r} must take two arrays, the estimate and the truth, but "
                    f"failed on them: {failure}."
                ) from failure
            if not isinstance(error, Real) or not math.isfinite(error):
                raise InputError(
                    f"The metric {name!r} must give one finite number, but gave "
                    f"{repr(error)[:60]} for {one.method} at {data.timeline.labels[one.hidden]}."
                )
            row[name] = error
        rows[one.method].append(row)
    ordered = [row for name in names for row in rows[name]]
    return pd.DataFrame(ordered, columns=[*_COLUMNS, *own])


def estimate(
    data: Snapshots,
    methods: Mapping[str, Method],
    gap: int = 1,
    *,
    outage: int | None = None,
    hidden: Sequence[int] | None = None,
    executor: Executor | None = None,
    failures: dict[str, str] | None = None,
    level: float | None = None,
) -> Iterator[Estimate]:
    """The estimates that `evaluate` scores, as they are finished, and with a `level` their bands.

    With `failures`, a method that fails is entered there by name, and the others carry on.
    """
    _check(data, methods)
    splits = list(folds(data, gap, outage, hidden))
    tasks = [_Task(name, method, *split) for name, method in methods.items() for split in splits]
    work = partial(_run, data, None if level is None else as_level(level), executor is not None)
    first_failure: dict[str, int] = {}
    with closing(parallel.as_finished(partial(parallel.serially, work), tasks)) as outcomes:
        # The tasks are sent at the first step. What the caller does between estimates is not.
        with parallel.using(executor):
            first = next(outcomes)
        for index, outcome in chain([first], outcomes):
            name = tasks[index].name
            if isinstance(outcome, list):
                yield from outcome
            elif failures is None:
                raise outcome
            elif index <= first_failure.get(name, index):
                first_failure[name], failures[name] = index, str(outcome)


@one_thread()
def _run(
    data: Snapshots, level: float | None, away: bool, task: _Task
) -> list[Estimate] | InputError | ConvergenceError:
    """All of a task runs on one thread, so that the thread's clock gives its processor time."""
    times, intervals = data.times[task.hidden], np.searchsorted(task.visible, task.hidden)
    groups = [np.flatnonzero(intervals == interval) for interval in np.unique(intervals)]
    estimates, where, parts = [], "", 1 + len(groups) + (level is not None)
    try:
        with progress.part(0, parts):
            # The method gets only this, which holds nothing of the hidden counts.
            visible = data.select(task.visible, refill=True)
            visible = visible.fill() if visible.estimated.any() else visible
            started = time.thread_time()
            series = task.method.solve_series(visible)
        shared = (time.thread_time() - started) / len(times)
        for done, group in enumerate(groups, 1):
            where, started = f" at {data.timeline.label(times[group[0]])}", time.thread_time()
            with progress.part(done, parts):
                frames = series.frames(times[group])
            seconds = shared + (time.thread_time() - started) / len(group)
            for k, counts in zip(group, frames, strict=True):
                estimates.append(Estimate(task.name, task.hidden[k], counts, seconds, series.notes))
            series.release()
    except (InputError, ConvergenceError) as error:
        error.args = (f"{task.name} failed{where}. {error}",)
        # A method's partial result need not pickle.
        return ConvergenceError(str(error)) if away and hasattr(error, "partial") else error
    if level is None:
        return estimates
    series.method = task.method
    with progress.part(parts - 1, parts):
        return _with_bands(estimates, series, times, level)


def _with_bands(
    estimates: list[Estimate], series: Reconstruction, times: pd.Index, level: float
) -> list[Estimate]:
    try:
        low, high = series.bands.around(np.array([one.counts for one in estimates]), times, level)
    except (InputError, ConvergenceError) as error:
        return [one._replace(band=str(error)) for one in estimates]
    return [one._replace(band=(low[k], high[k])) for k, one in enumerate(estimates)]
