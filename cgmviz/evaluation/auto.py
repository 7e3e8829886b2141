"""The method that chooses its own chain and clock."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from cgmviz import progress
from cgmviz.arrays import Floats
from cgmviz.errors import InputError
from cgmviz.evaluation.selection import Selection, default_for, default_of, select
from cgmviz.methods.base import Method
from cgmviz.methods.compound import Stages
from cgmviz.methods.interpolation import require
from cgmviz.methods.pair import Pair
from cgmviz.methods.registry import register
from cgmviz.methods.result import Interpolation
from cgmviz.methods.series import Reconstruction, pair_at
from cgmviz.model import Snapshots

# Each stage of a gap takes a solve. This many follow four days by the hour.
_MOST_STAGES = 96


@register
@dataclass(frozen=True)
class Auto(Method):
    """The CGM that best recovers snapshots hidden from the series it is given.

    It chooses the chain, q, reach, trip duration and clock. The first of a result's `notes` says
    what it chose and why.

    With two snapshots nothing can be hidden, and it uses its default: `Gravity` with q
    equal to the share of people who must move, and a third of the usual reach or one cell width.

    Long intervals get proportionally more movement. Where snapshots are missing from a series with
    a rhythm, and that rhythm recovers hidden outages best, the chain passes through its estimates.

    Examples
    --------
    >>> import cgmviz as cg
    >>> walk = [[9, 0, 0, 0, 0], [0, 9, 0, 0, 0], [0, 0, 9, 0, 0], [0, 0, 0, 9, 0], [0, 0, 0, 0, 9]]
    >>> cg.Auto().choose(cg.Snapshots(walk, range(5), cg.Space.grid(1, 5))).method.name
    'CTMC'
    """

    key = "auto"
    name = "Auto"
    summary = "The best CGM for this data, chosen by hiding snapshots and trying to recover them."
    colour = "#cc79a7"
    takes_outside = True

    def choose(self, data: Snapshots) -> Selection:
        """The `method` that `data` gets, the `reason`, and the `trials` behind it."""
        return select(_as_series(data))

    def default(self, data: Snapshots) -> Selection:
        """The chain that the others must beat. It takes no solve, so it can stand in meanwhile."""
        return default_of(_as_series(data), "while it chooses")

    def solve(self, pair: Pair) -> Interpolation:
        """Interpolate between two histograms, with the default chain."""
        selection = default_for((pair.a, pair.b), pair.space)
        return _noted(selection.method.solve(pair), selection.reason)

    def solve_series(self, data: Snapshots) -> Reconstruction:
        """Choose, and interpolate through the series."""
        return self.follow(self.choose(data), data)

    def follow(self, selection: Selection, data: Snapshots) -> Reconstruction:
        """The series that results from what `choose` or `default` gave for `data`."""
        whole = data if selection.rhythm is None else _with_estimates(data, selection.rhythm.gaps)
        inner = selection.method.solve_series(whole)._solve
        solve = partial(_interval, data, whole.timeline.offsets, inner, selection.reason)
        series = Reconstruction(data, solve, [selection.reason])
        series.method = self
        return series


def _as_series(data: Snapshots) -> Snapshots:
    require(data, Snapshots, "data", "Snapshots(counts, times, space)")
    if len(data.times) < 2:
        raise InputError("Auto needs two snapshots, but the data has one. Add a second time.")
    return data


def _with_estimates(data: Snapshots, gaps: dict[int, tuple[Floats, Floats]]) -> Snapshots:
    parts = [(data.timeline.offsets, data.counts)]
    for knots, estimates in gaps.values():
        stride = len(knots) // _MOST_STAGES + 1
        parts.append((knots[stride - 1 :: stride], estimates[stride - 1 :: stride]))
    offsets, counts = (np.concatenate(column) for column in zip(*parts, strict=True))
    order = np.argsort(offsets)
    return Snapshots(counts[order], offsets[order], data.space)


def _interval(
    data: Snapshots, knots: Floats, solve: Callable[[int], Interpolation], reason: str, k: int
) -> Interpolation:
    """Interval k of `data`, where `solve` gives each of the intervals between `knots`."""
    first, last = np.searchsorted(knots, data.timeline.offsets[k : k + 2]).tolist()
    stages = []
    for index in range(first, last):
        with progress.part(index - first, last - first):
            stages.append(solve(index))
    if len(stages) == 1:
        return _noted(stages[0], reason)
    ts = (knots[first : last + 1] - knots[first]) / (knots[last] - knots[first])
    result = Stages(pair_at(data, k), stages, ts)
    result.notes = (f"Snapshots estimated from the rhythm in this gap: {len(stages) - 1}.",)
    return _noted(result, reason)


def _noted(result: Interpolation, reason: str) -> Interpolation:
    result.notes = (reason, *result.notes)
    return result
