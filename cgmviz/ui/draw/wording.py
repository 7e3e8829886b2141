"""What Draw says of a drawing: why it cannot play, or how the methods differ on it."""

from typing import NamedTuple

import numpy as np
from scipy import ndimage

from cgmviz.evaluation.metrics import misplaced_share
from cgmviz.samples.drawing import Drawing, Terrain
from cgmviz.viz.scene import Scene


class Hint(NamedTuple):
    """What to draw next, and the cells whose people have no way."""

    text: str
    stuck: tuple[int, ...] = ()


def hint_for(drawing: Drawing) -> Hint | None:
    """Why nobody can walk from the one crowd to the other, if that is so."""
    counts, exits = drawing.counts, drawing.where(Terrain.EXIT)
    before, after = map(np.any, counts)
    if not (before or after):
        return Hint("Paint a crowd with **Before**, and where it ends up with **After**.")
    if not ((before and after) or exits.any()):
        wanted = "where the crowd ends up with **After**" if before else "its start with **Before**"
        return Hint(f"Now paint {wanted}, or give it an **Exit**.")
    rooms = ndimage.label(drawing.layers[2] != Terrain.WALL)[0].ravel()
    first, last = (np.bincount(rooms, layer) for layer in counts)
    uneven = ~np.isclose(first, last, rtol=1e-9) & (np.bincount(rooms, exits) == 0)
    if not uneven.any():
        return None
    alone = uneven & (first * last == 0)
    stuck = (alone if alone.any() else uneven)[rooms] & counts.any(axis=0)
    fault = (
        "are walled off from the other end of their trip"
        if alone.any()
        else "differ in number before and after, behind walls"
    )
    return Hint(
        f"The people marked × {fault}. Open a gap with the **Eraser**, or draw a **Road** across.",
        tuple(np.flatnonzero(stuck).tolist()),
    )


def summary(scene: Scene) -> str:
    """Who uses the exits, or else how far transport is from the chain at half time."""
    if scene.span.data.space.network.outside:
        before, after = scene.span.data.counts.sum(axis=1)
        return (
            f"There are **{before:,.0f}** people before and **{after:,.0f}** after, and the exits "
            "make up any difference. Transport takes no exit: rub it out to compare."
        )
    middle = scene.span.frame_count // 2
    chain, *transport = scene.panels[:3]
    solved = {one.method.name: one for one in transport if one.method and middle in one.frames}
    if middle not in chain.frames or not solved:
        return "Each method fills in the time between your two crowds."
    apart = " and ".join(
        f"**{misplaced_share(chain.frames[middle], panel.frames[middle]):.0%}** for {name}"
        for name, panel in solved.items()
    )
    return f"At half time, the share who stand elsewhere than in the CTMC is {apart}."
