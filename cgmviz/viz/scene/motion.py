"""Turns what a method says into dots: along its journeys, or fading if it has none."""

import numpy as np
from scipy.ndimage import uniform_filter1d

from cgmviz.arrays import Floats, Ints
from cgmviz.methods.paths import Paths
from cgmviz.model import Space
from cgmviz.viz.scene.dots import Dots
from cgmviz.viz.scene.outlines import Outlines
from cgmviz.viz.span import Span

# Keys for a whole span, and the fewest for an interval, which keep a bend smooth.
_KEYS, _FEWEST_KEYS = 30, 10
# A hop is spread over this share of the interval to either side, and over less on a path of many
# hops: then about three overlap, which rounds corners by under half a cell.
_GLIDE, _OVERLAP = 0.3, 1.5
_FADE = 0.2
# A dot at rest is fainter. In a series it is clear, as each interval has dots of its own.
_RESTING = 0.45
_TRAIL_SECONDS = 1.3
# Halvings of the way to a point that is surely inside an uneven cell.
_RETREATS = 4


def journeys(span: Span, index: int, paths: Paths, random: np.random.Generator) -> Dots:
    """A dot for each of `paths`, which are of the span's `index`-th interval."""
    single = len(span.intervals) == 1
    ts = np.linspace(0, 1, 1 + max(_KEYS // len(span.intervals), _FEWEST_KEYS))
    ts = ts if single else np.concatenate([[-_FADE], ts, [1 + _FADE]])
    count = len(paths)
    path, time, cell, done = _fewer_moves(paths, 2 * len(ts))

    # A dot's spot within its cells drifts from one random place to another, or it would only
    # ever move along the grid.
    first, last = random.random((2, count, 2))
    shares = first[path] + done[:, None] * (last - first)[path]
    spots = _spots(span.data.space, np.concatenate([paths.start, cell]), np.vstack([first, shares]))
    starts, goals = spots[:count], spots[count:]
    follows = np.diff(path, prepend=-1) == 0
    steps = goals - np.where(follows[:, None], np.roll(goals, 1, axis=0), starts[path])

    glide = 1 if paths.straight else np.minimum(_GLIDE, _OVERLAP / np.bincount(path)[path])
    begins, ends = np.maximum(time - glide, 0), np.minimum(time + glide, 1)
    places = np.empty((len(ts), count, 2), dtype=np.float32)
    for key, t in enumerate(ts):
        gone = np.clip((t - begins) / (ends - begins), 0, 1)
        gone = gone if paths.straight else gone**2 * (3 - 2 * gone)
        for axis in (0, 1):
            places[key, :, axis] = starts[:, axis] + np.bincount(path, gone * steps[:, axis], count)

    sets_out, arrives = np.ones(count), np.zeros(count)
    np.minimum.at(sets_out, path, begins)
    np.maximum.at(arrives, path, ends)
    idle = np.maximum(sets_out - ts[:, None], ts[:, None] - arrives)
    opacity = np.clip(1 - idle / _FADE, _RESTING * single, 1).astype(np.float32)

    start, end = span.offsets[span.ends[index : index + 2]]
    trail = _TRAIL_SECONDS / span.seconds * float(np.ptp(span.offsets))
    times = (1 - ts) * start + ts * end
    destinations = paths.hops.ends(paths.start)
    return Dots(times, places, opacity, paths.start, destinations, paths.people * count, trail)


def _fewer_moves(paths: Paths, most: int) -> tuple[Ints, Floats, Ints, Floats]:
    """Evenly spaced moves of each path, its last included, and the share of its moves then done."""
    path, time, cell = paths.hops
    moves = np.bincount(path)[path]
    number = np.arange(len(path)) - np.searchsorted(path, path) + 1
    kept = (moves - number) % -(-moves // most) == 0
    return path[kept], time[kept], cell[kept], (number / moves)[kept]


def fades(
    span: Span,
    frames: dict[int, Floats],
    cells: Ints,
    count: int,
    random: np.random.Generator,
) -> Dots:
    """Dots that show how the counts of `cells` change over `frames`, and nothing more.

    Each stays in one cell, has a level between that cell's least and greatest count, and is seen
    while the count is above its level.
    """
    keys = sorted(frames)
    counts = np.array([frames[key][cells] for key in keys])
    least, change = counts.min(axis=0), np.ptp(counts, axis=0)
    people = float(change.sum())
    ladder = np.cumsum(change)
    draws = people * random.random(count * (people > 0))
    chosen = np.searchsorted(ladder, draws)
    seen = counts[:, chosen] > (least + ladder)[chosen] - draws
    # About an eighth of an interval to fade.
    keys_to_fade = len(keys) // len(span.intervals) // 8 | 1
    opacity = uniform_filter1d(seen.astype(np.float32), keys_to_fade, axis=0, mode="nearest")
    home = cells[chosen]
    places = _spots(span.data.space, home, random.random((len(home), 2)))[None]
    origins, destinations = np.where(seen[-1], -1, home), np.where(seen[-1], home, -1)
    return Dots(span.offsets[keys], places, opacity.clip(0, 1), origins, destinations, people)


def _spots(space: Space, cells: Ints, shares: Floats) -> Floats:
    """Points of the box, each in one of `cells`, at these shares of its width and height."""
    if space.lattice is not None:
        xy = space.centres[cells] + (shares - 0.5) * space.lattice.step
    else:
        import shapely

        used, which = np.unique(cells, return_inverse=True)
        shapes = space.polygons[used]
        low, high = np.split(shapely.bounds(shapes)[which], 2, axis=1)
        inner = shapely.get_coordinates(shapely.point_on_surface(shapes))[which]
        xy, astray = low + shares * (high - low), np.arange(len(cells))
        for kept in (0.5,) * _RETREATS + (0,):
            astray = astray[~shapely.contains_xy(shapes[which[astray]], *xy[astray].T)]
            xy[astray] = inner[astray] + kept * (xy - inner)[astray]
    return Outlines.of(space).place(xy, cells, space.crs)
