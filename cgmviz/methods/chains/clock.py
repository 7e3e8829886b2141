"""When, within each interval, people are on their way: trip duration and clocks."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np

from cgmviz import progress
from cgmviz.arrays import Floats, Ints, shares_of
from cgmviz.errors import InputError
from cgmviz.methods.base import Method
from cgmviz.methods.baselines.pchip import monotone_cubic
from cgmviz.methods.chains.outside import with_states
from cgmviz.methods.compound import Wave, Waves
from cgmviz.methods.duration import TripDuration, as_duration
from cgmviz.methods.pair import Pair
from cgmviz.methods.parameters import Choice, Duration
from cgmviz.methods.result import Interpolation
from cgmviz.methods.series import Reconstruction, solve_pair
from cgmviz.model import Snapshots

Solver = Callable[[Pair], Interpolation]

DURATION = Duration(
    "duration",
    "Trip duration",
    "How long a trip takes. In the paper everyone who moves is on the way for the whole interval "
    "between two snapshots. With shorter trips people leave at different times, as commuters do. "
    "Who goes where stays the same.",
)
CLOCK = Choice(
    "clock",
    "Clock",
    "When people move within an interval of a series. Uniform: at a steady pace. Smooth: the pace "
    "follows how fast the snapshots before and after change, so a rush hour builds up and dies "
    "down. Local: as smooth, and each cell also changes early or late, as its own counts suggest. "
    "With only two snapshots all three are the same.",
    {word: word for word in ("uniform", "smooth", "local")},
)

# Each wave takes at least this much of every cell's change, so that neither is ever empty.
_LEAST = 0.1
# As many halvings as a float has bits.
_BISECTIONS = 53


@dataclass(frozen=True)
class Clocked(Method):
    """A method that can follow the pace of a series. Every clock meets the same snapshots."""

    clock: str = field(default="uniform", kw_only=True)
    duration: TripDuration = field(default=1.0, kw_only=True)

    def __post_init__(self) -> None:
        CLOCK.format(self.clock)
        as_duration(self.duration)

    def timed(self, result: Interpolation) -> Interpolation:
        """A solved pair, with this method's trip duration. Every solve ends with this."""
        return result.with_duration(self.duration)

    def solve_series(self, data: Snapshots) -> Reconstruction:
        if self.clock == "uniform" or len(data.times) == 2:
            return super().solve_series(data)
        self.check(data.space)
        solvers = self.solver_for(data), self._exact_solver(data)
        return Reconstruction(
            data, partial(_interval, partial(_on_clock, self.clock, *solvers), data)
        )

    def _exact_solver(self, data: Snapshots) -> Solver | None:
        """The same solver with no noise model, if it has one."""
        return None


def _interval(
    solve: Callable[["Pace", Pair], Interpolation], data: Snapshots, k: int
) -> Interpolation:
    return solve_pair(partial(solve, Pace(data, k)), data, k)


def _on_clock(
    clock: str, solve: Solver, solve_exactly: Solver | None, pace: "Pace", pair: Pair
) -> Interpolation:
    if clock == "smooth":
        return _paced(solve(pair), pace)
    fitted = None
    try:
        if solve_exactly is None:
            return _in_waves(pair, pace, solve)
        # The noise model speaks of whole counts, so it is fitted before they are split.
        with progress.part(0, 2):
            fitted = solve(pair)
        a, b = fitted._shares(np.array([0.0, 1.0])) * np.array(fitted.totals)[:, None]
        with progress.part(1, 2):
            return _in_waves(replace(pair, a=a, b=b), pace, solve_exactly).as_timing_of(fitted)
    except InputError:
        # If the fault is the whole pair's, this raises it again, with the pair's own figures.
        result = _paced(fitted or solve(pair), pace)
    result.notes += (
        "The chain cannot carry the early and the late movers separately, as the local clock "
        "needs, so this interval runs on the smooth clock.",
    )
    return result


def _paced(result: Interpolation, pace: "Pace") -> Interpolation:
    return Waves(result.pair, [Wave(1.0, result, pace)]).as_timing_of(result)


