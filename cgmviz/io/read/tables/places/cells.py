"""Builds the cells of a table, and finds the cell of each row."""

import re
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
import shapely

from cgmviz.arrays import Bools, Floats, Ints
from cgmviz.errors import InputError
from cgmviz.io.read import limits
from cgmviz.io.read.audit import strays
from cgmviz.io.read.content import SHAPE, Table, combined, first_rows
from cgmviz.io.read.crs import across_antimeridian, must_swap, safe_crs, settle_crs
from cgmviz.io.read.options import Reading
from cgmviz.io.read.questions import Ambiguous
from cgmviz.io.read.tables.places import locators, points, shapes
from cgmviz.io.read.tables.places.joins import Join, Match
from cgmviz.io.read.tables.places.locators import Codes, Coordinates, Locator, Shapes
from cgmviz.io.read.values import lexicon, vocabulary
from cgmviz.io.read.values.numbers import numbers
from cgmviz.model import Space, earth
from cgmviz.text import counted, listed, restore_cell

LEFT_OUT = -2
"""The site of a row that was left out on purpose, and has been reported."""

# Above this share of a map, places with no counts are worth a warning.
_MUCH = 0.25
_WEST_OR_SOUTH = re.compile(r"(?i)(?:[(\[°] ?|deg(?:rees)?[ _])(?:w|west|s|south)[)\]]?$")
_HEMISPHERE = re.compile(r"(?i)^(?:n\W?s|e\W?w)$|(?:^|gps|[^a-z])(?:lat|lon|lng|hemi)")


@dataclass(frozen=True, eq=False)
class Places:
    """`site` is each row's place as the file gives it, or -1, and `cell` is each site's cell.

    They differ only where several points were gathered in one square.
    """

    space: Space | None
    cell: Ints
    site: Ints

    @classmethod
    def of(cls, space: Space | None, cell_of_row: Ints) -> "Places":
        return cls(space, np.arange(space.size if space else 0), cell_of_row)


def locate(
    table: Table, locator: Locator, records: bool, reading: Reading, who: Ints | None = None
) -> Places:
    """The places of the rows. `records` are single sightings, perhaps of `who`, and not counts."""
    if isinstance(locator, Join):
        return _joined(table, locator, reading)
    if isinstance(locator, Codes):
        return _coded(table, locator, reading)
    if locators.are_points(table, locator):
        return _pointed(table, locator, records, who, reading)
    groups = shapes.distinct_shapes(table)
    column = _id_column(table, groups, reading)
    ids = None
    if column is not None:
        groups, ids = table.distinct(column)  # An outline may be on a cell's first row alone.
        ids = list(map(restore_cell, ids))
    crs = settle_crs(table.crs, reading)
    return Places.of(*shapes.polygon_cells(table, groups, ids, crs, reading))


def _id_column(table: Table, sites: Ints, reading: Reading) -> str | None:
    """A column that gives each place a name of its own."""
    known = table.rows(sites >= 0)
    named = [name for name in table.columns[:100] if vocabulary.is_id(name)]
    for name in table.several(reading.options.cell or [], "cell")[:1] or named:
        labels = known.distinct(name)[1]
        one_each = len(set(labels)) == len(labels) == sites.max(initial=-1) + 1 and all(labels)
        if one_each and known.determines(sites[sites >= 0], name):
            return name
    return None


