"""Journeys drawn from a solved model."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from cgmviz.arrays import Floats, Ints, as_floats, as_whole
from cgmviz.errors import InputError
from cgmviz.lazy import cached_property
from cgmviz.model import Space, Timeline, earth
from cgmviz.model.alignment import cell_positions
from cgmviz.solver.transport.lines import crossings
from cgmviz.solver.walks.base import Moves, Walk, choose

# A hop is shown as a glide that begins and ends this share of its trip from its true moment.
_GLIDE = 0.02
# Paths are held in memory whole, and a chain may make tens of moves on each.
_MOST_PATHS = 5_000_000


class Legs(NamedTuple):
    """Person `path[k]` goes straight from `origin[k]` to `destination[k]` between two times."""

    path: Ints
    departs: Floats
    arrives: Floats
    origin: Ints
    destination: Ints

    def shifts(self, space: Space) -> Floats:
        """How far each goes in x and y, by the short way round the Earth."""
        shifts = space.centres[self.destination] - space.centres[self.origin]
        if earth.is_geographic(space.crs):
            shifts[:, 0] -= 360 * np.round(shifts[:, 0] / 360)
        return shifts


@dataclass(frozen=True, eq=False, repr=False)
class Paths:
    """Inferred journeys: an exact random sample of the people in a result.

    Attributes
    ----------
    space : Space
        The cells.
    start : ndarray of int, shape (count,)
        The position of each path's first cell.
    hops : Moves
        The arrays `path`, `time` and `cell`, sorted by path and then time. Times count intervals:
        2.25 is a quarter of the way from snapshot 2 to snapshot 3.
    people : float
        How many people each path stands for, counted in the first total.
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

        A path rests at the centre of its cell, and glides over a short time round each hop.
        """
        legs = self.legs
        done = np.clip((self._in_intervals(t) - legs.departs) / (legs.arrives - legs.departs), 0, 1)
        travelled = [
            np.bincount(legs.path, done * shift, len(self)) for shift in legs.shifts(self.space).T
        ]
        return np.asarray(self.space.centres[self.start] + np.column_stack(travelled))

    def to_dataframe(self) -> pd.DataFrame:
        """The columns `path`, `time` and `cell` (its id): a row for each start and each move."""
        starts = Moves(np.arange(len(self)), np.zeros(len(self)), self.start)
        path, time, cell = _by_path(Moves.joined([starts, self.moves]))
        ids = np.array(self.space.ids, dtype=object)
        return pd.DataFrame({"path": path, "time": self.times_of(time), "cell": ids[cell]})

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
        last = 0 if self.timeline is None else len(self.timeline.times) - 2
        return np.minimum(np.floor(self.hops.time), last)

    @cached_property
    def legs(self) -> Legs:
        """The hops as straight movements, which may overlap in time and then add up."""
        path, time, cell = self.hops
        first = np.diff(path, prepend=-1) != 0
        origin = np.where(first, self.start[path], np.roll(cell, 1))
        glide = 1 if self.straight else _GLIDE * (self.arrives - self.departs)
        departs = np.maximum(time - glide, self.departs)
        return Legs(path, departs, np.minimum(time + glide, self.arrives), origin, cell)

    @cached_property
    def moves(self) -> Moves:
        """Every change of cell: the hops, or the cells that straight journeys pass through."""
        if not self.straight:
            return self.hops
        legs = self.legs
        leg, t, cell = crossings(self.space.positions, legs.origin, legs.destination)
        return Moves(legs.path[leg], legs.departs[leg] + t, cell)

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


class Draw(NamedTuple):
    """What a caller asked `paths` for."""

    size: int
    seed: int
    moving: bool
    origins: Any
    destinations: Any

    def of(
        self, walk: Walk, counts: Floats, space: Space, straight: bool, timeline: Timeline | None
    ) -> Paths:
        """Paths of `walk` for people who start as `counts`."""
        if (size := as_whole(self.size, "count", 1)) > _MOST_PATHS:
            raise InputError(f"count is limited to {_MOST_PATHS:,}, but got {size:,}. Draw fewer.")
        rng = np.random.default_rng(as_whole(self.seed, "seed", 0))
        if self.origins is not None:
            counts = counts * _indicator(space, self.origins, "origins")
        if self.destinations is not None:
            region = _indicator(space, self.destinations, "destinations")
            counts, walk = counts * walk.pull(region), walk.ending(region)
        if self.moving:
            counts = counts * walk.moving
        start = choose(counts[None], np.zeros(size if counts.any() else 0, np.intp), rng)
        hops = walk.sample(start, np.full(len(start), bool(self.moving)), rng)
        order = np.argsort(hops.path, kind="stable")
        each, trips = float(counts.sum() / size), np.array([hops.departs, hops.arrives])[:, order]
        return Paths(space, start, hops.moves.taken(order), each, straight, timeline, trips)


def _indicator(space: Space, cells: Any, name: str) -> Floats:
    chosen = cell_positions(space, [cells] if np.ndim(cells) == 0 else cells, name)
    return np.isin(np.arange(space.size), chosen).astype(float)


def _by_path(moves: Moves) -> Moves:
    return moves.taken(np.argsort(moves.path, kind="stable"))
