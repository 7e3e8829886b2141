"""The lines that journeys draw on the map."""

from typing import Any, NamedTuple

import numpy as np

from cgmviz.arrays import Floats, Ints
from cgmviz.methods.flows import OUTSIDE
from cgmviz.model import Space, earth
from cgmviz.solver.walks.base import Hops, ratio


class Track(NamedTuple):
    """Person `path[k]` is at `xy[k]`, in the CRS, at `time[k]`; sorted by both.

    Between two such points they go straight, at a steady pace. `cell[k]` is the cell in whose
    centre a move begins or ends, and -1 at a bend on its way.
    """

    path: Ints
    time: Floats
    xy: Floats
    cell: Ints

    def places(self, paths: Ints, now: float) -> Floats:
        """Where these paths are, which must be on the map `now`."""
        first, beyond = np.searchsorted(self.path, [paths, paths + 1])
        passed = np.append(0, np.cumsum(self.time <= now))
        behind = first + passed[beyond] - passed[first] - 1
        ahead = np.minimum(behind + 1, beyond - 1)
        done = ratio(now - self.time[behind], self.time[ahead] - self.time[behind])
        return np.asarray(self.xy[behind] + done[:, None] * (self.xy[ahead] - self.xy[behind]))


def trace(space: Space, start: Ints, hops: Hops, glide: float, end: float, jumps: bool) -> Track:
    """The track until the time `end` of people who make `hops`, which are sorted by path."""
    origin, (begins, ends) = hops.moves.origins(start), _glides(hops, glide)
    on_map = np.minimum(origin, hops.cell) != OUTSIDE
    if jumps:
        line, done, xy = space.network.ways(origin[on_map], hops.cell[on_map]).track()
    else:
        line, xy = space.network.courses(origin[on_map], hops.cell[on_map])
        done = _shares_of_length(line, xy)
    hop = np.flatnonzero(on_map)[line]
    cell = np.where(np.diff(hop, prepend=-1) != 0, origin[hop], -1)
    cell = np.where(np.diff(hop, append=-1) != 0, hops.cell[hop], cell)
    moving = Track(hops.path[hop], begins[hop] + done * (ends - begins)[hop], xy, cell)

    # A track begins and ends with the series, or at a gate.
    gate = np.maximum(origin, hops.cell)
    entries, exits = (
        _points(space, hops.path, hops.time, np.where(side == OUTSIDE, gate, OUTSIDE))
        for side in (origin, hops.cell)
    )
    first, last = (
        _points(space, np.arange(len(start)), np.full(len(start), time), cells)
        for time, cells in ((0.0, start), (end, hops.moves.ends(start)))
    )
    parts = zip(first, entries, moving, exits, last, strict=True)
    columns: list[Any] = [np.concatenate(column) for column in parts]
    order = np.argsort(columns[0], kind="stable")
    track = Track(*(column[order] for column in columns))
    if earth.is_geographic(space.crs):
        turns = np.cumsum(np.round(np.diff(track.xy[:, 0], prepend=0) / 360))
        track.xy[:, 0] -= 360 * (turns - turns[np.searchsorted(track.path, track.path)])
    return track


def _points(space: Space, path: Ints, time: Floats, cell: Ints) -> Track:
    inside = cell != OUTSIDE
    return Track(path[inside], time[inside], space.centres[cell[inside]], cell[inside])


def _glides(hops: Hops, share: float) -> tuple[Floats, Floats]:
    """When each hop begins and ends: inside its trip, and never while another is under way."""
    reach = share * (hops.arrives - hops.departs)
    begins = np.maximum(hops.time - reach, hops.departs)
    ends = np.minimum(hops.time + reach, hops.arrives)
    clash = np.flatnonzero((np.diff(hops.path) == 0) & (ends[:-1] > begins[1:]))
    midway = (hops.time[clash] + hops.time[clash + 1]) / 2
    ends[clash] = begins[clash + 1] = midway.clip(begins[clash + 1], ends[clash])
    return begins, ends


def _shares_of_length(line: Ints, xy: Floats) -> Floats:
    """How far along its line each point lies."""
    steps = np.hypot(*np.diff(xy, axis=0, prepend=xy[:1]).T) * (np.diff(line, prepend=-1) == 0)
    along = np.cumsum(ratio(steps, np.bincount(line, steps)[line]))
    return np.asarray(np.clip(along - along[np.searchsorted(line, line)], 0, 1))
