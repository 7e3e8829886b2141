"""Areas that contain other areas, as a country does its regions, so that people count twice."""

import numpy as np
import shapely

from cgmviz.arrays import Bools, Floats, Ints
from cgmviz.io.read.options import Reading
from cgmviz.io.read.questions import Ambiguous, one_of
from cgmviz.model import Space
from cgmviz.text import counted, listed

# Outlines are simplified level by level, so a part may stick out of its whole.
_INSIDE = 0.8
_SAME_SIZE, _NEARLY = 0.01, 0.95


def one_level(counts: Floats, missing: Bools, space: Space, reading: Reading) -> Bools:
    """The cells to keep, so that none lies in another. Mends `missing` to match."""
    keep, level = np.ones(space.size, dtype=bool), reading.options.level
    if space.lattice is not None or level == "all":
        return keep
    outer, inner = _nested_pairs(space)
    together = ((counts[:, outer] > 0) & (counts[:, inner] > 0)).any(axis=0)
    for whole, part in zip(outer[~together], inner[~together], strict=True):
        # One took the other's place when borders changed, so an estimate would count people twice.
        missing[:, whole] &= counts[:, part] == 0
        missing[:, part] &= counts[:, whole] == 0
    outer, inner = outer[together], inner[together]
    if not len(outer):
        return keep
    reading.found["level"] = level or "finest"
    ids = np.array(space.ids, dtype=object)
    if level == "coarsest":
        keep[inner] = False
        reading.note(f"Left out {counted(int((~keep).sum()), 'area')} that lie in larger ones.")
        return keep
    finest = ~np.isin(inner, outer)

    def held(amounts: Floats) -> Floats:
        return np.bincount(outer[finest], amounts[inner[finest]], space.size) / amounts.clip(1e-300)

    keep = (held(space.areas) < 0.5) & (held(counts.sum(axis=0)) < 0.5)
    keep[np.setdiff1d(np.arange(space.size), outer)] = True
    for whole in np.flatnonzero(~keep):
        parts, own = inner[finest & (outer == whole)], counts[:, whole]
        share = np.divide(counts[:, parts].sum(axis=1), own, where=own > 0, out=own * np.nan)
        lacking = (share < _NEARLY * np.nanmax(share))[:, None] & (counts[:, parts] == 0)
        missing[:, parts] |= lacking
        if level is None and (share[lacking.any(axis=1)] < 0.5).any():
            ways = {"The largest": "coarsest", "The smallest, with estimates": "finest"}
            cause = f"At some times {ids[whole]!r} has a count, but the areas in it have none."
            raise Ambiguous(cause, "Which areas should be used?", one_of("level", ways))
    remedies = {
        "Use the largest areas": {"level": "coarsest"},
        "Keep every level": {"level": "all"},
    }
    fact = (
        f"Left out {counted(int((~keep).sum()), 'area')} that the smaller ones make up, so that "
        f"each person counts once: {listed(ids[~keep], 4)}."
    )
    if not keep.all():
        reading.warn(fact, remedies, level)
    if len(partial := np.unique(outer[keep[outer] & keep[inner]])):
        reading.warn(
            f"Smaller areas lie in {listed(ids[partial], 4)} but make up too little to take their "
            "place, so people there may be counted twice.",
            remedies,
        )
    return keep


def _nested_pairs(space: Space) -> tuple[Ints, Ints]:
    """Each area with each that lies in it."""
    shapes, areas = space.polygons, shapely.area(space.polygons)
    outer, inner = shapely.STRtree(shapely.point_on_surface(shapes)).query(shapes, "contains")
    # Of two with one outline, as a region and its only district, the longer id is the finer.
    rank = np.array([len(name) for name in space.ids]) * space.size + np.arange(space.size)
    same = np.abs(areas[inner] - areas[outer]) <= _SAME_SIZE * areas[outer]
    smaller = np.where(same, rank[inner] > rank[outer], areas[inner] < areas[outer])
    outer, inner = outer[smaller], inner[smaller]
    shared = shapely.area(shapely.intersection(shapes[outer], shapes[inner]))
    inside = shared >= _INSIDE * areas[inner]
    return outer[inside], inner[inside]
