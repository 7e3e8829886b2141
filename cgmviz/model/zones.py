"""Named groups of cells. A cell belongs wholly to the zone that holds most of its area."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from cgmviz.arrays import Bools, Floats, Ints, read_only
from cgmviz.errors import InputError
from cgmviz.lazy import cached_property
from cgmviz.model.cells import Cells
from cgmviz.model.shapes import Features, Shapes, as_features, off_the_map
from cgmviz.text import counted, listed

_NAME_COLUMN = re.compile(r"name|nimi|nom\b|nombre|naam|(^|_)nm$|label|title|名|명", re.IGNORECASE)
# A zone's cells fit it badly if they share less than this part of the area of both together.
_GOOD_FIT = 0.5


@dataclass(frozen=True, eq=False, repr=False)
class Zones:
    """Cell i lies in the zone `names[zone_of[i]]`, or in none where `zone_of[i]` is -1."""

    names: tuple[Any, ...]
    zone_of: Ints
    cells: Cells
    notes: tuple[str, ...] = ()
    drawn: Shapes | None = None

    def __len__(self) -> int:
        return len(self.names)

    def __repr__(self) -> str:
        return f"Zones({listed(self.names)})"

    @cached_property
    def members(self) -> sparse.csr_array:
        """The 0/1 matrix of zones × cells."""
        inside = np.flatnonzero(self.zone_of >= 0)
        entries = np.ones(len(inside)), (self.zone_of[inside], inside)
        return sparse.csr_array(entries, shape=(len(self), self.cells.size))

    @cached_property
    def outlines(self) -> Shapes:
        """Each zone's shape in the CRS of the cells: as it was given, or else that of its cells."""
        return _unions(self.cells.polygons, self.zone_of) if self.drawn is None else self.drawn


def as_zones(zones: Any, space: Cells, *, name: str | None = None) -> Zones:
    """Zones on these cells. Shapes that share a name are one zone.

    Parameters
    ----------
    zones : GeoDataFrame, GeoSeries, path, Series or dict
        Polygons, named by their index or keys; a file of polygons; or labels by cell id.
    space : Space
        The cells.
    name : str, optional
        The column that names the zones. Of a file, the likeliest one is taken by default.

    Examples
    --------
    >>> import shapely
    >>> from cgmviz import Space
    >>> as_zones({"West": shapely.box(0, 0, 1.7, 1)}, Space.grid(1, 3)).zone_of
    array([ 0,  0, -1])
    """
    import shapely

    if isinstance(zones, Zones):
        if zones.cells is space or np.array_equal(zones.cells.centres, space.centres):
            return zones
        table = pd.DataFrame(index=pd.Index(zones.names))
        zones = Features(zones.outlines, table, zones.cells.crs, "the zones")
    if isinstance(zones, Mapping):
        zones = pd.Series(zones)
    if isinstance(zones, pd.Series) and not shapely.is_geometry(zones.to_numpy(object)).any():
        return _labelled(zones, space)
    given = as_features(zones, "zones")
    if name is None and given.from_file:
        name = next(iter(name_columns(given)), None)
    if name is not None and name not in given.table:
        raise InputError(
            f"There is no column {name!r} to name the zones by in {given.label}. "
            f"Choose one of {listed(given.table.columns, 20) or 'its own, once it has any'}."
        )
    areas = _areas(given, space)
    labels = areas.table.index.to_series() if name is None else areas.table[name]
    if name is None and given.from_file:
        labels = "Zone " + (labels + 1).astype(str)
    zone, names = pd.factorize(labels.astype(object).fillna("Unnamed").replace("", "Unnamed"))
    outlines = _unions(areas.shapes, zone)
    zone_of, held, overlap = _assign(outlines, space)
    if not held.any():
        raise _no_cells(given, outlines, space, "zones")
    notes = _notes(names, outlines, zone_of, held, space) + overlap * (
        "Some zones overlap. A cell that two hold alike went to the smaller.",
    )
    return Zones(tuple(names.tolist()), read_only(zone_of), space, notes, outlines)


def cells_inside(shape: Any, space: Cells) -> Bools:
    """Which cells have most of their area in `shape`: a polygon, or several taken as one."""
    import shapely

    given = as_features(shape, "shape")
    whole = np.array([shapely.union_all(_areas(given, space).shapes)])
    if not (inside := _assign(whole, space)[0] == 0).any():
        raise _no_cells(given, whole, space, "polygons")
    return np.asarray(inside)


