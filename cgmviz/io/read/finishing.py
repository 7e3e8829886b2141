"""The last steps for tables and rasters alike: the audit, and the names of times and counts."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from cgmviz.arrays import Bools, Floats
from cgmviz.errors import InputError
from cgmviz.io.read import limits
from cgmviz.io.read.audit import nesting, totals
from cgmviz.io.read.options import WARNING, Reading
from cgmviz.io.read.times.naming import as_told, skipped
from cgmviz.io.read.times.parsing import Times
from cgmviz.io.read.values import density, vocabulary
from cgmviz.io.read.values.gaps import mean_nobody
from cgmviz.model import Snapshots, Space, Timeline
from cgmviz.text import counted, listed

_FEW_CELLS = 0.05
# Below this many records, a total may triple by chance.
_FEW_RECORDS = 50
_TIME_UNITS = {"": None, "date": None, "weekday": "day"}


@dataclass(frozen=True, eq=False)
class Tally:
    """(T, n) values as the files give them, with 0 where they are `missing`.

    `about` is what the files say of the values. `records` names what was counted if that was
    rows or individuals. `metric` coordinates are metres even with no CRS.
    """

    values: Floats
    missing: Bools
    times: Times
    space: Space
    about: tuple[str, ...] = ()
    records: str | None = None
    metric: bool = False


def finish(tally: Tally, reading: Reading) -> Snapshots:
    counts, missing, space = tally.values, tally.missing, tally.space
    if space.crs is None:
        reading.note(
            "No CRS is given, so the coordinates are plain numbers and there is no basemap. To "
            "place them on the Earth, pass `crs`, such as 'EPSG:3035'."
        )
    if tally.records is None:
        counts = density.as_counts(counts, space, tally.about, tally.metric, reading)
    if not (kept := nesting.one_level(counts, missing, space, reading)).all():
        counts, missing, space = counts[:, kept], missing[:, kept], space.subset(kept)
    times, unit = tally.times
    line = as_told(Timeline.of(times, _TIME_UNITS.get(unit, unit)), reading)
    wanted, filled = ~skipped(line, reading), counts.sum(axis=1) > 0
    if not (wanted & filled).any():
        raise InputError("Every count is 0 or missing. Check the column or variable in `count`.")
    # A snapshot of zeros was observed, but one that is mostly blank and has nobody was not.
    observed = filled | (missing.mean(axis=1) < 0.5)
    if blank := np.array(line.labels)[wanted & ~observed].tolist():
        reading.note(f"Left out {counted(len(blank), 'time')} with no counts: {listed(blank)}.")
    if not (kept := wanted & observed).all():
        counts, missing = counts[kept], missing[kept]
        line = Timeline.of(line.times[kept], line.unit)
    if line.gaps:
        spans = [f"{line.labels[at]} and {line.labels[at + 1]}" for at in line.gaps]
        more = f"; and in {len(spans) - 3:,} more places" * (len(spans) > 3)
        reading.note(f"Snapshots are missing between {'; '.join(spans[:3])}{more}.")
    # Where many cells never have a count they are empty, not unobserved, as in census grids.
    never = missing.all(axis=0) & (len(counts) > 1 and reading.options.missing is None)
    if (empty := int(never.sum())) > _FEW_CELLS * space.size + 1:
        missing = missing & ~never
        reading.note(f"Read {counted(empty, 'cell')} with no count at any time as empty.")
    if len(counts) == 1:
        reading.note("There is only one time. Interpolation needs a second: add a file or column.")
    # Gaps have a note of their own, and would explain a jump.
    if len(steady := np.flatnonzero((missing.mean(axis=1) < 0.5) & filled[kept])) > 1:
        seen = Timeline.of(line.times[steady], line.unit) if len(steady) < len(counts) else line
        totals.check_totals(counts[steady], seen, _FEW_RECORDS * bool(tally.records), reading)
    if missing.any() and len(counts) > 1 and reading.options.missing != "zero":
        remedy = "Keep a smaller area or period, or pass `missing='zero'`."
        limits.check("counts with gaps to estimate", counts.size, limits.MAX_COSTLY_VALUES, remedy)
    stated = vocabulary.what_is_counted(*tally.about) or "people"
    data = Snapshots(
        counts,
        line.times,
        space,
        notes=[*(WARNING + doubt.advice for doubt in reading.doubts), *reading.notes],
        time_unit=line.unit,
        unit=reading.options.unit or tally.records or stated,
        missing=missing if missing.any() else None,
        filling="zero",
    )
    nobody = len(counts) == 1 or reading.options.missing or mean_nobody(counts, missing)
    return _with_gaps_settled(data, "zero" if nobody else "estimate", reading)


def finish_exact(data: Snapshots, reading: Reading) -> Snapshots:
    """Data that came with cgmviz's own record, and so needs no audit, as the options name it."""
    reading.summary = dict.fromkeys(("Place", "Time", "Counts"), "cgmviz's own record")
    line = as_told(data.timeline, reading)
    kept = np.flatnonzero(~skipped(line, reading))
    if line is not data.timeline or reading.options.unit or reading.notes:
        data = Snapshots(
            data.counts[kept],
            pd.Index(line.times[kept]),
            data.space,
            notes=[*(note for note in data.notes if note not in data.space.notes), *reading.notes],
            time_unit=line.unit,
            unit=reading.options.unit or data.unit,
            missing=data.missing[kept],
            filling="zero" if data.filling == "zero" else "keep",
        )
    return _with_gaps_settled(data, "zero", reading)  # Its counts stay as they were stored.


def _with_gaps_settled(data: Snapshots, usual: str, reading: Reading) -> Snapshots:
    reading.found["unit"] = data.unit
    if data.filling != "zero" or not data.missing.any():
        return data
    reading.found["missing"] = choice = reading.options.missing or usual
    return data.fill() if choice == "estimate" else data
