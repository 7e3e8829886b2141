"""Points, lines and areas, in whatever form a user has them, brought onto a map."""

from __future__ import annotations

import os
from dataclasses import dataclass, replace
from importlib import import_module
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from cgmviz.arrays import Bools, Ints
from cgmviz.errors import InputError
from cgmviz.model import earth
from cgmviz.model.cells import Cells

Shapes = NDArray[Any]
"""A one-dimensional array of Shapely geometries."""


@dataclass(frozen=True, eq=False)
class Features:
    """Shapes in `crs`, each with a row of `table`. `label` names their source in messages.

    If `nonstop`, each line runs from one stop to the next, as a timetable's do. `usual` has the
    kinds to take as routes unless others are chosen, where that is not all of them.
    """

    shapes: Shapes
    table: pd.DataFrame
    crs: str | None = None
    label: str = "the shapes"
    from_file: bool = False
    nonstop: bool = False
    usual: tuple[str, ...] | None = None

    def rows(self, kept: Bools | Ints) -> Features:
        return replace(self, shapes=self.shapes[kept], table=self.table.iloc[kept])

    def on(self, cells: Cells) -> Features:
        """In the CRS of `cells`, without the shapes that are empty or have no place in it."""
        import shapely

        shapes = moved(shapely.force_2d(self.shapes), self.crs, cells.crs)
        points, shape = shapely.get_coordinates(shapes, return_index=True)
        lost = np.bincount(shape, ~np.isfinite(points).all(axis=1), len(shapes)) > 0
        found = replace(self, shapes=shapes, crs=cells.crs)
        found = found.rows(~lost & (shapely.get_num_coordinates(shapes) > 0))
        if not earth.is_geographic(cells.crs) or self.crs is None:
            return found
        # A map may run from 0° to 360°, or past 180°.
        points, shape = shapely.get_coordinates(found.shapes, return_index=True)
        middles = shapely.bounds(found.shapes)[:, ::2].mean(axis=1)
        points[:, 0] -= 360 * np.round((middles - cells.bounds[::2].mean()) / 360)[shape]
        return replace(found, shapes=shapely.set_coordinates(found.shapes.copy(), points))

    def parts(self, *dimensions: int) -> Features:
        """A row for each valid point (0), line (1) or polygon (2) of these dimensions."""
        import shapely

        shapes, row = shapely.make_valid(self.shapes), np.arange(len(self.shapes))
        while (shapely.get_type_id(shapes) >= shapely.GeometryType.MULTIPOINT).any():
            shapes, whole = shapely.get_parts(shapes, return_index=True)
            row = row[whole]
        found = replace(self.rows(row), shapes=shapes)
        return found.rows(np.isin(shapely.get_dimensions(shapes), dimensions))


def no_shapes() -> Shapes:
    return np.empty(0, dtype=object)


def as_features(source: Any, name: str = "shapes") -> Features:
    """From Shapely geometries, a GeoSeries or GeoDataFrame, or a file's path."""
    import shapely

    if isinstance(source, Features):
        return source
    if isinstance(source, str | os.PathLike):
        # The model's one call up to the file readers, so that `with_routes` can take a path.
        features: Features = import_module("cgmviz.io.routes").read_features(source)
        return features
    labelled = isinstance(source, pd.Series | pd.DataFrame)
    geometry = getattr(source, "geometry", source) if labelled else source
    shapes = np.atleast_1d(np.array(geometry, dtype=object))
    if shapes.ndim != 1 or not shapely.is_valid_input(shapes).all():
        raise InputError(
            f"{name} must be Shapely geometries, a GeoSeries, a GeoDataFrame or a file's path, "
            f"but got {repr(source)[:60]}."
        )
    table = pd.DataFrame(index=source.index if labelled else range(len(shapes)))
    if isinstance(source, pd.DataFrame):
        table = pd.DataFrame(source.drop(columns=geometry.name))
    return Features(shapes, table, earth.crs_text(getattr(geometry, "crs", None)), f"the {name}")


def as_shapes(source: Any, cells: Cells, name: str = "shapes") -> Shapes:
    """As `as_features`, but the shapes alone, in the CRS of `cells`."""
    return as_features(source, name).on(cells).shapes


def moved(shapes: Shapes, source: str | None, target: str | None) -> Shapes:
    """`shapes` in another CRS. If either CRS is unknown, the coordinates stay."""
    import shapely

    if source is None or target is None or source == target:
        return shapes
    return np.asarray(shapely.transform(shapes, lambda xy: earth.transform(xy, source, target)))


def off_the_map(given: Features, cells: Cells, what: str) -> InputError:
    """The error for shapes that miss the map, with where each of the two lies."""
    import shapely

    def place(box: Any, crs: str | None) -> str:
        x, y = middle = np.reshape(box, (2, 2)).mean(axis=0)
        if crs is None or given.crs is None or cells.crs is None:
            return f"x = {x:,.8g}, y = {y:,.8g}"
        lon, lat = earth.transform(middle[None], crs, earth.LON_LAT)[0]
        return f"latitude {lat:.2f}, longitude {lon:.2f}"

    remedy = "Check that they are of the same place, and their CRS."
    if given.crs is None and cells.crs is not None:
        remedy = "They name no CRS, so that of the map was assumed. Give them their own."
    elif cells.crs is None:
        remedy = "The map has no CRS, so they must be in its own coordinates."
    return InputError(
        f"The {what} in {given.label} miss the map: they lie round "
        f"{place(shapely.total_bounds(given.shapes), given.crs)}, and the map round "
        f"{place(cells.bounds, cells.crs)}. {remedy}"
    )
