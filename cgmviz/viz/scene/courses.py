"""The lines along which dots go from cell to cell: round barriers, on routes, and off the map."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from cgmviz.arrays import Bools, Floats, Ints
from cgmviz.model import Space
from cgmviz.model.network.graphs import spans, values_at, weighted
from cgmviz.model.shapes import Shapes
from cgmviz.viz.scene.network import in_box, routes_in_box
from cgmviz.viz.scene.outlines import Outlines, per_space
from cgmviz.viz.scene.spots import spots

# People who cross the map's edge are seen for this many cell widths beyond it.
_BEYOND = 2.0


class Stops(NamedTuple):
    """Dot `dot[k]` is in `cell[k]` at `time[k]`; sorted by both. The outside is -1."""

    dot: Ints
    time: Floats
    cell: Ints

    @property
    def follows(self) -> Bools:
        """Whether a leg leads to each stop, from the one before."""
        return np.asarray(np.diff(self.dot, prepend=-1) == 0)


def courses(space: Space, stops: Stops, random: np.random.Generator) -> tuple[Ints, Floats, Floats]:
    """Each key's dot, time and point of the box, for dots that make these stops."""
    outside, first = stops.cell < 0, ~stops.follows
    gate = np.where(first, np.roll(stops.cell, -1), np.roll(stops.cell, 1))
    stops = stops._replace(cell=np.where(outside, gate, stops.cell))
    beyond = np.where(outside[:, None], _outwards(space)[stops.cell] if outside.any() else 0, 0)
    stops, given, ridden = _with_turns(space, stops)
    dot, time, cell = stops

    # A dot's spot within its cells drifts from one random place to another, or it would only
    # ever move along the grid.
    starts, ends = random.random((2, dot.max(initial=0) + 1, 2))
    done = spans(dot, stops.follows.astype(float))[1][:, None]
    places = spots(space, cell, starts[dot] + done * (ends - starts)[dot])
    hopped = stops.follows & given & np.roll(given, 1) & ~ridden & (cell != np.roll(cell, 1))
    corner = hopped & np.roll(hopped, -1)
    places, time = _rounded(places, corner), _rounded(time, corner)
    places = _clear_of_barriers(space, places, cell, stops.follows & ~ridden)
    places[given] += beyond
    if not ridden.any():
        return dot, time, places

    at, share, points = _rides(space, cell, np.flatnonzero(ridden))
    kept = np.flatnonzero(~(ridden & np.roll(ridden, -1)))
    order = np.argsort(np.append(kept, at - 0.5), kind="stable")
    # Getting on and off takes a part of the leg's time.
    on, off = (np.where(np.roll(ridden, step)[at], 0, 0.3) for step in (1, -1))
    times = time[at - 1] + (on + share * (1 - on - off)) * (time[at] - time[at - 1])
    return (
        np.append(dot[kept], dot[at])[order],
        np.append(time[kept], times)[order],
        np.vstack([places[kept], points])[order],
    )


def _with_turns(space: Space, stops: Stops) -> tuple[Stops, Bools, Bools]:
    """With the cells at which the quickest way turns, between stops that no link joins.

    Also says which of the stops were given, and which are reached on a route.
    """
    network, (dot, time, cell) = space.network, stops
    before, given = np.roll(cell, 1), np.ones(len(dot), dtype=bool)
    if network.plain:
        return stops, given, ~given
    first, second, lengths, *_ = network.routes
    legs = stops.follows & (before != cell)
    ridden = legs & (values_at(weighted(first, second, lengths, space.size), before, cell) > 0)
    far = np.flatnonzero(legs & (values_at(network.links(8), before, cell) == 0))
    if len(far) == 0:
        return stops, given, ridden
    ways = network.ways(before[far], cell[far])
    at, turns = far[ways.way], np.diff(ways.way, append=-1) == 0
    ridden[at[~turns]] = ways.ridden[~turns]
    at, share = at[turns], spans(ways.way, ways.costs)[1][turns]
    times = time[at - 1] + share * (time[at] - time[at - 1])
    return (
        Stops(
            np.insert(dot, at, dot[at]),
            np.insert(time, at, times),
            np.insert(cell, at, ways.end[turns]),
        ),
        np.insert(given, at, False),
        np.insert(ridden, at, ways.ridden[turns]),
    )