def _joined(table: Table, join: Join, reading: Reading) -> Places:
    match = join.match(table)
    theirs, ids = _with_unmatched(join, match, reading)
    outlines, theirs = join.outlines.rows(theirs >= 0), theirs[theirs >= 0]
    by_key = replace(reading.options, cell=list(join.key.columns))
    own = locators.own_locators(outlines, replace(by_key, cell=None)) or [Shapes()]
    if len(own) > 1:
        ways = {" and ".join(o.columns): dict(zip("xy", o.columns, strict=False)) for o in own}
        cause = f"{outlines.name!r} has several coordinates: {listed(ways)}."
        raise Ambiguous(cause, "Which pair places the counts?", ways)
    if own == [Shapes()] and not shapes.are_points(outlines):
        crs = settle_crs(outlines.crs, reading)
        places = Places.of(*shapes.polygon_cells(outlines, theirs, ids, crs, reading))
    else:
        places = locate(outlines, own[0], False, replace(reading, options=by_key))
        if len(pd.unique(combined([theirs, places.site - LEFT_OUT]))) > len(ids):
            raise InputError(
                f"Each {str(join.key)!r} must have one place in {outlines.name!r}, but some have "
                "several. Remove the repeats, or name another column with `join`."
            )
    return replace(places, site=np.append(places.site[first_rows(theirs)], -1)[match.mine])


def _with_unmatched(join: Join, match: Match, reading: Reading) -> tuple[Ints, list[str]]:
    """Each outline's cell or -1, and the cells' ids, with those that no row names if wanted."""
    spare, name, told = match.theirs < 0, join.outlines.name, reading.options.unmatched
    if not spare.any():
        return match.theirs, match.ids
    reading.found["unmatched"] = told or "drop"
    apart = shapes.apart_from_the_rest(join.outlines, spare)
    if told == "keep":
        codes, labels, _ = join.key.distinct(join.outlines)
        apart &= np.array(labels, dtype=object)[codes] != ""
        more, kept = pd.factorize(codes[apart])
        theirs = match.theirs.copy()
        theirs[apart] = len(match.ids) + more
        reading.note(f"Kept {counted(len(kept), 'place')} of {name!r} with no counts, as empty.")
        return theirs, match.ids + [labels[code] for code in kept]
    fact = (
        f"Left out {spare.sum():,} of the {len(spare):,} places of {name!r}, which have no counts"
    )
    if told is None and apart.sum() > _MUCH * (apart | ~spare).sum():
        remedies = {"Keep them as empty cells": {"unmatched": "keep"}}
        reading.warn(f"{fact}. The table may cover less, or the wrong ids may be joined.", remedies)
    else:
        reading.note(f"{fact}.")
    return match.theirs, match.ids


def _coded(table: Table, locator: Codes, reading: Reading) -> Places:
    rows, texts = table.distinct(locator.columns[0])
    codes = sorted({text for text in texts if locator.system.fits(text)})
    limits.check_size(len(codes), 1)
    space = locator.system.space(codes, locator.columns[0], reading)
    space = replace(space, crs=settle_crs(space.crs, reading))
    cell = pd.Index(codes, dtype=object).get_indexer(texts)
    if space.lattice is not None and len(np.unique(space.lattice.slots)) < space.size:
        raise InputError(
            f"Each cell must have one code, but {locator.columns[0]!r} has several for some. "
            "Remove prefixes such as a country's, and pass `repeats='sum'`."
        )
    return Places.of(space, cell[rows])


def _coordinates(table: Table, locator: Locator, reading: Reading) -> tuple[Floats, str | None]:
    """Each row's point or NaN, and the CRS."""
    declared = table.crs
    if isinstance(locator, Coordinates):
        degrees = locator.kind == "degrees"
        xy = numbers(table, list(locator.columns), reading, grouped=not degrees)
        xy[np.isinf(xy)] = np.nan
        for axis, name, ends in zip(xy.T, locator.columns, ("EW", "NS"), strict=True):
            if degrees and (power := locators.SCALED.search(name)) and (np.abs(axis) > 360).any():
                axis /= 10 ** int(power[1])
                reading.note(f"Read {name!r} as degrees times 10^{power[1]}.")
            if degrees and not (axis < 0).any() and (back := _backwards(table, name, ends)).any():
                axis[back] *= -1
                reading.note(f"Made {name!r} negative where it counts west or south.")
        typical = np.nanmedian(np.abs(xy), axis=0) if np.isfinite(xy).any(axis=0).all() else [0]
        if degrees and max(typical) <= 360 and not earth.is_geographic(safe_crs(declared)):
            declared = earth.LON_LAT
    else:
        dots = table.frame[SHAPE].to_numpy()
        dots = np.where(shapely.is_empty(dots), None, dots)
        xy = np.column_stack([shapely.get_x(dots), shapely.get_y(dots)])
    crs = settle_crs(declared, reading)
    for axis, limit in zip(xy.T, (180, 90), strict=True) if earth.is_geographic(crs) else ():
        # Ships send 181 and 91 for no position, and other programs 999.
        codes = np.unique(axis[beyond := np.abs(axis) > limit])
        if len(codes) <= 2 and beyond.mean() < 0.5 and not (codes % 1).any():
            axis[beyond] = np.nan
    return xy, crs


