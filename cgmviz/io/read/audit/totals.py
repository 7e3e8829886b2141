"""Snapshots that do not look like one population: totals that jump, or cells that never recur."""

import numpy as np

from cgmviz.arrays import Floats
from cgmviz.io.read.options import Reading
from cgmviz.model import Space, Timeline
from cgmviz.text import format_count, listed

_SEVERALFOLD = 3
# Trips and pedestrians triple every dawn. A jump must also dwarf the series' usual change.
_UNUSUAL = 5
_NEARLY_ALL, _LEAST_CELLS = 0.9, 5


def check_totals(counts: Floats, timeline: Timeline, least: float, reading: Reading) -> None:
    """Warn of the largest jump. Totals under `least` are too small to tell one from chance."""
    totals, labels = counts.sum(axis=1), np.array(timeline.labels, dtype=object)
    changes = np.diff(np.log(totals))
    sizes = np.abs(changes)
    jumps = (sizes >= np.log(_SEVERALFOLD)) & (np.maximum(totals[:-1], totals[1:]) >= least)
    if len(sizes) > 4:
        jumps &= sizes > _UNUSUAL * np.median(sizes)
    if not jumps.any() or (len(sizes) > 8 and jumps.sum() > max(4, len(sizes) / 20)):
        return
    at = int(np.argmax(sizes * jumps))
    level = np.append(0, np.cumsum(changes * jumps))
    odd = np.abs(level - np.sort(level)[len(level) // 2]) >= np.log(_SEVERALFOLD)
    before, after = (format_count(total, digits=4) for total in totals[at : at + 2])
    skipped = [*(reading.options.skip or ()), *labels[odd].tolist()]
    remedy = {f"Leave out {listed(labels[odd], 2)}": {"skip": skipped}}
    reading.warn(
        f"The total jumps {np.exp(sizes[at]):,.0f}-fold, from {before} at {labels[at]} to {after} "
        f"at {labels[at + 1]}. Rows may be missing or counted twice, or in another unit.",
        remedy if 0 < odd.sum() <= 20 and (~odd).sum() > 1 else {},
    )


def check_recurrence(
    rows: Floats, space: Space, times: int, points: bool, reading: Reading
) -> None:
    """Warn if nearly all cells have a value at one time only. `rows` has each cell's number."""
    used = int(np.count_nonzero(rows))
    once = int((rows == 1).sum())
    if times < 2 or used < _LEAST_CELLS or once < _NEARLY_ALL * used:
        return
    remedies: dict[str, dict[str, object]] = {}
    if points and reading.options.cell_size is None:
        size = float(f"{2 * space.cell_width:.1g}")
        remedies["Gather the points in squares"] = {"cell_size": size, "repeats": "sum"}
    if reading.found.get("time"):
        remedies["Read it as one snapshot"] = {"time": []}
    reading.warn(
        f"{once:,} of {used:,} cells have a count at one time only, so everyone would seem to "
        "move at every step. The time may be wrong, or ids may differ from one time to the next.",
        remedies,
    )
