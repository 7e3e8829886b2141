"""Journeys drawn from a solved model."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, NamedTuple, Protocol

import numpy as np
import pandas as pd

from cgmviz.arrays import Floats, Ints, as_floats, as_whole
from cgmviz.errors import InputError
from cgmviz.lazy import cached_property
from cgmviz.methods.flows import OUTSIDE, as_positions, ids_of, indicator
from cgmviz.methods.tracks import Track, trace
from cgmviz.model import Space, Timeline
from cgmviz.solver.transport.convoys import ASIDE, staggered
from cgmviz.solver.walks.base import Hops, Moves, Walk, choose

# A hop is shown as a glide that begins and ends this share of its trip from its true moment.
_GLIDE = 0.02
# Paths are held in memory whole, and a chain may make tens of moves on each.
_MOST_PATHS = 5_000_000


@dataclass(frozen=True, eq=False, repr=False)
class Paths:
    """Inferred journeys: an exact random sample of the people in a result.

    Attributes
    ----------
    space : Space
        The cells.
    start : ndarray of int, shape (count,)
        The position of each path's first cell. Here and below, -1 is the outside.
    hops : Moves
        The arrays `path`, `time` and `cell`, sorted by path and then time. Times count intervals:
        2.25 is a quarter of the way from snapshot 2 to snapshot 3.
    people : float
        How many people each path stands for, counted in the first total of a closed space.
    straight : bool
        Whether a hop is a journey at constant speed that takes its whole interval.
    timeline : Timeline or None
        The times of a series. Between two snapshots alone, time is t from 0 to 1.
    departs, arrives : ndarray
        For each hop, the times at which the trip that it is part of begins and ends.
    """

    space: Space
    start: Ints
    hops: Moves
    people: float
    straight: bool
    timeline: Timeline | None
    trips: Floats | None = None
    jumps: bool = False

    def __len__(self) -> int:
        return len(self.start)

    def __repr__(self) -> str:
        movers = len(np.unique(self.hops.path))
        return f"Paths({len(self):,} of {self.people:,.3g} people each, {movers:,} of them moving)"

    def cells_at(self, t: Any) -> Ints:
        """Each path's cell at time `t`, as positions in the space, with shape (count,)."""
        return self.moves.cells_at(self._in_intervals(t), self.start)

    def positions_at(self, t: Any) -> Floats:
        """Each path's x and y at time `t`, in the units of the CRS, with shape (count, 2).

        A path rests at the centre of its cell, and glides over a short time round each hop. While
        it is outside the map, both are NaN.
        """
        now, places = self._in_intervals(t), np.full((len(self), 2), np.nan)
        inside = np.flatnonzero(self.hops.cells_at(now, self.start) != OUTSIDE)
        places[inside] = self._track.places(inside, now)
        return places

    def track(self, glide: float = _GLIDE) -> Track:
        """The lines that the paths draw, round barriers and along routes, while on the map.

        A hop is spread over up to the share `glide` of its trip to either side of its moment, but
        never into the next hop, so no corner is cut. A line that crosses 180° goes on beyond it.
        """
        hops, glide = Hops(*self.hops, self.departs, self.arrives), 1 if self.straight else glide
        return trace(
            self.space, self.start, hops, glide, self._intervals, self.jumps or self.straight
        )

    def to_dataframe(self) -> pd.DataFrame:
        """The columns `path`, `time` and `cell` (its id): a row for each start and each move."""
        starts = Moves(np.arange(len(self)), np.zeros(len(self)), self.start)
        path, time, cell = _by_path(Moves.joined([starts, self.moves]))
        return pd.DataFrame(
            {"path": path, "time": self.times_of(time), "cell": ids_of(cell, self.space)}
        )

    def times_of(self, intervals: Floats) -> Any:
        """Times that count intervals, as times of the data's own kind."""
        if (line := self.timeline) is None:
            return intervals
        elapsed = np.interp(intervals, np.arange(len(line.offsets)), line.offsets)
        return line.times[0] + (pd.to_timedelta(elapsed, unit="s") if line.dated else elapsed)

    @cached_property
    def departs(self) -> Floats:
        return self._interval if self.trips is None else np.fmax(self.trips[0], self._interval)

    @cached_property
    def arrives(self) -> Floats:
        end = self._interval + 1
        return end if self.trips is None else np.fmin(self.trips[1], end)

    @property
    def _interval(self) -> Floats:
        return np.minimum(np.floor(self.hops.time), self._intervals - 1)

    @property
    def _intervals(self) -> int:
        return 1 if self.timeline is None else len(self.timeline.times) - 1

    @cached_property
    def _track(self) -> Track:
        return self.track()

    @cached_property
    def moves(self) -> Moves:
        """Every change of cell: the hops, or the cells that straight journeys pass through."""
        if not self.straight:
            return self.hops
        ways = self.space.network.ways(self.hops.origins(self.start), self.hops.cell)
        # As in the frames, half keep to each side of their way, and all are strung out along it.
        sides = [Moves(*ways.steps(aside)) for aside in (ASIDE, -ASIDE)]
        halves = [side.taken(side.path % 2 == half) for half, side in enumerate(sides)]
        hop, t, cell = _by_path(Moves.joined(halves))
        return Moves(self.hops.path[hop], self.departs[hop] + staggered(hop, t), cell)

    def _in_intervals(self, time: Any) -> float:
        if self.timeline is not None:
            return sum(self.timeline.locate(time))
        return float(as_shares_of_time([time])[0])