def name_columns(features: Features) -> list[str]:
    """The columns that could name zones, the likeliest first."""

    def unlikeliness(column: str) -> tuple[bool, bool, bool]:
        values = features.table[column]
        words = values.astype(str).str.contains(r"[^\W\d_]").mean() > 0.5
        return not (words and _NAME_COLUMN.search(str(column))), not values.is_unique, not words

    table = features.table.select_dtypes(exclude="floating")
    varied = [one for one in table if table[one].astype(str).nunique() >= min(2, len(table))]
    return sorted(varied, key=unlikeliness)


def _areas(given: Features, cells: Cells) -> Features:
    areas = given.on(cells).parts(2)
    if not len(areas.shapes):
        raise InputError(
            f"Zones must be polygons, but there is none in {given.label}. "
            "Close the lines, or buffer them or the points."
        )
    return areas


def _labelled(labels: pd.Series, cells: Cells) -> Zones:
    ids = labels.index.astype(str)
    at = pd.Index(cells.ids).get_indexer(ids)
    if (at < 0).any() or not ids.is_unique:
        fault = listed(ids[at < 0]) + " name no cell" if (at < 0).any() else "some come twice"
        raise InputError(
            f"Zone labels must be indexed by the cells' ids, such as {cells.ids[0]!r}, each once, "
            f"but {fault}. After merging cells, label the merged ones, or give polygons."
        )
    zone, names = pd.factorize(labels)
    if not len(names):
        raise InputError("No cell has a zone's label. Label at least one.")
    zone_of = np.full(cells.size, -1)
    zone_of[at] = zone
    return Zones(tuple(names.tolist()), read_only(zone_of), cells)


def _unions(shapes: Shapes, group: Ints) -> Shapes:
    import shapely

    rows = pd.Series(group).groupby(group).indices
    return np.array([shapely.union_all(shapes[rows[k]]) for k in range(group.max() + 1)])


def _assign(outlines: Shapes, cells: Cells) -> tuple[Ints, Floats, bool]:
    """Each cell's zone, the share of it which that holds, and whether zones overlap.

    A cell that lies mostly outside all zones is in none.
    """
    import shapely

    tree = shapely.STRtree(cells.polygons)
    zone, cell = tree.query(outlines, "intersects")
    inner = tree.query(outlines, "contains_properly")
    cut = ~np.isin(zone * cells.size + cell, inner[0] * cells.size + inner[1])
    shares, split = np.ones(len(cell)), cells.polygons[cell[cut]]
    shares[cut] = shapely.area(shapely.intersection(outlines[zone[cut]], split))
    shares[cut] /= shapely.area(split)
    covered = np.bincount(cell, shares, cells.size)
    # Rounding must not settle ties.
    order = np.lexsort((zone, shapely.area(outlines)[zone], -shares.round(9), cell))
    best = order[np.unique(cell[order], return_index=True)[1]]
    best = best[covered[cell[best]].round(9) >= 0.5]
    zone_of, held = np.full(cells.size, -1), np.zeros(cells.size)
    zone_of[cell[best]], held[cell[best]] = zone[best], shares[best]
    return zone_of, held, bool((covered > 1.1).any())


def _notes(
    names: pd.Index, outlines: Shapes, zone_of: Ints, held: Floats, cells: Cells
) -> tuple[str, ...]:
    import shapely

    inside = zone_of >= 0
    areas = shapely.area(cells.polygons[inside])
    own, shared = (np.bincount(zone_of[inside], areas * w, len(names)) for w in (1, held[inside]))
    bad = (own > 0) & (shared < _GOOD_FIT * (own + shapely.area(outlines) - shared))
    notes = []
    if len(empty := names[own == 0]):
        notes.append(
            f"No cell lies mostly in {counted(len(empty), 'zone')}, so nobody is counted there: "
            f"{listed(empty)}. Use smaller cells or larger zones."
        )
    if bad.any():
        notes.append(
            f"Whole cells cover {counted(int(bad.sum()), 'zone')} badly: {listed(names[bad])}. "
            "The figures are those of the cells."
        )
    return tuple(notes)


def _no_cells(given: Features, outlines: Shapes, cells: Cells, what: str) -> InputError:
    import shapely

    if not shapely.STRtree(cells.polygons).query(outlines, "intersects").size:
        return off_the_map(given, cells, what)
    return InputError(
        f"No cell lies mostly inside {given.label}, and a cell is never split. "
        "Use larger shapes or smaller cells."
    )
