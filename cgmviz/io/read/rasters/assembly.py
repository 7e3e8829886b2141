"""From rasters to counts per cell and time."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from cgmviz.arrays import Floats
from cgmviz.errors import InputError
from cgmviz.io.read import limits
from cgmviz.io.read.content import Raster
from cgmviz.io.read.crs import check_plain, fit_degrees, settle_crs
from cgmviz.io.read.finishing import Tally, finish
from cgmviz.io.read.options import Reading
from cgmviz.io.read.questions import Ambiguous, one_of
from cgmviz.io.read.times.combining import as_time_of_day, combine
from cgmviz.io.read.times.cycles import counted_on, cycles, warn_of_wrapping
from cgmviz.io.read.times.files import file_times, which_table
from cgmviz.io.read.times.names import given_times, series_in, times_in_file_names, times_of
from cgmviz.io.read.times.parsing import Times, in_zone
from cgmviz.io.read.values.density import in_ones
from cgmviz.io.read.values.gaps import mean_nobody, unknown
from cgmviz.io.read.values.nodata import clean_counts
from cgmviz.model import Lattice, Snapshots, Space, earth
from cgmviz.text import counted, listed


def from_rasters(rasters: list[Raster], reading: Reading) -> Snapshots:
    times = _times(rasters, reading)
    order = np.argsort(times.values)
    rasters = [replace(r, crs=_own_crs(r, rasters, reading)) for r in rasters]
    for raster in rasters:
        clean_counts(raster.values, reading)
    rasters = _on_one_grid(rasters, reading)
    first = rasters[0]
    valid = np.logical_or.reduce([~np.isnan(raster.values).all(axis=0) for raster in rasters])
    limits.check_size(valid.sum(), len(order))
    if not valid.any():
        raise InputError(f"Every pixel of {first.name!r} is marked as no data. Check the file.")
    counts = np.concatenate([raster.values[:, valid] for raster in rasters])[order]
    missing, about = np.isnan(counts), (*first.about, first.name)
    counts = in_ones(np.nan_to_num(counts, copy=False), about, reading)
    if all(raster.suppressed is not None for raster in rasters):  # They are matrices of text.
        marked = np.concatenate([np.asarray(r.suppressed)[:, valid] for r in rasters])[order]
        missing = (missing & ~marked) | unknown(counts, ~missing, marked, marked & False, reading)
        if reading.options.missing is None and mean_nobody(counts, missing):
            reading.note("The matrices have no 0, so their blanks were read as 0.")
            whole = np.zeros((len(counts), valid.size))
            whole[:, valid.ravel()] = counts
            counts, valid = whole, np.ones_like(valid)
            missing = np.zeros(counts.shape, dtype=bool)
    if not valid.all():
        reading.note(f"Left out {counted(int((~valid).sum()), 'pixel')} with no data at any time.")
    origin = first.origin or (0.0, float(valid.shape[0]))
    rows, cols = np.nonzero(valid)
    space = Space.from_lattice(Lattice(rows, cols, valid.shape, origin, first.step), first.crs)
    if first.crs is None and first.origin and not first.metric:
        check_plain(space.centres[:, 0], space.centres[:, 1], reading)
    if earth.is_geographic(first.crs) and not fit_degrees(*space.centres.T):
        raise InputError(
            f"{first.name!r} lies beyond ±90° or ±360°, so it cannot be in degrees. Check that its "
            "axes are not swapped, or pass the right `crs`."
        )
    reading.summary["Place"] = "a raster of {:,} × {:,} pixels".format(*valid.shape)
    reading.summary.setdefault("Counts", "the pixels' values")
    return finish(
        Tally(counts, missing, times.take(order), space, about, None, first.metric), reading
    )


def _own_crs(raster: Raster, rasters: list[Raster], reading: Reading) -> str | None:
    known = next((other.crs for other in rasters if other.crs), None)
    if raster.crs is None and known is not None and reading.options.crs is None:
        reading.note(f"{raster.name!r} has no CRS, and was given that of the other files.")
    if known is None and np.allclose(_corners(raster)[:, 0], (-180, 180), atol=0.01):
        known = earth.LON_LAT
        reading.note("The grid runs from -180 to 180, so it was taken to be in degrees.")
    return settle_crs(raster.crs or known, reading)


def _times(rasters: list[Raster], reading: Reading) -> Times:
    """The time of every band, file by file."""
    names, bands = [raster.name for raster in rasters], [len(raster.values) for raster in rasters]
    given = reading.options.times
    labels = [label for raster in rasters for label in raster.labels or ()]
    own = None
    timed = all(group.is_clear for group in series_in(labels[:100]))  # Not "age_10", "age_20".
    if given is None and len(labels) == sum(bands) and timed:
        own = times_of(labels, rasters[0].time_unit or "", reading)
    if own is not None and own.values.is_unique and (sum(bands) > 1 or own.unit != "band"):
        turns = cycles(own, labels, reading) if len(rasters) == 1 else np.zeros(1)
        times, source = counted_on(own, turns), "the file"
    elif max(bands) == 1:
        named = file_times(names, reading)
        times, source = (
            (named, "the file's name") if named else (Times(pd.Index([0.0]), ""), "none")
        )
    elif given is not None:
        times, source = given_times(given, sum(bands), "band", reading), "the times option"
    elif len(rasters) == 1 and own is None:
        times, source = _numbered_bands(rasters[0], reading), "the bands' numbers"
    else:
        times, source = _days_of_hours(rasters, own, reading), "the file and its name"
    if not times.values.is_unique:
        twice = times.values[times.values.duplicated()][0]
        raise InputError(f"Each band needs a time of its own, but {twice} repeats. Pass `times`.")
    reading.summary["Time"] = source
    warn_of_wrapping(times, reading)
    return Times(in_zone(times.values, reading), times.unit)


def _numbered_bands(raster: Raster, reading: Reading) -> Times:
    count = len(raster.values)
    reading.offers["times"] = [f"band {number + 1}" for number in range(count)]
    if raster.labels and not re.fullmatch(r"(?i)(layer|lyr|b|x)\W?_?\d+", raster.labels[0]):
        raise Ambiguous(
            f"The bands of {raster.name!r} are called {listed(raster.labels)}, not by times.",
            "Do they follow each other in time all the same?",
            one_of("times", {"Yes, in this order": list(range(1, count + 1))}),
        )
    if reading.options.time_unit is None:
        reading.note(
            f"The bands have no times, so they are numbered 1 to {count}. To say what they are, "
            "pass `time_unit`, and for dates `time_start` too."
        )
    return Times(pd.Index(np.arange(1.0, count + 1)), "band")


def _days_of_hours(rasters: list[Raster], own: Times | None, reading: Reading) -> Times:
    """Times that are partly in the bands and partly in the files' names."""
    if len(rasters) == 1 and own is not None:
        return own
    names, bands = [raster.name for raster in rasters], [len(raster.values) for raster in rasters]
    named = times_in_file_names(names, reading) if own and own.unit != "date" else None
    if own and named and named.unit == "date" and (hourly := as_time_of_day(own)):
        own = hourly[0]
        reading.note(f"Read the bands' times as {hourly[1]}.")
    days = named and named.take(np.repeat(range(len(bands)), bands))
    times = own and days and combine([own, days], reading)
    if not times:
        raise which_table(names, "Their bands have no times that tell them apart.")
    return times


