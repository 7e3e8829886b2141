"""A user's cost matrix: its checks and labels, and the routes that it forbids."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from cgmviz.arrays import Floats, as_counts, as_floats
from cgmviz.errors import InputError
from cgmviz.methods.movement import MAX_PLAN_CELLS
from cgmviz.model.alignment import label_order
from cgmviz.model.space import has_labels

# Costs of 10ᵈ and up, with none for this many decades below, are taken to forbid their routes.
_GAP_DECADES = 3
# However dense the costs, a solve is first tried on this many decades of them.
_SPAN_DECADES = 9
# A cap starts this many decades above the ordinary costs, and rises this many at a time. The second
# cap exceeds any detour through 5,000 cells; only a noise model can make a route worth more.
_FIRST_CAP, _CAP_RISE = 2, 3
_CAPS, _CAPS_WITH_NOISE = 2, 5
# Calibration takes about twenty solves, and on this many cells most of a minute.
_MOST_CALIBRATED = 3_000


def as_problem(a: Any, b: Any, cost: Any, calibrated: bool) -> tuple[Floats, Floats, Floats]:
    """Checked counts and costs. Labelled counts are put in the order of a labelled cost."""
    if isinstance(cost, pd.DataFrame):
        a, b = _ordered(a, cost.index, "a"), _ordered(b, cost.columns, "b")
    elif isinstance(a, pd.Series) and isinstance(b, pd.Series):
        labelled = has_labels(a.index) or has_labels(b.index)
        if labelled and set(a.index) == set(b.index) and not a.index.equals(b.index):
            raise InputError(
                "a and b have the same labels in different orders, and cost has none to say which "
                "is meant. Give cost as a DataFrame, or reindex both by space.ids."
            )
    first, last = as_counts(a, "a"), as_counts(b, "b")
    shape = len(first), len(last)
    if max(shape) > (limit := _MOST_CALIBRATED if calibrated else MAX_PLAN_CELLS):
        raise InputError(
            f"transport{' with a calibrated noise model' * calibrated} is limited to {limit:,} "
            f"cells, but got {max(shape):,}. Coarsen the data."
        )
    costs = as_floats(cost, "cost")
    if costs.shape != shape:
        raise InputError(
            f"cost must have a row for each cell of a and a column for each of b, so shape "
            f"{shape}, but has shape {costs.shape}. `space.travel_distances()` gives one."
        )
    if not (costs > -np.inf).all():
        raise InputError("cost must be finite, or inf on forbidden routes, but holds NaN or -inf.")
    if costs.min() == np.inf:
        raise InputError("cost forbids every route, since it is inf throughout. Allow some.")
    return first, last, costs


def caps(costs: Floats, epsilon: float, noisy: bool) -> Iterator[float]:
    """Rising ceilings to try on the costs, the last of which caps no finite one.

    Huge costs drown the others in rounding. A plan that is optimal under a cap, and takes no
    capped route, is optimal without it.

    >>> list(caps(np.array([[0, 3], [1e12, 0]]), epsilon=0, noisy=False))
    [1000.0, 1000000.0, inf]
    """
    least = float(costs.min())
    above = np.maximum(costs[(costs > least) & (costs < np.inf)] - least, epsilon)
    decades = np.unique(np.ceil(np.log10(np.append(above, epsilon or above.min(initial=1)))))
    forbids, tried = bool(np.isinf(costs).any()), decades[0]
    for decade, following in zip(decades, [*decades[1:], np.inf], strict=True):
        if following == np.inf and not forbids:
            yield np.inf
        elif following - decade > _GAP_DECADES:
            powers = (
                decade + _FIRST_CAP + _CAP_RISE * np.arange(_CAPS_WITH_NOISE if noisy else _CAPS)
            )
            yield from (
                least + 10.0**power for power in powers.tolist() if power < min(following - 1, 308)
            )
            tried = following
        elif decade - tried >= _SPAN_DECADES:
            yield least + 10.0 ** float(tried := decade)


def passable(costs: Floats) -> Floats:
    """Travel costs, with one above all others where there is no way.

    If each walled-off part of the map holds as many at both ends, no cheapest plan pays it.
    """
    return np.minimum(costs, 2 * costs.max(initial=1, where=np.isfinite(costs)))


def _ordered(counts: Any, labels: pd.Index, name: str) -> Any:
    if isinstance(counts, pd.Series) and has_labels(labels):
        return counts.iloc[label_order(counts.index, list(labels), name)]
    return counts
