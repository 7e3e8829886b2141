"""Records that lie far from the bulk of the data, in place or in time."""

import numpy as np
import pandas as pd

from cgmviz.arrays import Bools, Floats, Ints
from cgmviz.io.read.content import as_text
from cgmviz.io.read.options import Reading
from cgmviz.io.read.questions import Ambiguous
from cgmviz.io.read.tables.places.points import fit_grid
from cgmviz.model import Timeline, earth
from cgmviz.text import counted

_METRES_IN_A_DEGREE = 111_200
# The bulk's reach is the distance from the middle within which this share of the rows lies.
_BULK = 0.75
# On the Earth it is at least this far, so that a day spent at home does not make strays of errands.
_LEAST_REACH_METRES = 1000
# Beyond 6 reaches a row is far. That matters once some are beyond 15, when the bulk would get
# 3 of a map's 50 cells; and if the far rows are many, only beyond 40, when it would get one.
_FAR, _CRAMPING, _VANISHING = 6, 15, 40
_FEW, _MOST = 0.05, 0.2
_LEAST_ROWS = 8
_KEEP, _DROP = {"strays": "keep"}, {"strays": "drop"}


def placeholders(xy: Floats, crs: str | None, reading: Reading) -> Bools:
    """The rows to leave out because they are at (0, 0), where exports put what they cannot place.

    That is a true place only on a grid that reaches it, or among plain coordinates near it.
    """
    zeros = np.asarray((xy == 0).all(axis=1))
    if not zeros.any() or reading.options.strays == "keep":
        return np.zeros_like(zeros)
    others = pd.DataFrame(xy[~zeros & np.isfinite(xy).all(axis=1)]).drop_duplicates().to_numpy()
    if len(others) < 3:
        return np.zeros_like(zeros)
    far = np.hypot(*others.T).min() > 2 * np.ptp(others, axis=0).max()
    if not far and (crs is None or fit_grid(np.vstack([others, [0, 0]])) is not None):
        return np.zeros_like(zeros)
    rows = f"{zeros.sum():,} of {counted(len(xy), 'row')}"
    fact = f"Left out {rows} at exactly (0, 0), which usually stands for an unknown place."
    reading.found["strays"] = "drop"
    reading.warn(fact, {"Keep them as a place": _KEEP}, reading.options.strays)
    return zeros


def far_places(
    xy: Floats, crs: str | None, who: Ints | None, drop: bool, reading: Reading
) -> Bools:
    """The rows to leave out as far from the rest. Unless told, that is none or all, by `drop`."""
    known = np.isfinite(xy).all(axis=1)
    none = np.zeros(len(xy), dtype=bool)
    if known.sum() < _LEAST_ROWS or reading.options.strays == "keep":
        return none
    sample = xy[known][:: max(1, int(known.sum()) // 100_000)]
    middle, scale = np.median(sample, axis=0), np.full(2, earth.metres_per_unit(crs))
    if earth.is_geographic(crs):
        scale = _METRES_IN_A_DEGREE * np.array([np.cos(np.radians(middle[1])), 1])
    reach = np.quantile(np.hypot(*((sample - middle) * scale).T), _BULK)
    reach = max(reach, _LEAST_REACH_METRES * (crs is not None))
    distance = np.hypot(*((xy - middle) * scale).T)
    far, farthest = distance > _FAR * reach, np.nanmax(distance)
    share = far.sum() / known.sum()
    few = share <= _FEW or far.sum() <= 2
    if not reach or share > _MOST or farthest <= (_CRAMPING if few else _VANISHING) * reach:
        return none
    edge = f"{_FAR * reach / 1000:,.0f} km" if crs else f"{_FAR * reach:.3g} units"
    rows = f"{far.sum():,} of {counted(int(known.sum()), 'row')}"
    where = f"over {edge} from the middle of the rest"
    # Faults of GPS are scattered and brief. Those who are never near, or are together, are real.
    huddled = (
        np.median(np.hypot(*((xy[far] - np.median(xy[far], axis=0)) * scale).T)) < _FAR * reach
    )
    real = far.sum() > 2 and (
        huddled if who is None else not np.isin(who[far], who[known & ~far]).all()
    )
    if real and drop and reading.options.strays is None:
        ways = {"Keep them, in larger cells": _KEEP, "Leave them out": _DROP}
        raise Ambiguous(f"{rows} lie {where}.", "Do they belong on the map?", ways)
    return far & _settle(rows, where, drop, reading)


def far_times(times: pd.Index, rows: Floats, drop: bool, reading: Reading) -> Bools:
    """The same for increasing dates or years, each with its number of `rows`.

    They are strays if they are few, and cut off by a gap of twice the length of all the rest.
    """
    none = np.zeros(len(times), dtype=bool)
    if len(times) < 3 or reading.options.strays == "keep":
        return none
    at = Timeline(times).offsets
    allowed = max(2 * _FEW * rows.sum(), rows.sum() >= _LEAST_ROWS)
    before, after = np.cumsum(rows) - rows, np.cumsum(rows[::-1])[::-1] - rows
    first, last = np.flatnonzero(before <= allowed)[-1], np.flatnonzero(after <= allowed)[0]
    if first >= last:
        return none
    wide = np.diff(at) > 2 * (at[last] - at[first]) * rows.sum() / rows[first : last + 1].sum()
    run = np.append(0, np.cumsum(wide))
    far = run != run[first]
    # A full snapshot is no slip of the pen, however long before the others it was taken.
    if not far.any() or rows[far].sum() > allowed or rows[far].max() > max(3, np.median(rows) / 4):
        return none
    amount = f"{rows[far].sum():,.0f} of {counted(int(rows.sum()), 'row')}"
    own, start, end = (_shown(time) for time in (times[far][0], times[~far][0], times[~far][-1]))
    return far & _settle(
        amount, f"dated far from the rest, as {own} is from {start} to {end}", drop, reading
    )


def _shown(time: object) -> str:
    return f"{time:%Y-%m-%d}" if isinstance(time, pd.Timestamp) else as_text(time)


def _settle(rows: str, where: str, drop: bool, reading: Reading) -> bool:
    if drop := drop or reading.options.strays == "drop":
        reading.found["strays"] = "drop"
        reading.warn(f"Left out {rows} {where}.", {"Keep them": _KEEP}, reading.options.strays)
    else:
        reading.warn(f"Kept {rows} {where}.", {"Leave them out": _DROP, "Keep them": _KEEP})
    return drop
