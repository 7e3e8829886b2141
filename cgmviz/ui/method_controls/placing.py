"""Puts a trip table on the cells on show, whichever resolution its ids go by."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from cgmviz.arrays import Ints
from cgmviz.methods.transport.trip_tables import COLUMNS
from cgmviz.model import Space
from cgmviz.model.alignment import positions_of
from cgmviz.model.coarsening import Blocks, merge_cells
from cgmviz.text import format_count
from cgmviz.ui.resolution import Resolutions, Size

_EXAMPLES = 3
_ENDS = list(COLUMNS[:2])


@dataclass(frozen=True, eq=False)
class PlacedTrips:
    """`trips` by the ids of the cells on show, or None. `problem` says what was left out."""

    trips: pd.DataFrame | None
    summary: str = ""
    problem: str = ""


def possible_sizes(rows: pd.DataFrame, resolutions: Resolutions) -> list[Size]:
    """The resolutions whose cells the ids in `rows` may name.

    Merged cells have the names of finer ones, such as r3c4, so often several fit. A table that
    names most cells of one is taken for that one, and not for a corner of a finer one.
    """
    names = pd.unique(rows[_ENDS].to_numpy().ravel())
    known = {
        size: int(np.sum(positions_of(names, _blocks(resolutions, size).space.ids) >= 0))
        for size in resolutions.cells
    }
    best = [size for size, count in known.items() if count == max(known.values())]
    if not known[best[0]]:
        return [None]
    return best[-1:] if 2 * known[best[-1]] > resolutions.cells[best[-1]] else best


def place_at(
    rows: pd.DataFrame, size: Size, resolutions: Resolutions, shown: Space, cropped: bool = False
) -> PlacedTrips:
    """Add up `rows`, which go by the cells of the resolution `size`, between those of `shown`."""
    own, layers = _blocks(resolutions, size), resolutions.cells.items()
    merged = (_blocks(resolutions, other) for other, cells in layers if cells == shown.size)
    same = (one for one in merged if np.array_equal(one.space.centres, shown.centres))
    if (wanted := next(same, None)) is None:
        return PlacedTrips(None, problem="The trip table is for other data. Remove it to go on.")
    block_of = np.empty(own.space.size, np.intp)
    block_of[own.block_of] = wanted.block_of
    if (block_of[own.block_of] != wanted.block_of).any():
        problem = (
            f"The trip table goes by the cells of {resolutions.label(size)}, which cannot be split "
            "into those on show. Choose that resolution."
        )
        return PlacedTrips(None, problem=problem)
    return place_trips(rows, own.space, block_of, shown, cropped)


def place_trips(
    rows: pd.DataFrame, own: Space, block_of: Ints, shown: Space, cropped: bool = False
) -> PlacedTrips:
    """Add up `rows`, which go by the ids of `own`, between the cells of `shown`.

    Cell k of `own` is part of cell `block_of[k]` of `shown`.
    """
    codes, names = pd.factorize(rows[_ENDS].to_numpy().ravel(), use_na_sentinel=False)
    found = positions_of(names, own.ids)
    ends = np.where(found < 0, -1, block_of[found])[codes].reshape(-1, 2)
    counts, kept = rows["count"].to_numpy(), (ends >= 0).all(axis=1)
    used, unknown, problem = counts[kept].sum(), names[found < 0], ""
    if len(unknown):
        problem = (
            f"{len(unknown):,} of the trip table's {len(names):,} ids match no cell"
            f"{' in the area that you kept' * cropped}, such as {_some(unknown)}. The cells' ids "
            f"look like {_some(own.ids)}."
        )
    if not used:
        return PlacedTrips(None, problem=f"{problem} No trip is left: correct the ids.")
    if len(unknown):
        problem += f" Their trips, {100 * (1 - used / counts.sum()):.3g}% of all, are left out."
    pairs, slots = np.unique(ends[kept] @ [shown.size, 1], return_inverse=True)
    cells = dict(zip(_ENDS, np.divmod(pairs, shown.size), strict=True))
    trips = pd.DataFrame(
        {end: pd.Categorical.from_codes(at, pd.Index(shown.ids)) for end, at in cells.items()}
    ).assign(count=np.bincount(slots, counts[kept]))
    summary = f"{format_count(used, 6)} trips"
    if shown.size != own.size:
        summary += f", merged from {own.size:,} cells into these {shown.size:,}"
    if (ends[kept, 0] != ends[kept, 1]).all():
        summary += ". It lists nobody who stays in a cell, so give the share who move as well"
    return PlacedTrips(trips, f"{summary}.", problem)


def _blocks(resolutions: Resolutions, size: Size) -> Blocks:
    space = resolutions.data.space
    return merge_cells(space, size) if size else Blocks(space, np.arange(space.size), "")


def _some(ids: Any) -> str:
    return ", ".join(f"“{str(one)[:30]}”" for one in ids[:_EXAMPLES])
