"""The cells that counts are kept in: their places, distances and neighbours."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from cgmviz.arrays import Bools, Floats, Ints, as_whole, read_only
from cgmviz.errors import InputError
from cgmviz.model import earth
from cgmviz.model.lattice import Lattice
from cgmviz.model.measures import FiniteVolumes, finite_volumes, true_areas
from cgmviz.model.neighbours import link_islands, symmetric_graph, touching_polygons

# Cells are uneven if nine in ten geometric hop rates do not lie within this factor of each other.
_UNEVEN_RATIO = 1.5


@dataclass(frozen=True, eq=False, repr=False)
class Space:
    """A set of cells. Build one with `grid`, `from_lattice` or `from_polygons`.

    Attributes
    ----------
    centres : ndarray, shape (n, 2)
        Each cell's x and y, in the units of `crs`.
    crs : str or None
        The coordinate reference system, or None for plain coordinates.
    lattice : Lattice or None
        Each cell's row and column, if the cells lie on a regular raster.

    Examples
    --------
    >>> Space.grid(2, 3).adjacency().sum(axis=1)
    array([2., 3., 2., 2., 3., 2.])
    """

    centres: Floats
    crs: str | None
    lattice: Lattice | None
    _ids: tuple[str, ...] | None = None
    _polygons: NDArray[Any] | None = None
    _graphs: dict[int, sparse.csr_array] = field(default_factory=dict, init=False)
    _volumes: dict[int, FiniteVolumes] = field(default_factory=dict, init=False)

    def __post_init__(self) -> None:
        read_only(self.centres)
        if self.size == 0 or not np.isfinite(self.centres).all():
            raise InputError(
                "A space needs at least one cell, and finite coordinates for each, but got "
                f"{self.size} cells. Check the mask or the geometry."
            )
        if self._ids is not None and not len(set(self._ids)) == len(self._ids) == self.size:
            raise InputError(
                f"Each of the {self.size:,} cells needs an id of its own, but got "
                f"{len(self._ids):,} ids, {len(set(self._ids)):,} of them distinct."
            )

    @classmethod
    def grid(cls, rows: int, cols: int, mask: ArrayLike | None = None) -> Space:
        """A plain grid with unit spacing, in row-major order.

        Parameters
        ----------
        rows, cols : int
            The size of the grid.
        mask : array_like of bool, shape (rows, cols), optional
            True on the cells to keep.
        """
        shape = (as_whole(rows, "rows", 1), as_whole(cols, "cols", 1))
        keep = np.ones(shape, dtype=bool) if mask is None else np.asarray(mask)
        if keep.shape not in (shape, (rows * cols,)) or not np.isin(keep, (0, 1)).all():
            raise InputError(
                f"mask must have shape {shape} and be True on the cells to keep and False "
                f"elsewhere, but has shape {keep.shape} and type {keep.dtype}."
            )
        kept_rows, kept_cols = np.nonzero(keep.reshape(shape))
        return cls.from_lattice(Lattice(kept_rows, kept_cols, shape, (0.0, rows), (1.0, 1.0)))

    @classmethod
    def from_lattice(
        cls, lattice: Lattice, crs: Any = None, ids: Sequence[Any] | None = None
    ) -> Space:
        """Cells on a regular raster."""
        return cls(lattice.centres, earth.crs_text(crs), lattice, _as_ids(ids))

    @classmethod
    def from_polygons(
        cls, polygons: Any, crs: Any = None, ids: Sequence[Any] | None = None
    ) -> Space:
        """Cells from polygons. Equal, aligned rectangles become a lattice.

        Parameters
        ----------
        polygons : sequence of Shapely polygons, GeoSeries or GeoDataFrame
            The valid outline of each cell.
        crs : str or pyproj.CRS, optional
            The CRS of the coordinates. By default it is that of a GeoPandas object.
        ids : sequence, optional
            A name for each cell. By default it is the index of a GeoPandas object, if that is
            more than its row numbers.
        """
        import shapely

        if isinstance(polygons, pd.Series | pd.DataFrame):
            if ids is None and has_labels(polygons.index) and polygons.index.is_unique:
                ids = list(polygons.index)
            polygons = getattr(polygons, "geometry", polygons)
        crs = getattr(polygons, "crs", None) if crs is None else crs
        shapes = read_only(np.array(polygons, dtype=object))
        if shapes.ndim != 1 or not shapely.is_valid_input(shapes).all():
            raise InputError(
                "polygons must be a list of Shapely polygons, a GeoSeries or a GeoDataFrame, but "
                f"got {repr(polygons)[:60]}. To open a file or a table, use cg.read."
            )
        usable = shapely.is_valid(shapes) & (shapely.area(shapes) > 0)
        if len(shapes) == 0 or not usable.all():
            raise InputError(
                f"Cells must be valid polygons with an area, but {(~usable).sum():,} of "
                f"{len(shapes):,} are not. Repair them with shapely.make_valid, or use cg.read."
            )
        if (lattice := Lattice.of_rectangles(shapes)) is not None:
            return cls.from_lattice(lattice, crs, ids)
        centres = shapely.get_coordinates(shapely.centroid(shapes))
        return cls(centres, earth.crs_text(crs), None, _as_ids(ids), shapes)

    def __repr__(self) -> str:
        return f"Space({self.size:,} cells, crs={self.crs and self.crs[:40]!r})"

    @property
    def size(self) -> int:
        """The number of cells."""
        return len(self.centres)

    @property
    def numbered(self) -> bool:
        """Whether the cells' ids are no more than their positions."""
        return self._ids is None and self.lattice is None

    @cached_property
    def ids(self) -> tuple[str, ...]:
        """Each cell's name: the data's own, or else its row and column, or else its number."""
        if self._ids is not None:
            return self._ids
        if self.lattice is None:
            return tuple(str(cell) for cell in range(self.size))
        places = zip(self.lattice.rows.tolist(), self.lattice.cols.tolist(), strict=True)
        return tuple(f"r{row}c{col}" for row, col in places)

    @cached_property
    def polygons(self) -> NDArray[Any]:
        """Each cell's outline, as Shapely geometry in the units of `crs`."""
        import shapely

        if self.lattice is None:
            return np.asarray(self._polygons)
        half = np.array(self.lattice.step) / 2
        return read_only(shapely.box(*(self.centres - half).T, *(self.centres + half).T))

    @cached_property
    def areas(self) -> Floats:
        """Each cell's true area: square metres, or plain units with no CRS."""
        return read_only(true_areas(self))

    @cached_property
    def cell_width(self) -> float:
        """The side of a square with the median cell's area: metres, or plain units with no CRS."""
        return float(np.sqrt(np.median(self.areas)))

    @cached_property
    def uneven(self) -> bool:
        """Whether cells differ so in size or shape that equal hop rates would distort a walk."""
        if self.lattice is not None and earth.is_flat(self.crs):
            low, high = np.sort(self.lattice.step) ** 2
        elif self.size > 1:
            low, high = np.quantile(self.finite_volumes().rates.data, [0.05, 0.95])
        else:
            return False
        return bool(high > _UNEVEN_RATIO * low)

    @cached_property
    def positions(self) -> Floats:
        """Points whose straight-line distances are those between cells, in cell widths.

        They are (n, 2) on a flat map. For degrees and Mercator they are (n, 3), on the globe.
        """
        if self.crs is None or earth.is_flat(self.crs):
            points = self.centres * earth.metres_per_unit(self.crs)
        else:
            points = earth.geocentric(self.centres, self.crs)
        return read_only((points - points.min(axis=0)) / self.cell_width)

    def distances(self) -> Floats:
        """The dense (n, n) distances between centres, in cell widths: a cost for `transport`."""
        from scipy.spatial.distance import cdist

        return np.asarray(cdist(self.positions, self.positions))

    def adjacency(self, neighbours: int = 4) -> sparse.csr_array:
        """The symmetric 0/1 matrix of neighbours, with each island linked to its nearest cell.

        With 4, neighbours share a side; with 8, a corner is enough. The same holds for polygons.
        """
        if neighbours not in (4, 8):
            raise InputError(f"neighbours must be 4 or 8, but got {neighbours!r}.")
        if neighbours not in self._graphs:
            touching = self.sides if neighbours == 4 else self._touching(corners=True)
            self._graphs[neighbours] = link_islands(touching, self.positions)
        return self._graphs[neighbours].copy()

    def finite_volumes(self, neighbours: int = 4) -> FiniteVolumes:
        """The hop rates under which a walk is Brownian motion, however the map is cut."""
        if neighbours not in self._volumes:
            self._volumes[neighbours] = finite_volumes(self, neighbours)
        volumes = self._volumes[neighbours]
        return FiniteVolumes(volumes.rates.copy(), volumes.bounded)

    @cached_property
    def notes(self) -> tuple[str, ...]:
        """What was assumed to make the cells usable."""
        islands = connected_components(self.sides, directed=False)[0] - 1
        if islands == 0:
            return ()
        subject = "1 island shares" if islands == 1 else f"{islands:,} islands share"
        return (f"{subject} no side with the rest; each is linked to its nearest cell.",)

    def subset(self, cells: Ints | Bools) -> Space:
        """The chosen cells alone, keeping their ids."""
        ids = tuple(np.array(self.ids, dtype=object)[cells])
        if not ids:
            raise InputError("At least one cell must be kept, but none was. Choose a larger area.")
        if self.lattice is not None:
            return Space.from_lattice(self.lattice.subset(cells), self.crs, ids)
        return Space(self.centres[cells], self.crs, None, ids, self.polygons[cells])

    @property
    def sides(self) -> sparse.csr_array:
        """The symmetric 0/1 matrix of cells that share a side, with no links to islands."""
        return self._sides.copy()

    @cached_property
    def _sides(self) -> sparse.csr_array:
        return self._touching(corners=False)

    def _touching(self, corners: bool) -> sparse.csr_array:
        if self.lattice is None:
            return symmetric_graph(*touching_polygons(self.polygons, corners), self.size)
        span = self.lattice.shape[1] * self.lattice.step[0]
        wraps = abs(span - 360) < self.lattice.step[0] / 2 and earth.is_geographic(self.crs)
        return symmetric_graph(*self.lattice.touching(corners, wraps), self.size)


def has_labels(index: pd.Index) -> bool:
    """Whether a pandas index is more than the row numbers that pandas gives by default."""
    return index.name is not None or not index.equals(pd.RangeIndex(len(index)))


def _as_ids(ids: Sequence[Any] | None) -> tuple[str, ...] | None:
    return None if ids is None else tuple(str(name) for name in ids)
