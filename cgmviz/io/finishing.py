"""The last step for tables and rasters alike."""

from cgmviz.arrays import Floats
from cgmviz.errors import InputError
from cgmviz.io.crs import fit_degrees
from cgmviz.io.options import Reading, counted, listed
from cgmviz.io.times.parsing import Times
from cgmviz.model import Snapshots, Space, Timeline


def finish(counts: Floats, times: Times, space: Space, unit: str, reading: Reading) -> Snapshots:
    """Snapshots without the times that are empty, with notes on what the data lacks."""
    time_unit = {"": None, "date": None, "weekday": "day"}.get(times.unit, times.unit)
    filled = counts.sum(axis=1) > 0
    if not filled.any():
        raise InputError(
            "Every count is 0 or missing. Check the column or variable that was read (count)."
        )
    if not filled.all():
        labels = Timeline.of(times.values, time_unit).labels
        empty = [label for label, kept in zip(labels, filled, strict=True) if not kept]
        reading.note(f"Left out {counted(len(empty), 'time')} with no counts: {listed(empty)}.")
        counts, times = counts[filled], times.take(filled)
    if space.crs is None:
        x, y = space.centres.T
        # Plain grids start near 0, and would fit too.
        degrees = fit_degrees(x, y) and max(abs(x.min()), abs(y.min())) > 2
        code = "'EPSG:4326' if they are degrees" if degrees else "such as 'EPSG:3035'"
        reading.note(
            "No CRS is given, so the coordinates are plain numbers and there is no basemap. To "
            f"place them on the Earth, pass crs, {code}."
        )
    if len(counts) == 1:
        reading.note("There is only one time. Interpolation needs a second: add a file or column.")
    reading.found["unit"] = unit = reading.options.unit or unit
    return Snapshots(
        counts, times.values, space, notes=reading.notes, time_unit=time_unit, unit=unit
    )
