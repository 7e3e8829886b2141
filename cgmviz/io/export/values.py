"""What a file holds for each time and cell: the count, and any bounds and mask."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from cgmviz.arrays import Floats, as_floats, as_number
from cgmviz.errors import InputError
from cgmviz.io.read.options import WARNING
from cgmviz.model import Snapshots

Tables = dict[str, np.ndarray]
# A count this near an observed one is that count, and must not fall outside its band by rounding.
_ROUNDING = 1e-13


class BandEnds(NamedTuple):
    """`low` and `high`, each of shape (T, n), should hold the share `level` of the true counts."""

    low: Floats
    high: Floats
    level: float

    @classmethod
    def checked(cls, band: tuple[Floats, Floats, float], frames: Snapshots) -> "BandEnds":
        """`band`, which must fit `frames`."""
        if not isinstance(band, tuple | list) or len(band) != len(cls._fields):
            raise InputError("band must be (low, high, level), as in (low, high, 0.9).")
        low, high = as_floats(band[0], "low"), as_floats(band[1], "high")
        if not low.shape == high.shape == frames.counts.shape:
            raise InputError(
                f"low and high must have the frames' shape {frames.counts.shape}, but have "
                f"{low.shape} and {high.shape}. Stack series.band(time) for each time."
            )
        if not (np.isfinite(high - low).all() and (low <= high).all()):
            raise InputError("low and high must be finite, with low at most high. Check the order.")
        if (level := as_number(band[2], "level")) >= 1:
            raise InputError(f"level must be below 1, but got {level:g}. Write 0.9 for 90%.")
        return cls(low, high, level)


def value_tables(frames: Snapshots, band: BandEnds | None) -> Tables:
    """Each (T, n) table that a file holds, under its name there."""
    tables: Tables = {"count": frames.counts}
    if band is not None:
        tables |= {"low": band.low, "high": band.high}
    if frames.missing.any():
        tables["missing"] = frames.missing.astype(np.int8)
    return tables


def reader_warnings(data: Snapshots) -> list[str]:
    """The notes that say why these counts may be wrong."""
    return [note for note in data.notes if note.startswith(WARNING)]


def as_frames(seen: Snapshots, times: Any, counts: Floats, notes: Sequence[str] = ()) -> Snapshots:
    """The `counts` that a method gave at `times`, having `seen` these snapshots.

    A frame at the time of a snapshot is marked as missing where the snapshot is. The reader's
    warnings come before the `notes`, since they hold for the estimates too.
    """
    times = [seen.timeline.converted(time) for time in times]
    counts, missing = np.array(counts, dtype=float), np.zeros(np.shape(counts), dtype=bool)
    for frame, (interval, t) in enumerate(map(seen.timeline.locate, times)):
        if t in (0, 1):
            missing[frame], observed = (
                one[interval + int(t)] for one in (seen.missing, seen.counts)
            )
            met = np.isclose(counts[frame], observed, rtol=_ROUNDING, atol=0)
            counts[frame, met] = observed[met]
    return Snapshots(
        counts,
        times,
        seen.space,
        notes=list(dict.fromkeys([*reader_warnings(seen), *notes])),
        time_unit=seen.timeline.unit,
        unit=seen.unit,
        missing=missing,
        filling="zero" if seen.filling == "zero" else "keep",
    )
