"""Which snapshots a method sees, and which it is scored on."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from cgmviz.arrays import as_whole
from cgmviz.errors import InputError
from cgmviz.model import Snapshots
from cgmviz.model.timeline import spread_out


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


def to_hide(
    data: Snapshots, gap: int = 1, outage: int | None = None, most: int | None = None
) -> list[int]:
    """The positions to score: all that can be, or about `most` spread over the series.

    Outages are taken whole. A snapshot that was wholly estimated has no truth to score.

    >>> from cgmviz.model import Space
    >>> to_hide(Snapshots(np.ones((30, 1)), range(30), Space.grid(1, 1)), outage=3, most=6)
    [4, 5, 6, 16, 17, 18]
    """
    positions = _with_truth(data, _allowed(data, gap, outage))
    if most is None:
        return positions
    runs = [scored for _, scored in _runs(data, outage or 1, positions)]
    kept = spread_out(range(len(runs)), max(most // (outage or 1), 1))
    return [position for k in kept for position in runs[k]]


def folds(
    data: Snapshots, gap: int, outage: int | None, hidden: Sequence[int] | None
) -> Iterator[tuple[list[int], list[int]]]:
    """The positions of each visible series, and of the hidden snapshots that are scored from it."""
    allowed, count = _allowed(data, gap, outage), len(data.times)
    wanted: Sequence[Any] = allowed if hidden is None else np.ravel(hidden).tolist()
    if not wanted or not all(type(h) is int and h in allowed for h in wanted):
        raise InputError(
            f"hidden must list positions from {allowed[0]} to {allowed[-1]}, which have a snapshot "
            f"{gap} before and {gap} after, but got {repr(hidden)[:60]}."
        )
    wanted = _with_truth(data, sorted(set(wanted)))
    if outage is not None:
        for run, scored in _runs(data, outage, wanted):
            yield [*range(run.start), *range(run.stop, count)], scored
        return
    for first in range(2 * gap):
        if scored := [h for h in wanted if (h - gap) % (2 * gap) == first]:
            yield list(range(first, count, 2 * gap)), scored


def _allowed(data: Snapshots, gap: int, outage: int | None) -> range:
    if outage is not None:
        if gap != 1:
            raise InputError(
                "An outage leaves all other snapshots visible, and a gap thins them out, so give "
                f"only one of the two, but got gap={gap!r} and outage={outage!r}."
            )
        if (count := len(data.times)) < as_whole(outage, "outage", 1) + 2:
            raise InputError(
                f"To hide {outage} in a row with a snapshot on each side, at least {outage + 2} "
                f"are needed, but the data has {count}. Use a shorter outage, or add snapshots."
            )
    return scorable(data, gap)


def _with_truth(data: Snapshots, positions: Sequence[int]) -> list[int]:
    observed = ~data.estimated
    if not (kept := [h for h in positions if data.counts[h, observed[h]].any()]):
        raise InputError(
            "None of the snapshots to hide has an observed count above 0, and estimates are never "
            "scored as truth. Hide others, or use smaller cells if each block has a missing one."
        )
    return kept


def _runs(data: Snapshots, length: int, wanted: list[int]) -> Iterator[tuple[range, list[int]]]:
    """Runs that cover `wanted`, each with those of its snapshots that no earlier run has scored."""
    covered = 0
    for position in wanted:
        if position >= covered:
            start = min(position, len(data.times) - 1 - length)
            run = range(start, start + length)
            yield run, _with_truth(data, range(max(start, covered), run.stop))
            covered = run.stop
