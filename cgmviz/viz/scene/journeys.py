"""Dots that follow a method's sampled paths, each at its own time."""

import numpy as np

from cgmviz.arrays import Bools, Floats, Ints
from cgmviz.geography import Lines
from cgmviz.methods.paths import Paths
from cgmviz.viz.scene.courses import Stops, courses
from cgmviz.viz.scene.dots import Dots
from cgmviz.viz.span import Span

# The hops that a dot shows over a whole span, and the fewest in an interval.
_HOPS, _FEWEST_HOPS = 60, 15
# Off plain ground it takes a search to skip hops, so up to this many are all shown.
_HOPS_IN_ALL = 200_000
# A dot sets out this share of its trip's time before its first hop, and arrives as long after its
# last. On a path of many hops, that shrinks to the time of this many.
_GLIDE, _GLIDE_HOPS = 0.3, 1.5
_FADE = 0.2
# A dot at rest is fainter, and more so where short trips leave most at rest. In a series it is
# clear, as each interval has dots of its own.
_RESTING = 0.45
# A trail reaches back this long, but over no more than this share of a trip.
_TRAIL_SECONDS, _TRAIL_SHARE = 1.3, 0.5


def journeys(span: Span, index: int, paths: Paths, random: np.random.Generator) -> Dots:
    """A dot for each of `paths`, which all move, and are of the span's `index`-th interval."""
    intervals = len(span.intervals)
    most = max(_HOPS // intervals, _FEWEST_HOPS)
    if not span.data.space.network.plain and intervals * len(paths.hops.path) <= _HOPS_IN_ALL:
        most = _HOPS_IN_ALL
    stops, duration = _stops(paths, most)
    dot, ts, places = courses(span.data.space, stops, random)
    lengths = np.bincount(dot, minlength=len(paths))
    last = np.cumsum(lengths) - 1
    first, destinations = last + 1 - lengths, paths.hops.ends(paths.start)

    # Two keys before each trip and two after it let its dot rest. Outside the map it is not seen.
    opacity = np.ones(len(dot))
    opacity[first], opacity[last] = paths.start >= 0, destinations >= 0
    resting = _RESTING * np.sqrt(duration) * (intervals == 1)
    wakes, sleeps = ts[first] - _FADE * duration, ts[last] + _FADE * duration
    ends = np.column_stack([first, first, last, last])
    at = np.column_stack([first, first, last + 1, last + 1]).ravel()
    rests = np.column_stack([np.minimum(wakes, 0), wakes, sleeps, np.maximum(sleeps, 1)])
    ts = np.insert(ts, at, rests.ravel())
    opacity = np.insert(opacity, at, (resting[:, None] * opacity[ends]).ravel())
    tracks = Lines.of_lengths(np.insert(places, at, places[ends.ravel()], axis=0), lengths + 4)

    start, end = span.offsets[span.ends[index : index + 2]]
    trail = min(
        _TRAIL_SECONDS / span.seconds * float(np.ptp(span.offsets)),
        _TRAIL_SHARE * float(duration.max(initial=0) * (end - start)),
    )
    times, people = (1 - ts) * start + ts * end, paths.people * len(paths)
    return Dots(tracks, times, opacity, paths.start, destinations, people, trail)


def _stops(paths: Paths, most: int) -> tuple[Stops, Floats]:
    """When each dot is in each of its cells, and how long its trip takes."""
    kept = _fewer_hops(paths.hops.path, most)
    path, time, cell = paths.hops.taken(kept)
    hops = np.bincount(path, minlength=len(paths))
    last = np.cumsum(hops) - 1
    first = last + 1 - hops
    departs, arrives = paths.departs[kept][first], paths.arrives[kept][last]
    duration = arrives - departs
    glide = duration * (1 if paths.straight else np.minimum(_GLIDE, _GLIDE_HOPS / hops))
    reached = (time + np.roll(time, -1)) / 2
    reached[last] = np.minimum(time[last] + glide, arrives)
    stops = Stops(
        np.repeat(np.arange(len(paths)), hops + 1),
        np.insert(reached, first, np.maximum(time[first] - glide, departs)),
        np.insert(cell, first, paths.start),
    )
    return stops, duration


def _fewer_hops(path: Ints, most: int) -> Bools:
    """Evenly spaced hops of each path, with its first and last two, which pass any gates."""
    hops = np.bincount(path)[path]
    later = hops - 1 - (np.arange(len(path)) - np.searchsorted(path, path))
    return np.asarray((later % -(-hops // most) == 0) | (later == 1) | (later == hops - 1))
