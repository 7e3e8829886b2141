"""The hop rates under which a walk is Brownian motion, however the map is cut into cells."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from cgmviz.arrays import Floats, Ints
from cgmviz.model import earth
from cgmviz.model.cells import Cells
from cgmviz.model.neighbours import digitising_gap, grown
from cgmviz.model.network.graphs import pairs_of, values_at, weighted
from cgmviz.model.network.plane import edges

# Two slivers side by side have a long border and close centres, so no link conducts more than
# this many typical ones.
_MOST_CONDUCTANCE = 20.0
# A solve's work grows with the fastest cell's rate, so that is held to this many typical ones.
MOST_EXIT_RATIO = 40.0


class FiniteVolumes(NamedTuple):
    """The hop rates for q = 1, how many cells had theirs bounded, and each cell's volume."""

    rates: sparse.csr_array
    bounded: int
    volumes: Floats


def finite_volumes(cells: Cells, links: sparse.csr_array) -> FiniteVolumes:
    """rate(i → j) = (shared border ÷ distance between centres) × (median area ÷ area of i).

    This is the two-point flux form of Brownian motion (Eymard, Gallouët and Herbin, 2000). Links
    to islands and across corners have no border, and conduct as the median border does.
    """
    first, second = pairs_of(links)
    conductance = np.zeros(len(first))
    if (side := values_at(cells.sides, first, second) > 0).any():
        measure = _polygon_conductances if cells.lattice is None else _raster_conductances
        conductance[side] = measure(cells, first[side], second[side])
    bordering = conductance > 0
    typical = float(np.median(conductance[bordering])) if bordering.any() else 1.0
    steep = conductance > _MOST_CONDUCTANCE * typical
    conductance = np.minimum(np.where(bordering, conductance, typical), _MOST_CONDUCTANCE * typical)
    conductances = weighted(first, second, conductance, cells.size)
    volumes, total = cells.areas / np.median(cells.areas), conductances.sum(axis=1)
    # Counting a sliver as larger slows it and keeps the chain reversible.
    least = total / (MOST_EXIT_RATIO * (np.median(total / volumes) or 1.0))
    bounded = least > volumes
    bounded[first[steep]] = bounded[second[steep]] = True
    volumes = np.maximum(volumes, least)
    rates = sparse.csr_array(sparse.diags_array(1 / volumes) @ conductances)
    return FiniteVolumes(rates, int(bounded.sum()), volumes)


def _raster_conductances(cells: Cells, first: Ints, second: Ints) -> Floats:
    assert cells.lattice is not None
    width, height = cells.lattice.step
    here, there = cells.centres[[first, second]]
    side_by_side = (cells.lattice.rows[first] == cells.lattice.rows[second])[:, None]
    middle = np.where(side_by_side, here, (here + there) / 2)
    half = np.where(side_by_side, [0, height / 2], [width / 2, 0])
    borders = earth.metres(middle - half, middle + half, cells.crs)
    return borders / earth.metres(here, there, cells.crs)


def _polygon_conductances(cells: Cells, first: Ints, second: Ints) -> Floats:
    import shapely

    gap, outlines = digitising_gap(cells.polygons), shapely.boundary(cells.polygons)
    # The border is measured on the cell to the south-west, whichever of the two comes first.
    rank = np.argsort(np.lexsort((cells.areas, *cells.centres.T, cells.centres.sum(axis=1))))
    own, other = np.where(rank[first] < rank[second], [first, second], [second, first])
    # Neighbours may lie up to two gaps apart.
    shared = shapely.intersection(outlines[own], grown(cells.polygons, 2 * gap)[other])
    # At each end, the line runs on for two gaps along the next side.
    drawn = np.maximum(shapely.length(shared), 5 * gap)
    borders = _true_lengths(shared, cells.crs) * (1 - 4 * gap / drawn)
    # A ring's centre is that of the cell inside it. Area ÷ perimeter is half of its thickness,
    # and no more than the way from a compact cell's centre to its border.
    depths = cells.areas / _true_lengths(outlines, cells.crs)
    between = earth.metres(cells.centres[first], cells.centres[second], cells.crs)
    return np.asarray(borders / np.maximum(between, depths[first] + depths[second]))


def _true_lengths(shapes: np.ndarray, crs: str | None) -> Floats:
    import shapely

    lines, shape = shapely.get_parts(shapes, return_index=True)
    starts, ends, line = edges(lines)
    return np.asarray(np.bincount(shape[line], earth.metres(starts, ends, crs), len(shapes)), float)
