"""Errors of candidate chains on a few snapshots, each estimated from all the others."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import product

import numpy as np
import pandas as pd

from cgmviz import parallel
from cgmviz.arrays import Floats
from cgmviz.errors import ConvergenceError, InputError
from cgmviz.evaluation.metrics import against_observed, misplaced_share
from cgmviz.methods.base import Method
from cgmviz.methods.baselines.linear import Blend, Linear
from cgmviz.methods.chains.clock import Clocked, Pace
from cgmviz.methods.chains.ctmc import CTMC
from cgmviz.methods.chains.gravity import Gravity
from cgmviz.methods.chains.outside import with_states
from cgmviz.methods.duration import TripDuration
from cgmviz.methods.pair import MAX_ITERATIONS, TOLERANCE, Pair
from cgmviz.methods.registry import format_method
from cgmviz.methods.result import Interpolation
from cgmviz.model import Snapshots
from cgmviz.model.timeline import spread_out

Candidate = CTMC | Gravity

# The number of trials falls from the most to the fewest as the cells multiply.
_MOST_TRIALS, _FEWEST_TRIALS, _CELL_TRIALS = 12, 4, 24_000
# A clock looks at two snapshots on each side, so the blend needs no more.
_BLEND_TRIALS, _CLOCK_REACH = 24, 2
# Missing counts are estimated again for each trial, which is quick from this many on each side.
_REFILL_REACH = 6
# A candidate replaces the default if it cuts the error by this share, divided by the number of
# trials: one lucky trial proves little.
_WORTH_A_CHANGE = 0.2
# A trial is solved to this share of the blend's error. Its frame is then off by a tenth of that.
_PRECISION = 0.01


@dataclass(frozen=True)
class ClockedBlend(Clocked):
    """The linear blend on a clock: it takes no solve, and stands in for a chain that is like it."""

    key = "linear"
    name = Linear.name
    takes_outside = True
    parameters = tuple(one for one in CTMC.parameters if one.name == "clock")

    def solve(self, pair: Pair) -> Interpolation:
        return Blend(with_states(pair))


BLEND = ClockedBlend()


class Trials:
    """The `hidden` positions, busiest first, and the errors that have been measured on them.

    Trials for the blend alone cost little, so with `blend_only` there are more of them.
    """

    def __init__(self, data: Snapshots, blend_only: bool = False) -> None:
        every = range(len(data.times))
        observed, gaps = ~data.estimated, set(data.timeline.gaps)
        known = [h for h in every[1:-1] if data.counts[h, observed[h]].any()]
        count = int(np.clip(_CELL_TRIALS // data.space.size, _FEWEST_TRIALS, _MOST_TRIALS))
        count, reach = (_BLEND_TRIALS, _CLOCK_REACH) if blend_only else (count, len(data.times))
        if data.estimated.any():
            reach = _REFILL_REACH
        # The errors beside a gap would drown those of the ordinary intervals.
        hidden = spread_out([h for h in known if not {h - 1, h} & gaps] or known, count)
        # Chains differ most where most changes.
        self.hidden = sorted(hidden, key=lambda h: -misplaced_share(*data.counts[[h - 1, h + 1]]))
        self.unsolved: set[Method] = set()
        self._data, self._tolerance = data, TOLERANCE
        self._errors: dict[Method, dict[int, float]] = {}
        self._others = {
            h: data.select([k for k in every if 0 < abs(k - h) <= reach], refill=True)
            for h in hidden
        }
        if hidden:
            self.run([BLEND])
            self._tolerance = max(_PRECISION * self.mean(BLEND), TOLERANCE)

    def run(self, methods: Sequence[Clocked], count: int | None = None) -> None:
        """Measure each method on the first `count` trials, where that is still to do."""
        # One solve serves every duration.
        waiting: defaultdict[tuple[Clocked, int], list[TripDuration]] = defaultdict(list)
        for method, h in product(methods, self.hidden[:count]):
            if h not in self._errors.setdefault(method, {}) and method not in self.unsolved:
                waiting[replace(method, duration=1.0), h].append(method.duration)
        tasks = [
            (self._spanning(method, h), durations, self._others[h], self._data.times[h])
            for (method, h), durations in waiting.items()
        ]
        found = parallel.map_tasks(partial(_estimate, self._tolerance), tasks)
        for (method, h), estimates in zip(waiting, found, strict=True):
            for (clock, duration), counts in estimates.items():
                tried = replace(method, clock=clock, duration=duration)
                errors = self._errors.setdefault(tried, {})
                if counts is None:
                    self.unsolved.add(tried)
                    errors[h] = np.inf
                else:
                    errors[h] = misplaced_share(*against_observed(counts, self._data, h))

    def mean(self, method: Method, count: int | None = None) -> float:
        """The mean error on the first `count` trials: infinite if one could not be solved."""
        if method in self.unsolved:
            return np.inf
        return float(np.mean([self._errors[method][h] for h in self.hidden[:count]]))

    @property
    def margin(self) -> float:
        """The share by which a challenger must cut the error."""
        return _WORTH_A_CHANGE / len(self.hidden)

    def met(self, method: Method) -> int:
        """How many trials the method has met."""
        return len(self._errors[method])

    def table(self) -> pd.DataFrame:
        """A row for each method, and a column for each hidden time."""
        rows = {format_method(method): errors for method, errors in self._errors.items()}
        table = pd.DataFrame.from_dict(rows, orient="index").reindex(rows, columns=self.hidden)
        return table.set_axis(self._data.times[self.hidden], axis=1).sort_index(axis=1)

    def _spanning(self, method: Clocked, position: int) -> Clocked:
        """A trial spans two intervals, in which people move more often than in one."""
        if not isinstance(method, Candidate):
            return method
        line = self._data.timeline
        length = (line.offsets[position + 1] - line.offsets[position - 1]) / line.step
        return replace(method, q=method.q * float(length), per="interval")


def _estimate(
    tolerance: float, task: tuple[Clocked, list[TripDuration], Snapshots, object]
) -> dict[tuple[str, TripDuration], Floats | None]:
    """The counts at a time by clock and duration: None if the solve fails or is refused."""
    method, durations, others, time = task
    series, (k, t) = method.solve_series(others), others.timeline.locate(time)
    series.limits = tolerance, MAX_ITERATIONS
    ts = {method.clock: t}
    if method.clock == "uniform" and len(others.times) > 2:
        ts["smooth"] = float(Pace(others, k)(np.array([t]))[0])
    try:
        solved = series.interval(k)
    except (ConvergenceError, InputError):
        return dict.fromkeys(product([method.clock], durations))
    estimates: dict[tuple[str, TripDuration], Floats | None] = {}
    for duration in durations:
        frames = (solved if duration == 1 else solved.with_duration(duration)).frames(
            [*ts.values()]
        )
        estimates |= dict(zip(product(ts, [duration]), frames, strict=True))
    return estimates