def _corners(raster: Raster) -> Floats:
    """The top left corner and the bottom right."""
    rows, cols = raster.values.shape[1:]
    return np.add(
        raster.origin or (0, 0), np.outer([0, 1], np.multiply(raster.step, (cols, -rows)))
    )


def _same_grid(one: Raster, other: Raster) -> bool:
    same_crs = one.crs == other.crs or earth.parse_crs(one.crs).equals(other.crs, True)
    close = np.abs(_corners(one) - _corners(other)).max() < 0.01 * min(one.step)
    return bool(other.values.shape[1:] == one.values.shape[1:] and same_crs and close)


def _on_one_grid(rasters: list[Raster], reading: Reading) -> list[Raster]:
    first = rasters[0]
    other = next((raster for raster in rasters if not _same_grid(first, raster)), None)
    if other is None:
        return rasters
    cause = f"The rasters are on different grids: {_grid(first)}, but {_grid(other)}."
    if any(raster.origin is None for raster in rasters):
        raise InputError(f"{cause} With no coordinates to align them by, save them in one shape.")
    from cgmviz.io.read.rasters.regridding import covering_grid, regrid

    target, shape = covering_grid(rasters, cause)
    if reading.options.align is None:
        question = "Should all counts be moved to the first one's grid, keeping their totals?"
        raise Ambiguous(cause, question, one_of("align", {"Yes, use the first grid": "first"}))
    reading.note(f"Moved all counts to the grid of {first.name!r}, shared by area, keeping totals.")
    return regrid(rasters, target, shape)


def _grid(raster: Raster) -> str:
    text = "{!r} has {} × {} pixels".format(raster.name, *raster.values.shape[1:])
    if raster.origin is not None:
        text += " of {:.6g} from ({:.9g}, {:.9g})".format(raster.step[0], *raster.origin)
    return text + (f" in {raster.crs}" if raster.crs and len(raster.crs) < 20 else "")