class Pace:
    """The smooth clock of interval k: a monotone cubic through the cumulative L1 change.

    >>> import cgmviz as cg
    >>> data = cg.Snapshots([[8, 0], [8, 0], [0, 8], [0, 8]], [0, 1, 2, 3], cg.Space.grid(1, 2))
    >>> Pace(data, 1)(np.array([0, 0.25, 0.5, 1])).round(3)
    array([0.   , 0.156, 0.5  , 1.   ])
    """

    def __init__(self, data: Snapshots, k: int) -> None:
        # Past the ends of the series the change is taken to go on steadily. Extending the curve's
        # bend, as PCHIP does, goes badly wrong when snapshots are far apart.
        ends = (int(k == 0), int(k == len(data.times) - 2))
        near, offsets = slice(max(k - 1, 0), k + 3), data.timeline.offsets
        times, counts = (
            (offsets[near] - offsets[k]) / (offsets[k + 1] - offsets[k]),
            data.counts[near],
        )
        # Where people enter and leave, a change in the total is movement too.
        shares = counts / (counts.sum() or 1) if data.space.network.outside else shares_of(counts)
        self._times = np.pad(times, ends, "reflect", reflect_type="odd")
        self._shares = np.pad(shares, (ends, (0, 0)), "reflect", reflect_type="odd")
        steps = np.abs(np.diff(self._shares, axis=0)).sum(axis=1)
        travelled = np.concatenate([[0], np.cumsum(steps)])
        # Between equal snapshots there is no change to pace.
        still = steps[1] < 1e-12
        self._done = self._times if still else (travelled - travelled[1]) / steps[1]

    def __call__(self, ts: Floats) -> Floats:
        """How much of the interval's change is done at each of `ts`."""
        done = np.clip(monotone_cubic(self._times, self._done, ts), 0, 1)
        return np.where((ts == 0) | (ts == 1), ts, done)

    def early(self, ts: Floats) -> Floats:
        return 1 - (1 - self(ts)) ** 2

    def late(self, ts: Floats) -> Floats:
        return self(ts) ** 2

    def halfway(self) -> Floats:
        """How much of its own change each cell has made when half of all change is done."""
        distinct = np.unique(self._done.round(9), return_index=True)[1]
        curves = monotone_cubic(self._done[distinct], self._shares[distinct], np.array([0, 0.5, 1]))
        made, whole = curves[1:] - curves[0]
        return np.asarray(np.divide(made, whole, out=np.full_like(made, 0.5), where=whole != 0))


def _in_waves(pair: Pair, pace: Pace, solve: Solver) -> Waves:
    """Split the people into an early and a late wave, each with a bridge of its own.

    With s the smooth clock, the waves run on 2s - s² and s², which average to s. Halfway, a cell
    that makes the share w of its change in the early wave has made ¼ + w / 2 of it.
    """
    whole = with_states(pair)
    first, last = whole.shares
    change, common = last - first, np.minimum(first, last)
    wanted = np.append(2 * pace.halfway() - 0.5, [0.5] * (len(change) - pair.space.size))
    early = _balanced(wanted, change, _parts(pair))
    clocks = (pace.early, pace.late)
    waves = []
    for index, (share, clock) in enumerate(zip((early, 1 - early), clocks, strict=True)):
        a, b = (common / 2 + share * (end - common) for end in (first, last))
        with progress.part(index, 2):
            waves.append(
                Wave(float(a.sum()), solve(replace(pair, a=a, b=b * a.sum() / b.sum())), clock)
            )
    result = Waves(pair, waves)
    result.totals = whole.totals
    return result


def _parts(pair: Pair) -> Ints:
    """A label for each state, which is the same for those that can exchange people."""
    network = pair.space.network
    if network.outside is None:
        return network.pieces
    gated, outside = network.gated_pieces[network.pieces], network.pieces.max() + 1
    return np.append(np.where(gated, outside, network.pieces), [outside] * 2)


def _balanced(wanted: Floats, change: Floats, part: Ints) -> Floats:
    """Shift the early shares of gaining against losing cells until as many arrive as leave."""
    wanted, shift = np.clip(wanted, _LEAST, 1 - _LEAST), np.zeros(part.max() + 1)
    for halving in range(1, _BISECTIONS + 1):
        early = np.clip(wanted + shift[part] * np.sign(change), _LEAST, 1 - _LEAST)
        shift -= np.sign(np.bincount(part, early * change)) * 0.5**halving
    return np.asarray(early)
