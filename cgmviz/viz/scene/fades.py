"""Dots for a method that has no journeys: they stay in their cells, and fade out and in."""

import numpy as np
from scipy.ndimage import uniform_filter1d

from cgmviz.arrays import Floats, Ints
from cgmviz.geography import Lines
from cgmviz.viz.scene.dots import Dots
from cgmviz.viz.scene.spots import spots
from cgmviz.viz.span import Span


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
    width = len(keys) // len(span.intervals) // 8 | 1
    level = uniform_filter1d(seen * width, width, axis=0, mode="nearest", output=float).round().T
    changes = np.diff(level, prepend=-1, append=-1) != 0
    dot, key = np.nonzero(changes[:, :-1] | changes[:, 1:])
    home = cells[chosen]
    places = spots(span.data.space, home, random.random((len(home), 2)))
    tracks = Lines.of_lengths(places[dot], np.bincount(dot, minlength=len(home)))
    origins, destinations = np.where(seen[-1], -1, home), np.where(seen[-1], home, -1)
    times, opacity = span.offsets[keys][key], level[dot, key] / width
    return Dots(tracks, times, opacity, origins, destinations, people)
