"""Builds the cells of a table, and finds the cell of each row."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from cgmviz.arrays import Floats, Ints
from cgmviz.errors import InputError
from cgmviz.io import limits, vocabulary
from cgmviz.io.content import SHAPE, Table, combined, first_rows
from cgmviz.io.crs import across_antimeridian, must_swap, safe_crs, settle_crs
from cgmviz.io.numbers import numbers
from cgmviz.io.options import Reading, counted
from cgmviz.io.tabular import points, shapes
from cgmviz.io.tabular.codes import is_a_guess
from cgmviz.io.tabular.joins import Join, find_join, no_match
from cgmviz.io.tabular.locators import Codes, Coordinates, Shapes, own_locator
from cgmviz.model import Space, earth
from cgmviz.text import restore_cell

Locator = Coordinates | Codes | Shapes | Join


@dataclass(frozen=True, eq=False)
class Places:
    """`site` is each row's place as the file gives it, or -1, and `cell` is each site's cell.

    They differ only where several points were gathered in one square.
    """

    space: Space | None
    site: Ints
    cell: Ints

    @classmethod
    def of(cls, space: Space | None, cell_of_row: Ints) -> "Places":
        return cls(space, cell_of_row, np.arange(space.size if space else 0))


def find_locator(table: Table, outlines: Table | None, reading: Reading) -> Locator:
    named = reading.options.x is not None or reading.options.y is not None
    joining = outlines is not None and not (named and outlines.has_shapes)
    if outlines is not None and joining and (join := find_join(table, outlines, reading)):
        reading.found |= {"cell": join.columns[0], "join": join.key}
        place = f"{join.columns[0]!r}, joined to {join.key!r} of {outlines.name!r}"
        reading.summary["Place"] = place
        return join
    locator = own_locator(table, reading)
    if locator is None and outlines is not None:
        raise no_match(table, outlines, reading)
    if locator is None:
        raise InputError(
            f"{table.name!r} does not say where its cells are: it has no coordinates or grid codes "
            f"among {', '.join(map(repr, table.columns[:8]))}. Add a geometry file with the same "
            "ids, or name the coordinates with x and y (--x, --y)."
        )
    if outlines is not None:
        reading.note(f"Did not use {outlines.name!r}: the table has its own places.")
    if isinstance(locator, Coordinates):
        reading.found |= dict(zip("xy", locator.columns, strict=True))
        reading.summary["Place"] = "coordinates in {!r} and {!r}".format(*locator.columns)
    elif isinstance(locator, Codes):
        reading.found["cell"] = locator.columns[0]
        if is_a_guess(locator.system, locator.columns[0]):
            reading.note(f"Took {locator.columns[0]!r} as Japan's mesh codes, since it fits them.")
        reading.summary["Place"] = f"{locator.system.title} in {locator.columns[0]!r}"
    else:
        reading.summary["Place"] = "the file's own geometry"
    return locator


def are_points(table: Table, locator: Locator) -> bool:
    return isinstance(locator, Coordinates) or (locator == Shapes() and shapes.are_points(table))


def locate(table: Table, locator: Locator, records: bool, reading: Reading) -> Places:
    """The places of the rows. `records` are single sightings, rather than counts."""
    if isinstance(locator, Join):
        return _joined(table, locator, reading)
    if isinstance(locator, Codes):
        return _coded(table, locator, reading)
    if are_points(table, locator):
        return _pointed(table, locator, records, reading)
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
    for name in [table.column(reading.options.cell, "cell")] if reading.options.cell else named:
        labels = known.distinct(name)[1]
        one_each = len(set(labels)) == len(labels) == sites.max(initial=-1) + 1 and all(labels)
        if one_each and known.determines(sites[sites >= 0], name):
            return name
    return None


def _joined(table: Table, join: Join, reading: Reading) -> Places:
    mine, theirs, ids = join.match(table)
    outlines = join.outlines.rows(theirs >= 0)
    if spare := int((theirs < 0).sum()):
        reading.note(f"Left out {counted(spare, 'place')} of {outlines.name!r} with no counts.")
    theirs = theirs[theirs >= 0]
    locator = own_locator(outlines, reading) or Shapes()
    if locator == Shapes() and not shapes.are_points(outlines):
        crs = settle_crs(outlines.crs, reading)
        places = Places.of(*shapes.polygon_cells(outlines, theirs, ids, crs, reading))
    else:
        by_key = replace(reading, options=replace(reading.options, cell=join.key))
        places = locate(outlines, locator, False, by_key)
        if len(pd.unique(combined([theirs, places.site]))) > len(ids):
            raise InputError(
                f"Each {join.key!r} must have one place in {outlines.name!r}, but some have "
                "several. Remove the repeats, or name another column with join (--join)."
            )
    return replace(places, site=np.append(places.site[first_rows(theirs)], -1)[mine])


def _coded(table: Table, locator: Codes, reading: Reading) -> Places:
    rows, texts = table.distinct(locator.columns[0])
    codes = sorted({text for text in texts if locator.system.fits(text)})
    limits.check_size(len(codes), 1)
    space = locator.system.space(codes, reading)
    space = replace(space, crs=settle_crs(space.crs, reading))
    cell = pd.Index(codes, dtype=object).get_indexer(texts)
    if space.lattice is not None and len(np.unique(space.lattice.slots)) < space.size:
        raise InputError(
            f"Each cell must have one code, but {locator.columns[0]!r} has several for some. "
            "Remove prefixes such as a country's, and pass repeats='sum'."
        )
    return Places.of(space, cell[rows])


def _coordinates(table: Table, locator: Locator, reading: Reading) -> tuple[Floats, str | None]:
    """Each row's point, NaN where it has none, and the CRS."""
    declared = table.crs
    if isinstance(locator, Coordinates):
        degrees = locator.kind == "degrees"
        xy = numbers(table, list(locator.columns), reading, grouped=not degrees)
        xy[np.isinf(xy)] = np.nan
        typical = np.nanmedian(np.abs(xy), axis=0) if np.isfinite(xy).any(axis=0).all() else [0]
        if degrees and max(typical) <= 360 and not earth.is_geographic(safe_crs(declared)):
            declared = earth.LON_LAT
    else:
        import shapely

        dots = table.frame[SHAPE].to_numpy()
        dots = np.where(shapely.is_empty(dots), None, dots)
        xy = np.column_stack([shapely.get_x(dots), shapely.get_y(dots)])
    crs = settle_crs(declared, reading)
    if crs is not None and (zeros := points.stray_zeros(xy)).any():
        reading.note("Took the coordinates (0, 0), far from all others, to mean an unknown place.")
        xy[zeros] = np.nan
    known = np.isfinite(xy).all(axis=1)
    if known.any() and must_swap(xy[known, 0], xy[known, 1], crs, reading):
        xy = xy[:, ::-1].copy()
    if earth.is_geographic(crs):
        xy[known, 0] = across_antimeridian(xy[known, 0])
    return xy, crs


