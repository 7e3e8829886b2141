"""Cells from coordinates: the grid that they lie on, squares to gather them in, or areas."""

import math

import numpy as np
import pandas as pd
import shapely

from cgmviz.arrays import Floats, Ints
from cgmviz.errors import InputError
from cgmviz.io.read import limits
from cgmviz.io.read.options import Reading
from cgmviz.io.read.tables.places.meshes import lattice_of
from cgmviz.model import Lattice, Space, earth
from cgmviz.rounding import round_up

_CELLS_ACROSS = 50
_SMALL_GRID = 10_000
_JITTER = 1e-4


def fit_grid(xy: Floats, step: tuple[float, float] | None = None) -> Lattice | None:
    """The lattice that distinct points are the centres of, unless they only seem to be."""
    lattice = Lattice.fit(xy[:, 0], xy[:, 1], step)
    offsets = xy - xy.min(axis=0)
    if lattice is None and step is None and (offsets % 1 == 0).all() and offsets.max() < 2**53:
        common = float(np.gcd.reduce(offsets.astype(np.int64), axis=None))
        lattice = Lattice.fit(xy[:, 0], xy[:, 1], (common, common))
    if lattice is None:
        return None
    if step is None and math.prod(lattice.shape) > max(_SMALL_GRID, 50 * len(xy)):
        # Any rounded coordinates lie on a very fine lattice, but few have a neighbour on it.
        paired = np.unique(np.concatenate(lattice.touching(diagonal=True, wraps=False)))
        if len(paired) < 0.3 * len(xy):
            return None
    limits.check_grid(*lattice.shape)
    return lattice


def is_full_grid(xy: Floats) -> bool:
    """Whether distinct points fill most of a lattice, as sightings that were rounded to it do."""
    slots = len(np.unique(xy[:, 0])) * len(np.unique(xy[:, 1]))
    lattice = Lattice.fit(xy[:, 0], xy[:, 1]) if len(xy) >= 4 and slots <= 4 * len(xy) else None
    return lattice is not None and lattice.shape[0] * lattice.shape[1] <= 4 * len(xy)


def without_jitter(values: Floats) -> Floats:
    """One value for each row or column of a grid that files have rounded in different ways."""
    codes, distinct = pd.factorize(values, sort=True)
    gaps = np.diff(distinct)
    apart = gaps > _JITTER
    if apart.all() or not apart.any():
        return values
    leaders = distinct[np.append(True, apart)][np.append(0, np.cumsum(apart))]
    return leaders[codes] if (distinct - leaders).max() < gaps[apart].min() / 50 else values


def reading_order(xy: Floats) -> Ints:
    """A number for each distinct point, by rows from the top, whatever the last bits say."""
    ranks = []
    for values in (-xy[:, 1], xy[:, 0]):
        codes, distinct = pd.factorize(values, sort=True)
        apart = np.diff(distinct) > 1e-11 * np.abs(distinct).max()
        ranks.append(np.append(0, np.cumsum(apart))[codes])
    return np.asarray(pd.factorize(ranks[0] * (ranks[1].max() + 1) + ranks[1], sort=True)[0])


def _in_metres(xy: Floats, crs: str | None) -> tuple[Floats, str | None]:
    if crs is None or earth.is_flat(crs):
        return xy, crs
    metric = earth.local_crs(xy, crs)
    moved = earth.transform(xy, crs, metric)
    if not np.isfinite(moved).all():
        raise InputError("Some coordinates lie outside the CRS. Correct them, or check `crs`.")
    return moved, metric


def square_cells(xy: Floats, crs: str | None, fill: bool, reading: Reading) -> tuple[Space, Ints]:
    """Squares of the chosen size, and each point's. With `fill`, empty squares are cells too."""
    xy, crs = _in_metres(xy, crs)
    scale = earth.metres_per_unit(crs)
    extent = np.ptp(xy, axis=0).max() * scale
    size = reading.options.cell_size or round_up(extent / _CELLS_ACROSS or 1)
    reading.found["cell_size"] = size
    step = size / scale
    corners = np.floor(xy / step + 1e-9)
    limits.check_grid(*np.ptp(corners, axis=0)[::-1] + 1)
    east, north = corners.astype(np.intp).T
    own = lattice_of(east, north, (step, step))
    if fill:
        limits.check_size(math.prod(own.shape), 1, "Pass a larger `cell_size`.")
    slots = np.arange(math.prod(own.shape)) if fill else np.unique(own.slots)
    lattice = Lattice(*np.divmod(slots, own.shape[1]), own.shape, own.origin, own.step)
    chosen = "" if reading.options.cell_size else ", a size that `cell_size` changes"
    reading.note(
        f"Gathered the points in squares {size:,g} {'m' if crs else 'units'} wide{chosen}."
    )
    return Space.from_lattice(lattice, crs), np.searchsorted(slots, own.slots)


def nearest_areas(xy: Floats, crs: str | None, ids: list[str] | None, reading: Reading) -> Space:
    """A cell round each point, of the places nearer to it than to any other."""
    from scipy.spatial import KDTree

    remedy = "Pass `cell_size` to gather them in squares."
    limits.check("places that are not on a grid", len(xy), limits.MAX_SCATTERED, remedy)
    xy, crs = _in_metres(xy, crs)
    gaps = KDTree(xy).query(xy, k=2)[0][:, 1]
    if gaps.min() <= 1e-9 * np.abs(xy).max():
        raise InputError(f"Some places are too close together to be cells of their own. {remedy}")
    points = shapely.multipoints(xy)
    outline = shapely.buffer(shapely.convex_hull(points), np.median(gaps) / 2, quad_segs=2)
    areas = shapely.get_parts(shapely.voronoi_polygons(points, extend_to=outline, ordered=True))
    areas = shapely.intersection(shapely.make_valid(areas), outline)
    reading.found["cell_size"] = None
    reading.note(f"The places are not on a regular grid, so each has the area nearest it. {remedy}")
    return Space.from_polygons(areas, crs, ids)
