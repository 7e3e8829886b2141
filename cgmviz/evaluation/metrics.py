"""How far an estimate is from the truth."""

from collections.abc import Callable

import numpy as np

from cgmviz.arrays import Floats
from cgmviz.model import Snapshots

# An error, from an estimate and its truth over the observed cells. Lower is better.
Metric = Callable[[Floats, Floats], float]

# The misplaced share ignores the total, so it flatters an estimate whose total is off by more.
FAR_OFF = 0.1


def against_observed(estimate: Floats, data: Snapshots, position: int) -> tuple[Floats, Floats]:
    """An estimate of a snapshot and its truth, both with 0 where the truth was not observed."""
    unknown = data.estimated[position]
    return np.where(unknown, 0.0, estimate), np.where(unknown, 0.0, data.counts[position])


def excess(estimate: Floats, truth: Floats) -> Floats:
    """Each cell's estimated share less its true share."""
    return np.asarray(estimate / (estimate.sum() or 1) - truth / (truth.sum() or 1))


def misplaced_share(estimate: Floats, truth: Floats) -> float:
    """The share of people put in the wrong cell: half the L1 distance between the shares.

    >>> misplaced_share(np.array([3.0, 1.0]), np.array([10.0, 10.0]))
    0.25
    """
    return float(np.abs(excess(estimate, truth)).sum() / 2)


def mape(estimate: Floats, truth: Floats) -> float:
    """The mean of |estimate - truth| / truth over the cells whose truth is not 0.

    >>> mape(np.array([3.0, 1.0, 7.0]), np.array([2.0, 1.0, 0.0]))
    0.25
    """
    seen = truth > 0
    return float(np.mean(np.abs(estimate[seen] - truth[seen]) / truth[seen]))


def total_error(estimate: Floats, truth: Floats) -> float:
    """How far the estimate's total is from the true one, as a share of that.

    >>> total_error(np.array([100.0, 100.0]), np.array([1000.0, 1000.0]))
    0.9
    """
    return float(abs(estimate.sum() - truth.sum()) / truth.sum())


def recovered(plan: Floats, truth: Floats, *, movers: bool = False) -> float:
    """Σ min(plan, truth) as a share of all trips.

    `movers` leaves out those who stay. It is then a share of the true or the planned movers,
    whichever are more, so that a plan gains nothing by moving everyone.

    >>> recovered(np.eye(2) * 4, np.array([[3.0, 1.0], [1.0, 3.0]]))
    0.75
    >>> recovered(np.full((2, 2), 2.0), np.array([[3.0, 1.0], [1.0, 3.0]]), movers=True)
    0.5
    """
    counted = ~np.eye(len(truth), dtype=bool) if movers else slice(None)
    shared = np.minimum(plan, truth)[counted].sum()
    return float(shared / max(truth[counted].sum(), plan[counted].sum()))
