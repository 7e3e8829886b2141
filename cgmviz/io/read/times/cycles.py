"""Times that start again, as hours do at midnight. The file's own order says where."""

import numpy as np
import pandas as pd

from cgmviz.arrays import Bools, Floats, Ints
from cgmviz.io.read.options import Reading
from cgmviz.io.read.questions import Ambiguous, one_of
from cgmviz.io.read.times.parsing import Times

_PERIODS = {"hour": 24, "weekday": 7, "month": 12, "quarter": 4, "week": 52}
# If starting again would make the series this many times as long, the file is merely unsorted.
_UNSORTED = 3


def period_of(times: Times) -> float:
    """The length of a cycle, or 0. Days and plain numbers start again after their largest."""
    if times.unit not in (*_PERIODS, "day", ""):
        return 0
    largest = times.values.max() + (times.values.min() == 0 and times.unit not in _PERIODS)
    period = _PERIODS.get(times.unit, largest) + (times.unit == "week" and largest == 53)
    if times.unit == "hour" and 1 <= times.values.min() < 2 and 12 <= largest < 13:
        period = 12  # The clock has no am and pm.
    return float(period if np.ptp(times.values) < period <= 366 else 0)


def cycles(
    times: Times, labels: list[str], reading: Reading, rows: tuple[Ints, Ints] | None = None
) -> Floats:
    """For each label, how often the times have started again before it.

    `rows` has each row's label and the series that it is in. Without it, the labels are in turn.
    """
    period, turns = period_of(times), np.zeros(len(labels))
    if not period:
        return turns
    ranks, values = pd.factorize(times.values.to_numpy(), sort=True)
    if told := list(map(str, reading.options.time_order or ())):
        order = np.argsort([told.index(label) if label in told else -1 for label in labels])
        turns[order[1:]] = np.cumsum(np.diff(ranks[order]) < 0)
        return turns
    label, series = rows or (np.arange(len(labels)), np.zeros(len(labels), np.intp))
    spans = np.append(np.ptp(values), period - np.diff(values))
    start = int(np.argmin(np.where(_starts(ranks[label], series, len(values)), spans, np.inf)))
    if start == 0 or spans[start] >= _UNSORTED * spans[0]:
        return turns
    rising = [labels[at] for at in np.argsort(ranks)]
    in_turn = [labels[at] for at in np.argsort((ranks - start) % len(values))]
    named = times.unit in _PERIODS
    tie = -1e-9 if period == 12 and times.unit == "hour" else 1e-9  # H10, H11, H12, H1 … H9
    if spans[start] > spans[0] + tie or not named:
        if (in_turn == sorted(in_turn)) if named else spans[start] > spans[0] / 2:  # H10, H2
            return turns
        ways = {f"From {way[0]} to {way[-1]}": way for way in (in_turn, rising)}
        cause = f"In the file, the {times.unit or 'time'} {rising[0]} follows {rising[-1]}."
        raise Ambiguous(cause, "In what order do the times come?", one_of("time_order", ways))
    reading.note(
        f"In the file {rising[0]} follows {rising[-1]}, so it became {values[0] + period:g}."
    )
    return np.asarray(ranks < start, dtype=float)


def _starts(ranks: Ints, series: Ints, size: int) -> Bools:
    """The ranks from which every series runs round in one direction, if it is not sorted."""
    rows = pd.DataFrame({"series": series, "rank": ranks}).drop_duplicates()
    rows["next"] = rows.groupby("series")["rank"].shift(-1)
    before, after = rows[["rank", "next"]].dropna().to_numpy(np.intp).T
    # A start between a step's two ends turns that step round.
    opened, closed = (np.bincount(end + 1, minlength=size + 1)[:size] for end in (before, after))
    backward = (after < before).sum() + np.cumsum(opened - closed)
    fits = (backward == 0) | ((backward == len(before)) & (size > 2))
    return np.asarray(fits & ~fits[0])


def counted_on(times: Times, turns: Floats) -> Times:
    return Times(times.values + period_of(times) * turns, times.unit) if turns.any() else times


def warn_of_wrapping(times: Times, reading: Reading) -> None:
    """With no order in the file, 23:00 and 00:00 may be the ends of one day, or an hour apart."""
    period = period_of(times) * (times.unit in ("hour", "week", "month"))
    if period and not reading.options.time_order:
        values = np.unique(times.values)
        if np.diff(values).max(initial=0) > period / 2 and np.ptp(values) >= period * 7 / 8:
            reading.warn(
                f"The {times.unit}s have no dates, so the smallest comes first. If they start "
                "again within the series, write their dates, or pass `time_order`.",
                {},
            )
