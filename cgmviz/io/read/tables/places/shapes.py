"""Cells from the outlines in a table."""

import re
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
import shapely

from cgmviz.arrays import Bools, Ints
from cgmviz.io.read import limits
from cgmviz.io.read.content import SHAPE, Table, first_rows
from cgmviz.io.read.crs import across_antimeridian, fit_degrees, look_like_degrees, must_swap
from cgmviz.io.read.options import Reading
from cgmviz.io.read.values import vocabulary
from cgmviz.model import Space, earth
from cgmviz.text import counted

_OUTLINE = re.compile(
    r"(?:SRID=(\d+);)?(?:(?:MULTI)?POLYGON|POINT) ?[ZM]* ?\(|(?P<hex>010[136]0000[02]0[0-9A-F]{32})"
    r'|(?P<json>\{.*"coordinates")',
    re.IGNORECASE | re.DOTALL,
)
_PARSERS = {
    None: partial(shapely.from_wkt, on_invalid="fix"),
    "hex": partial(shapely.from_wkb, on_invalid="fix"),
    "json": partial(shapely.from_geojson, on_invalid="ignore"),
}
_POINT, _POLYGONS, _COLLECTION = 0, (3, 6), 7


def with_embedded_geometry(table: Table) -> Table:
    """Take up a column of outlines in WKT, hex WKB or GeoJSON, and a column that names the CRS."""
    crs, frame = table.crs, table.frame
    for name in table.columns[:100]:
        if frame[name].dtype.kind in "fM":
            continue
        first = next(iter(table.sample(name, 5)), "")
        if vocabulary.folded(name) in ("crs", "epsg", "srid"):
            stated = [text for text in table.distinct(name)[1] if text]
            if len(stated) == 1:
                crs, frame = table.crs or stated[0], frame.drop(columns=name)
        elif (match := _OUTLINE.match(first)) and SHAPE not in frame:
            codes, texts = table.distinct(name)
            bare = np.array([re.sub(r"^SRID=\d+;", "", text) or None for text in texts], object)
            shapes = _PARSERS[match.lastgroup](bare)
            frame = frame.drop(columns=name).assign(**{SHAPE: shapes[codes]})
            x, y = shapely.get_coordinates(shapes).T
            degrees = len(x) and (fit_degrees if match["json"] else look_like_degrees)(x, y)
            srid = int(match[1] or shapely.get_srid(shapes).max())
            crs = crs or (str(srid) if srid > 0 else earth.LON_LAT if degrees else None)
    return table if frame is table.frame else replace(table, frame=frame, crs=crs)


def are_points(table: Table) -> bool:
    kinds = shapely.get_type_id(table.frame[SHAPE].to_numpy())
    return bool((kinds == _POINT).sum() > np.isin(kinds, _POLYGONS).sum())


def distinct_shapes(table: Table) -> Ints:
    """A code for each row that is the same for the same outline, and -1 for none."""
    return np.asarray(pd.factorize(shapely.to_wkb(table.frame[SHAPE].to_numpy()))[0])


def apart_from_the_rest(table: Table, chosen: Bools) -> Bools:
    """The chosen rows that neither lie in nor hold one of the rest, as a map's levels do."""
    if not table.has_shapes:
        return chosen.copy()
    own, rest = (table.frame[SHAPE].to_numpy()[rows] for rows in (chosen, ~chosen))
    middles, others = shapely.centroid(own), shapely.centroid(rest)
    inside = shapely.STRtree(middles).query(rest, "contains")[1]
    around = shapely.STRtree(others).query(own, "contains")[0]
    apart = chosen.copy()
    apart[np.flatnonzero(chosen)[np.union1d(inside, around)]] = False
    return apart


def polygon_cells(
    table: Table, groups: Ints, ids: list[str] | None, crs: str | None, reading: Reading
) -> tuple[Space | None, Ints]:
    """A cell for each group of rows that has an area, and each row's cell or -1."""
    outlines = _merged(table, groups, reading)
    limits.check_size(len(outlines), 1)
    x, y = shapely.get_coordinates(outlines).T
    if len(x) == 0:
        return None, np.full(len(groups), -1)
    if must_swap(x, y, crs, reading):
        x, y = y, x
    if earth.is_geographic(crs):
        x = across_antimeridian(x)
    outlines = _repaired(shapely.set_coordinates(outlines, np.column_stack([x, y])), reading)
    usable = shapely.area(outlines) > 0
    if not usable.any():
        return None, np.full(len(groups), -1)
    names = None if ids is None else [name for name, kept in zip(ids, usable, strict=True) if kept]
    space = Space.from_polygons(outlines[usable], crs, names)
    if space.lattice is not None:
        limits.check_grid(*space.lattice.shape)
    cell_of_group = np.append(np.where(usable, np.cumsum(usable) - 1, -1), -1)
    return space, cell_of_group[groups]


def _merged(table: Table, groups: Ints, reading: Reading) -> Any:
    """One flat outline for each group, uniting those that come as several features."""
    shapes, own = table.frame[SHAPE].to_numpy(), distinct_shapes(table)
    outlines = np.full(int(groups.max(initial=-1)) + 1, None, dtype=object)
    pairs = pd.DataFrame({"group": groups, "shape": own}).query("group >= 0 and shape >= 0")
    pairs, shapes = pairs.drop_duplicates(), shapes[first_rows(own)]
    outlines[pairs["group"]] = shapes[pairs["shape"]]
    split = pairs[pairs.duplicated("group", keep=False)].groupby("group")["shape"]
    for group, parts in split:
        outlines[group] = shapely.union_all(shapely.make_valid(shapes[parts]))
    if split.ngroups:
        reading.note(f"Merged the features that share an id, for {counted(split.ngroups, 'cell')}.")
    return shapely.force_2d(outlines)


def _repaired(outlines: Any, reading: Reading) -> Any:
    invalid = ~shapely.is_valid(outlines) & ~shapely.is_missing(outlines)
    if invalid.any():
        mended = shapely.make_valid(outlines[invalid], method="structure", keep_collapsed=False)
        outlines[invalid] = mended
        reading.note(f"Repaired {counted(int(invalid.sum()), 'invalid polygon')}.")
    for index in np.flatnonzero(shapely.get_type_id(outlines) == _COLLECTION):
        parts = shapely.get_parts(outlines[index])
        outlines[index] = shapely.union_all(parts[shapely.area(parts) > 0])
    return outlines