def _backwards(table: Table, name: str, ends: str) -> Bools:
    """The rows that count towards the second of `ends`, by the header or a column of letters."""
    for column in filter(_HEMISPHERE.search, table.columns):
        codes, letters = table.distinct(column)
        if set(letters) - {""} and set(letters) <= {*ends, ""}:
            return np.asarray(np.array(letters)[codes] == ends[1])
    return np.full(len(table.frame), bool(_WEST_OR_SOUTH.search(name)))


def _pointed(
    table: Table, locator: Locator, records: bool, who: Ints | None, reading: Reading
) -> Places:
    xy, crs = _coordinates(table, locator, reading)
    numbered = isinstance(locator, Coordinates) and locator.kind == "grid"
    left_out = np.zeros(len(xy), bool) if numbered else strays.placeholders(xy, crs, reading)
    xy[left_out] = np.nan
    known = np.isfinite(xy).all(axis=1)
    if known.any() and must_swap(xy[known, 0], xy[known, 1], crs, reading):
        xy = xy[:, ::-1].copy()
    if earth.is_geographic(crs):
        xy[known, 0] = across_antimeridian(xy[known, 0])
    if not numbered:
        # Only a default size is cramped by strays. With one of their own, users get every row.
        left_out |= strays.far_places(
            xy, crs, who, records and not reading.options.cell_size, reading
        )
        xy[left_out] = np.nan
    known = np.isfinite(xy).all(axis=1)
    site = np.where(left_out, LEFT_OUT, -1)
    if not known.any():
        return Places.of(None, site)
    if numbered:  # Row 0 is at the top, as in a matrix.
        xy = np.column_stack([xy[:, 0] + 0.5, np.nanmax(xy[:, 1]) - xy[:, 1] + 0.5])
    if not records:
        xy[known] = np.column_stack([points.without_jitter(axis) for axis in xy[known].T])
    site[known] = points.reading_order(xy[known])
    xy = xy[first_rows(site)]
    size = reading.options.cell_size
    flat_size = size and earth.is_flat(crs) and size / earth.metres_per_unit(crs)
    step = (flat_size, flat_size) if flat_size else (1.0, 1.0) if numbered else None
    if records and (size or not points.is_full_grid(xy)):
        return Places(*points.square_cells(xy, crs, True, reading), site)
    limits.check_size(len(xy), 1)
    lattice = points.fit_grid(xy, step) if step or not size else None
    if lattice is None and size:
        return Places(*points.square_cells(xy, crs, False, reading), site)
    column = _id_column(table, site, reading)
    ids = None
    if column is not None:
        codes, labels = table.distinct(column)
        ids = [restore_cell(labels[code]) for code in codes[first_rows(site)]]
    if lattice is None:
        return Places.of(points.nearest_areas(xy, crs, ids, reading), site)
    if all(vocabulary.says(name, lexicon.CORNER) for name in locator.columns or [""]):
        (left, top), (width, height) = lattice.origin, lattice.step
        lattice = replace(lattice, origin=(left + width / 2, top + height / 2))
        reading.note("Took the coordinates as the cells' lower left corners.")
    return Places.of(Space.from_lattice(lattice, crs, ids), site)