def as_shares_of_time(times: Any) -> Floats:
    """Checked values of t."""
    ts = as_floats(times, "t")
    if ts.ndim != 1 or not ((ts >= 0) & (ts <= 1)).all():
        raise InputError(f"Each t must be a number from 0 to 1, but got {times!r}.")
    return ts


class Travel(Protocol):
    """How the people of a result get about."""

    straight: bool
    jumps: bool

    @property
    def space(self) -> Space: ...


class Draw(NamedTuple):
    """What a caller asked `paths` for."""

    size: int
    seed: int
    moving: bool
    origins: Any
    destinations: Any

    def of(self, walk: Walk, counts: Floats, travel: Travel, timeline: Timeline | None) -> Paths:
        """Paths of `walk` for people who start as `counts`."""
        if (size := as_whole(self.size, "count", 1)) > _MOST_PATHS:
            raise InputError(f"count is limited to {_MOST_PATHS:,}, but got {size:,}. Draw fewer.")
        rng = np.random.default_rng(as_whole(self.seed, "seed", 0))
        space, ends = travel.space, {"origins": self.origins, "destinations": self.destinations}
        regions = (
            cells if cells is None else indicator(space, cells, name)
            for name, cells in ends.items()
        )
        walk, counts = conditioned(walk, counts, *regions)
        if self.moving:
            counts = counts * walk.moving
        start = choose(counts[None], np.zeros(size if counts.any() else 0, np.intp), rng)
        hops = walk.sample(start, np.full(len(start), bool(self.moving)), rng)
        order = np.argsort(hops.path, kind="stable")
        each, trips = float(counts.sum() / size), np.array([hops.departs, hops.arrives])[:, order]
        moves = hops.moves._replace(cell=as_positions(hops.cell, space)).taken(order)
        start = as_positions(start, space)
        return Paths(space, start, moves, each, travel.straight, timeline, trips, travel.jumps)


def conditioned(
    walk: Walk, mass: Floats, first: Floats | None, last: Floats | None
) -> tuple[Walk, Floats]:
    """The walk and mass of people weighted by `first` at their start, and `last` at their end.

    The weights' last value is the outside's, which may be two of the walk's states or none.
    """
    state = np.arange(len(mass))
    if first is not None:
        mass = mass * first.take(state, mode="clip")
    if last is not None:
        last = last.take(state, mode="clip")
        mass, walk = mass * walk.pull(last), walk.ending(last)
    return walk, mass


def _by_path(moves: Moves) -> Moves:
    return moves.taken(np.argsort(moves.path, kind="stable"))