def _pointed(table: Table, locator: Locator, records: bool, reading: Reading) -> Places:
    xy, crs = _coordinates(table, locator, reading)
    known = np.isfinite(xy).all(axis=1)
    site = np.full(len(xy), -1)
    if not known.any():
        return Places.of(None, site)
    numbered = isinstance(locator, Coordinates) and locator.kind == "grid"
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
        return _in_squares(xy, site, crs, True, reading)
    limits.check_size(len(xy), 1)
    lattice = points.fit_grid(xy, step) if step or not size else None
    if lattice is None and size:
        return _in_squares(xy, site, crs, False, reading)
    column = _id_column(table, site, reading)
    ids = None
    if column is not None:
        codes, labels = table.distinct(column)
        ids = [restore_cell(labels[code]) for code in codes[first_rows(site)]]
    if lattice is None:
        return Places.of(points.nearest_areas(xy, crs, ids, reading), site)
    if all(vocabulary.says(name, vocabulary.CORNER) for name in locator.columns or [""]):
        (left, top), (width, height) = lattice.origin, lattice.step
        lattice = replace(lattice, origin=(left + width / 2, top + height / 2))
        reading.note("Took the coordinates as the cells' lower left corners.")
    return Places.of(Space.from_lattice(lattice, crs, ids), site)


def _in_squares(xy: Floats, site: Ints, crs: str | None, fill: bool, reading: Reading) -> Places:
    space, cell = points.square_cells(xy, crs, fill, reading)
    return Places(space, site, cell)
