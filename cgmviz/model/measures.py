"""True areas and border lengths, and the conductances of Brownian motion that follow from them."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
from scipy import sparse

from cgmviz.arrays import Floats, Ints
from cgmviz.model import earth
from cgmviz.model.neighbours import digitising_gap, grown

if TYPE_CHECKING:
    from cgmviz.model.space import Space

# A step of this share of a cell's width is short enough to measure a projection's local scale.
_SCALE_STEP = 1e-3
# An enclave's centre can lie on its host's, so no link conducts more than this many typical ones.
_MOST_CONDUCTANCE = 20.0
# A solve's work grows with the fastest cell's rate, so that is held to this many typical ones.
MOST_EXIT_RATIO = 40.0


@dataclass(frozen=True, eq=False)
class FiniteVolumes:
    """The hop rates for q = 1, and how many cells had theirs bounded."""

    rates: sparse.csr_array
    bounded: int


def true_areas(space: Space) -> Floats:
    """Each cell's area in square metres, or in plain units with no CRS."""
    if space.lattice is not None:
        areas = np.full(space.size, space.lattice.step[0] * space.lattice.step[1])
    else:
        import shapely

        areas = shapely.area(space.polygons)
    if space.crs is None or earth.is_flat(space.crs):
        return np.asarray(areas * earth.metres_per_unit(space.crs) ** 2)
    step = _SCALE_STEP * float(np.sqrt(np.median(areas)))
    east, north = (
        _metres(space, space.centres, space.centres + shift) / step for shift in step * np.eye(2)
    )
    return np.asarray(areas * east * north)


def finite_volumes(space: Space, neighbours: int) -> FiniteVolumes:
    """rate(i → j) = (shared border ÷ distance between centres) × (median area ÷ area of i).

    This is the two-point flux form of Brownian motion (Eymard, Gallouët and Herbin, 2000). Links
    to islands and across corners have no border, and conduct as the median border does.
    """
    first, second = sparse.triu(space.adjacency(neighbours)).nonzero()
    conductance = _conductances(space, first, second)
    bordering = conductance > 0
    typical = float(np.median(conductance[bordering])) if bordering.any() else 1.0
    steep = conductance > _MOST_CONDUCTANCE * typical
    conductance = np.minimum(np.where(bordering, conductance, typical), _MOST_CONDUCTANCE * typical)
    links = sparse.csr_array((conductance, (first, second)), shape=(space.size, space.size))
    links = links + links.T
    volumes, total = space.areas / np.median(space.areas), links.sum(axis=1)
    # Counting a sliver as larger slows it and keeps the chain reversible.
    least = total / (MOST_EXIT_RATIO * (np.median(total / volumes) or 1.0))
    bounded = least > volumes
    bounded[first[steep]] = bounded[second[steep]] = True
    rates = sparse.diags_array(1 / np.maximum(volumes, least)) @ links
    return FiniteVolumes(sparse.csr_array(rates), int(bounded.sum()))


def _conductances(space: Space, first: Ints, second: Ints) -> Floats:
    if len(first) == 0:
        return np.empty(0)
    shares_a_side = space.sides[first, second] > 0
    first, second = first[shares_a_side], second[shares_a_side]
    borders = (_polygon_borders if space.lattice is None else _raster_borders)(space, first, second)
    conductance = np.zeros(len(shares_a_side))
    with np.errstate(divide="ignore"):
        conductance[shares_a_side] = borders / _metres(space, *space.centres[[first, second]])
    return conductance


def _raster_borders(space: Space, first: Ints, second: Ints) -> Floats:
    assert space.lattice is not None
    width, height = space.lattice.step
    side_by_side = (space.lattice.rows[first] == space.lattice.rows[second])[:, None]
    middle = np.where(side_by_side, space.centres[first], space.centres[[first, second]].mean(0))
    half = np.where(side_by_side, [0, height / 2], [width / 2, 0])
    return _metres(space, middle - half, middle + half)


def _polygon_borders(space: Space, first: Ints, second: Ints) -> Floats:
    import shapely

    gap = digitising_gap(space.polygons)
    # Neighbours may lie up to two gaps apart.
    reached = grown(space.polygons, 2 * gap)[second]
    shared = shapely.intersection(shapely.boundary(space.polygons)[first], reached)
    lines, link = shapely.get_parts(shared, return_index=True)
    points, line = shapely.get_coordinates(lines, return_index=True)
    joined = line[1:] == line[:-1]
    lengths = _metres(space, points[:-1][joined], points[1:][joined])
    metres = np.bincount(link[line[1:][joined]], lengths, len(first))
    # At each end, the line runs on for two gaps along the next side.
    drawn = np.maximum(shapely.length(shared), 5 * gap)
    return np.asarray(metres * (1 - 4 * gap / drawn))


def _metres(space: Space, start: Floats, end: Floats) -> Floats:
    """The true lengths of short segments given in the units of the CRS."""
    if space.crs is None or earth.is_flat(space.crs):
        return np.asarray(np.hypot(*(end - start).T) * earth.metres_per_unit(space.crs))
    apart = earth.geocentric(end, space.crs) - earth.geocentric(start, space.crs)
    return np.asarray(np.linalg.norm(apart, axis=1))