def _rounded(values: Floats, corner: Bools) -> Floats:
    """This turns a staircase of hops into a slope, and evens out their times."""
    values = values.copy()
    values[corner] = ((np.roll(values, 1, 0) + 2 * values + np.roll(values, -1, 0)) / 4)[corner]
    return values


def _clear_of_barriers(space: Space, places: Floats, cells: Ints, walked: Bools) -> Floats:
    """Both ends of a leg that touches a barrier draw back towards their cells' centres.

    The line between those is clear, or else a ferry. A dot also keeps to its centre's side.
    """
    import shapely

    if len(obstacles := _obstacles(space)) == 0:
        return places
    tree, centres = shapely.STRtree(obstacles), Outlines.of(space).centres[cells]

    def touching(starts: Floats, ends: Floats) -> Ints:
        lines = shapely.STRtree(shapely.linestrings(np.stack([starts, ends], axis=1)))
        return np.unique(lines.query(tree.geometries, "intersects")[1])

    kept = np.ones(len(cells))
    kept[touching(centres, places)] = 0.5
    moved = np.ones(len(cells), dtype=bool)
    while moved.any():
        drawn = centres + kept[:, None] * (places - centres)
        legs = np.flatnonzero(walked & (moved | np.roll(moved, 1)))
        hit, own = legs[touching(drawn[legs - 1], drawn[legs])], np.flatnonzero(moved)
        astray = np.concatenate([hit - 1, hit, own[touching(centres[own], drawn[own])]])
        moved = np.isin(np.arange(len(cells)), astray) & (kept > 0)
        kept[moved] -= 0.5
    return np.asarray(drawn)


def _rides(space: Space, cells: Ints, legs: Ints) -> tuple[Ints, Floats, Floats]:
    """Points on the routes for the `legs` that end at these stops: leg, share of it, and point."""
    ride, xy = space.network.courses(cells[legs - 1], cells[legs])
    first, last = np.diff(ride, prepend=-1) != 0, np.diff(ride, append=-1) != 0
    cell = cells[legs[ride] - first]
    points = Outlines.of(space).place(xy, cell, space.crs)
    points[first | last] = _boarding_points(space)[cell[first | last]]
    # A ride's own bends lie on its line, which need not be the nearest to its cells.
    kept = ~(first | last) | (np.bincount(ride)[ride] < 4)
    ride, points = ride[kept], points[kept]
    steps = np.hypot(*(points - np.roll(points, 1, 0)).T) + 1e-12
    return legs[ride], spans(ride, steps * (np.diff(ride, prepend=-1) == 0))[1], points


@per_space
def _boarding_points(space: Space) -> Floats:
    """For each cell on a route, the nearest point of any route."""
    import shapely

    points, links = Outlines.of(space).centres.copy(), space.network.routes
    cells, lines = np.union1d(links.first, links.second), routes_in_box(space)
    centres = shapely.points(points[cells])
    nearest = shapely.shortest_line(centres, lines[shapely.STRtree(lines).nearest(centres)])
    points[cells] = shapely.get_coordinates(nearest)[1::2]
    return points


@per_space
def _obstacles(space: Space) -> Shapes:
    return in_box(space, np.append(space.terrain.barriers, space.terrain.water))


@per_space
def _outwards(space: Space) -> Floats:
    """From each cell to where people are first seen who enter there. Off the edge that is 0."""
    centres, outside = Outlines.of(space).centres, space.network.outside
    if outside is None or not isinstance(outside.at, str) or outside.at != "edge":
        return np.zeros_like(centres)
    sides = space.without_network().adjacency()
    first, second = sides.nonzero()
    width = np.median(np.hypot(*(centres[first] - centres[second]).T)) if len(first) else 0
    # Away from a cell's neighbours, or if they balance then from the middle of the map.
    away = sides.sum(axis=1)[:, None] * centres - sides @ centres
    away += width * (centres - centres.mean(axis=0))
    return np.asarray(_BEYOND * width * away / np.hypot(*away.T).clip(1e-12)[:, None])
