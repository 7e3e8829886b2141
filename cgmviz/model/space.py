"""The cells that counts are kept in, and the ground that people cross between them."""

from __future__ import annotations

import copy
import hashlib
import json
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import sparse

from cgmviz.arrays import Bools, Floats, Ints, as_whole, read_only
from cgmviz.errors import InputError
from cgmviz.lazy import cached_property
from cgmviz.model import earth
from cgmviz.model.cells import Cells
from cgmviz.model.lattice import Lattice
from cgmviz.model.network import Network, inputs
from cgmviz.model.network.terrain import Terrain

# Cells are uneven if nine in ten geometric hop rates do not lie within this factor of each other.
_UNEVEN_RATIO = 1.5


@dataclass(frozen=True, eq=False, repr=False)
class Space(Cells):
    """A set of cells. Build one with `grid`, `from_lattice` or `from_polygons`.

    Attributes
    ----------
    centres : ndarray, shape (n, 2)
        Each cell's x and y, in the units of `crs`.
    crs : str or None
        The coordinate reference system, or None for plain coordinates.
    lattice : Lattice or None
        Each cell's row and column, if the cells lie on a regular raster.
    terrain : Terrain
        The routes, barriers, water and outside as they were given. `network` follows from it.

    Examples
    --------
    >>> Space.grid(2, 3).adjacency().sum(axis=1)
    array([2., 3., 2., 2., 3., 2.])
    """

    terrain: Terrain = field(default_factory=Terrain, kw_only=True)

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

    def __getstate__(self) -> dict[str, Any]:
        # These follow from the terrain, and a network's tables can be large.
        return {k: v for k, v in vars(self).items() if k not in ("network", "fingerprint")}

    @cached_property
    def network(self) -> Network:
        """How people travel between the cells: links, rates, costs and quickest ways."""
        return Network(self, self.terrain)

    @cached_property
    def fingerprint(self) -> str:
        """A digest of the cells, their outlines and the terrain, to key caches by."""
        if self.lattice is None:
            import shapely

            outlines = b"".join(shapely.to_wkb(self.polygons))
        else:
            outlines = np.array(self.lattice.step, dtype=float).tobytes()
        about = json.dumps([self.crs, self.ids, self.terrain.saved()]).encode()
        return hashlib.sha256(self.centres.tobytes() + outlines + about).hexdigest()

    @cached_property
    def uneven(self) -> bool:
        """Whether cells differ so in size or shape that equal hop rates would distort a walk."""
        if self.lattice is not None and earth.is_flat(self.crs):
            low, high = np.sort(self.lattice.step) ** 2
        elif self.size > 1:
            rates = self.without_network().network.rates(geometric=True)
            low, high = np.quantile(rates.data, [0.05, 0.95])
        else:
            return False
        return bool(high > _UNEVEN_RATIO * low)

    @property
    def notes(self) -> tuple[str, ...]:
        """What was assumed to make the cells usable."""
        return self.network.notes

    def adjacency(self, neighbours: int = 4) -> sparse.csr_array:
        """The symmetric 0/1 matrix of neighbours, with each island linked to its nearest cell.

        With 4, neighbours share a side; with 8, a corner is enough. The same holds for polygons.
        Barriers remove links, and routes add them.
        """
        return self.network.links(neighbours)

    def travel_distances(self) -> Floats:
        """The (n, n) costs of the quickest ways, in cell widths at walking pace.

        They are the straight lines of `distances` where nothing blocks or beats those, and inf
        where there is no way.
        """
        return np.require(self.network.costs(), requirements="W")

    def with_routes(
        self, lines: Any, speedup: float = 10, *, kinds: Any = None, stops: Any = None
    ) -> Space:
        """The same space with fast routes, beside any that it has.

        A route links the cells that it passes in turn, across barriers and holes in the map.

        Parameters
        ----------
        lines : Shapely geometry, GeoSeries, GeoDataFrame or path
            Lines, and any stops as points. A file may also be a GTFS feed or an OpenStreetMap
            extract. Shapes with no CRS are taken to be in that of the space.
        speedup : float
            How many times as fast as walking.
        kinds : str or sequence of str, optional
            The kinds to keep, such as "rail" and "metro". By default all are kept, but of an
            OpenStreetMap extract only rail, metro and tram.
        stops : shapes or False, optional
            Points at which alone people get on and off, in place of those among `lines`. With
            False they do so in every cell.

        Examples
        --------
        >>> from shapely import LineString
        >>> space = Space.grid(1, 5).with_routes(LineString([(0.5, 0.5), (2.5, 0.5)]), speedup=4)
        >>> space.travel_distances()[0]
        array([0.  , 0.25, 0.5 , 1.5 , 2.5 ])
        """
        routes = inputs.routes_on(self, lines, speedup, kinds, stops)
        return self.on(replace(self.terrain, routes=self.terrain.routes + routes))

    def with_barriers(self, shapes: Any, *, kinds: Any = None) -> Space:
        """The same space with lines or polygons that only a route crosses, beside any it has.

        A link goes if the line between its cells' centres touches one, so a cell whose centre
        lies in a barrier is cut off. `shapes` and `kinds` are as in `with_routes`.
        """
        barriers = np.append(self.terrain.barriers, inputs.barriers_on(self, shapes, kinds))
        return self.on(replace(self.terrain, barriers=barriers))

    def with_water(self, shapes: Any = None, *, kinds: Any = None) -> Space:
        """The same space with water as a barrier: the packaged seas and lakes, or `shapes`.

        Unlike a barrier, water cuts nobody off. A cell whose centre lies in it keeps one link
        towards the shore, and land that no route reaches gets a ferry.
        """
        added = inputs.water_on(self, shapes, kinds)
        return self.on(replace(self.terrain, water=np.append(self.terrain.water, added)))

    def with_outside(self, at: Any = "anywhere", turnover: float = 0) -> Space:
        """The same space with a world outside it, from which people enter and to which they leave.

        Parameters
        ----------
        at : "anywhere", "edge" or shapes
            Where they do so: in place, as by birth and death; over the map's outer border; or in
            the cells that these shapes touch, such as an airport.
        turnover : float
            The share of the smaller total, from 0 to 1, who leave and are replaced in each
            interval, beyond the change in the total.
        """
        return self.on(replace(self.terrain, outside=inputs.outside_of(self, at, turnover)))

    def without_network(self) -> Space:
        """The same space on plain ground, with no routes, barriers or water."""
        return self if self.terrain.plain else self.on(Terrain(outside=self.terrain.outside))

    def on(self, terrain: Terrain, crs: str | None = None) -> Space:
        """The same cells on this terrain, whose shapes are in `crs` if that is another."""
        space = copy.copy(self)
        object.__setattr__(space, "terrain", terrain.moved(crs, self.crs))
        return space

    def subset(self, cells: Ints | Bools) -> Space:
        """The chosen cells alone, keeping their ids and the terrain."""
        ids = tuple(np.array(self.ids, dtype=object)[cells])
        if not ids:
            raise InputError("At least one cell must be kept, but none was. Choose a larger area.")
        if self.lattice is not None:
            return Space.from_lattice(self.lattice.subset(cells), self.crs, ids).on(self.terrain)
        return Space(self.centres[cells], self.crs, None, ids, self.polygons[cells]).on(
            self.terrain
        )


def has_labels(index: pd.Index) -> bool:
    """Whether a pandas index is more than the row numbers that pandas gives by default."""
    return index.name is not None or not index.equals(pd.RangeIndex(len(index)))


def _as_ids(ids: Sequence[Any] | None) -> tuple[str, ...] | None:
    return None if ids is None else tuple(str(name) for name in ids)
