"""Whether bands hold as many hidden values as they claim, and how narrow they are."""

from collections.abc import Iterable, Mapping, Sequence
from concurrent.futures import Executor

import numpy as np
import pandas as pd

from cgmviz.arrays import Floats
from cgmviz.errors import InputError
from cgmviz.evaluation.holdout import Estimate, estimate
from cgmviz.methods.base import Method
from cgmviz.methods.conformal import interval_score
from cgmviz.model import Snapshots

_COLUMNS = ["coverage", "width", "interval_score", "constant_score", "values"]
# The constant widths that are tried: these quantiles of the absolute errors, and the level's own.
_QUANTILES = np.linspace(0, 1, 101)


def evaluate_bands(
    data: Snapshots,
    methods: Mapping[str, Method],
    gap: int = 1,
    *,
    level: float = 0.9,
    outage: int | None = None,
    hidden: Sequence[int] | None = None,
    executor: Executor | None = None,
) -> pd.DataFrame:
    """Score each method's bands on snapshots that neither it nor its calibration has seen.

    Parameters
    ----------
    data, methods, gap, outage, hidden, executor
        As for `evaluate`.
    level : float
        The share of values that the bands are meant to hold.

    Returns
    -------
    DataFrame
        A row for each method. `coverage` is the share of the hidden `values` inside their band.
        `width` is its mean, in counts, and `interval_score` adds 2 / (1 - level) times the mean
        miss. `constant_score` is that of the best band of one width, chosen with hindsight.

    Raises
    ------
    InputError
        If a visible series is too short to calibrate a band on.

    Examples
    --------
    >>> import cgmviz as cg
    >>> table = evaluate_bands(cg.sample("city"), {"blend": cg.Linear()}, level=0.9)
    >>> round(float(table.loc["blend", "coverage"]), 1)
    0.9
    """
    found = estimate(
        data, methods, gap, outage=outage, hidden=hidden, executor=executor, level=level
    )
    return score_bands(data, found, methods, level)


def score_bands(
    data: Snapshots, estimates: Iterable[Estimate], names: Iterable[str], level: float
) -> pd.DataFrame:
    """The table of `evaluate_bands`, from estimates that were made with this `level`."""
    values: dict[str, list[Floats]] = {name: [] for name in names}
    observed = ~data.estimated
    for one in sorted(estimates, key=lambda one: one.hidden):
        if one.method not in values:
            continue
        if not isinstance(one.band, tuple):
            why = one.band or "No level was asked for."
            raise InputError(f"{one.method} has no band for the snapshots left visible. {why}")
        columns = np.array([data.counts[one.hidden], one.counts, *one.band])
        values[one.method].append(columns[:, observed[one.hidden]])
    rows = {name: _scores(np.hstack(found), level) for name, found in values.items()}
    return pd.DataFrame.from_dict(rows, orient="index", columns=_COLUMNS).rename_axis("method")


def _scores(values: Floats, level: float) -> list[float]:
    truth, counts, low, high = values
    reaches = np.quantile(np.abs(counts - truth), [level, *_QUANTILES])
    return [
        float(np.mean((low <= truth) & (truth <= high))),
        float(np.mean(high - low)),
        interval_score(low, high, truth, level),
        min(interval_score(counts - reach, counts + reach, truth, level) for reach in reaches),
        len(truth),
    ]
