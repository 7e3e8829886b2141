"""What users are told about the ground: islands, ferries, and cells that are cut off."""

import numpy as np
from scipy.sparse.csgraph import connected_components

from cgmviz.arrays import Bools, Floats
from cgmviz.errors import InputError
from cgmviz.model.network.links import Links
from cgmviz.text import counted, format_count, listed

# Shares of a piece of the map may differ by this much, which is a solver's tolerance.
_ROUNDING = 1e-9


def notes(links: Links, wet: int, cut_off: Bools) -> tuple[str, ...]:
    """`wet` cells have their centre in the water."""
    said, terrain = [], links.terrain
    islands = connected_components(links.cells.sides, directed=False)[0] - 1
    if islands and not len(terrain.water):
        subject = "1 island shares" if islands == 1 else f"{islands:,} islands share"
        said.append(f"{subject} no side with the rest; each is linked to its nearest cell.")
    if wet:
        said.append(
            f"The centre of {counted(wet, 'cell')} lies in the water. Each keeps one link towards "
            "the shore."
        )
    if ferries := len(links.ferries[0]):
        subject = "1 ferry was" if ferries == 1 else f"{ferries:,} ferries were"
        said.append(f"{subject} assumed, at walking pace, to reach land that water cuts off.")
    if terrain.routes and not len(links.routes.first):
        said.append("The routes link no two cells at this size, so they have no effect.")
    if cut_off.any():
        said.append(f"Barriers cut off {_named(links, cut_off)} from the rest of the map.")
    return tuple(said)


def require_ways(
    links: Links, first: Floats, last: Floats, gated: Bools | None, entering: float
) -> None:
    pieces, total = links.pieces, max(first.sum(), last.sum())
    if gated is None:
        first, last, total = first / first.sum(), last / last.sum(), 1.0
    before, after = np.bincount(pieces, first), np.bincount(pieces, last)
    stuck = np.abs(after - before) > _ROUNDING * total
    if gated is not None and (after - before)[gated].clip(0).sum() <= entering + _ROUNDING * total:
        stuck &= ~gated
    if not stuck.any():
        return
    # The largest piece is the rest of the map, unless it alone is at fault.
    if stuck.sum() > 1:
        stuck[np.argmax(np.bincount(pieces))] = False
    worst = np.argmax(np.abs(after - before) * stuck)
    held = [
        f"{100 * side[worst]:.3g}% of the people" if gated is None else format_count(side[worst], 4)
        for side in (before, after)
    ]
    others = f" Of the other parts that are cut off, {stuck.sum() - 1:,} change too." * bool(
        stuck.sum() > 1
    )
    raise InputError(
        f"Barriers cut off {_named(links, pieces == worst)}, with {held[0]} before and {held[1]} "
        f"after, and leave no way in or out.{others} Open a gap or add a route across. If the "
        "barrier is water, add it as water, which cuts nobody off."
    )


def _named(links: Links, cells: Bools) -> str:
    ids = np.array(links.cells.ids, dtype=object)[cells]
    return f"{counted(len(ids), 'cell')} ({listed(ids)})"
