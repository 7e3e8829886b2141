"""Geometric rates make a walk that does not depend on how the map is cut."""

import numpy as np
import pandas as pd
import pytest
import shapely
from scipy import sparse

import cgmviz as cg
from cgmviz.evaluation.metrics import misplaced_share
from cgmviz.model import Lattice


def voronoi(count, seed):
    side = count**0.5
    points = shapely.multipoints(np.random.default_rng(seed).random((count, 2)) * side)
    cells = shapely.get_parts(shapely.voronoi_polygons(points))
    return cg.Space.from_polygons(shapely.intersection(cells, shapely.box(0, 0, side, side)))


def test_rates_follow_borders_distances_and_areas():
    boxes = [shapely.box(0, 0, 1, 2), shapely.box(1, 0, 4, 1), shapely.box(1, 1, 4, 2)]
    slant = 1 / np.hypot(2, 0.5)
    expected = [[0, slant * 1.5, slant * 1.5], [slant, 0, 3], [slant, 3, 0]]
    space = cg.Space.from_polygons(boxes)
    np.testing.assert_allclose(space.network.rates(geometric=True).toarray(), expected, rtol=1e-9)
    assert space.uneven


@pytest.mark.parametrize("turn", [0, 30])
@pytest.mark.parametrize("neighbours", [4, 8])
@pytest.mark.parametrize("kind", [cg.CTMC, cg.PathCGM])
def test_on_a_square_grid_with_an_island_they_are_the_equal_rates(kind, neighbours, turn):
    grid = cg.Space.grid(3, 5, mask=np.arange(15) % 5 != 3)
    space = cg.Space.from_polygons(
        [shapely.affinity.rotate(one, turn, (0, 0)) for one in grid.polygons]
    )
    a, b = np.random.default_rng(0).random((2, 12))
    equal, geometric = (
        cg.interpolate(a, b, space, kind(q=0.4, neighbours=neighbours, rates=rates)).at(0.4)
        for rates in ("equal", "geometric")
    )
    np.testing.assert_allclose(geometric, equal, rtol=1e-7)
    assert not space.uneven


def test_cells_in_degrees_are_measured_on_the_ground():
    rows, cols = np.divmod(np.arange(4), 2)
    raster = cg.Space.from_lattice(Lattice(rows, cols, (2, 2), (24, 60.01), (0.01, 0.01)), 4326)
    drawn = cg.Space(raster.centres, raster.crs, None, None, raster.polygons)
    for space in (raster, drawn):
        # At 60° a degree of longitude is half as long as one of latitude.
        np.testing.assert_allclose(
            space.network.rates(geometric=True)[0].toarray(), [0, 2, 0.5, 0], 0.01
        )
        assert space.uneven


def test_a_crowd_crosses_irregular_cells_whole():
    space = voronoi(900, seed=0)

    def crowd(x):
        return space.areas * np.exp(-np.sum((space.centres - [x, 15]) ** 2, axis=1) / 18)

    def error(rates):
        result = cg.interpolate(crowd(13), crowd(17), space, cg.CTMC(q=3, rates=rates))
        return misplaced_share(result.at(0.5), crowd(15))

    assert error("geometric") < 0.025 < 0.08 < error("equal")


@pytest.mark.parametrize("kind", [cg.CTMC, cg.PathCGM])
def test_by_default_an_even_crowd_stays_even_on_uneven_cells(kind):
    edges = np.cumsum([0, *[1, 0.25] * 4])
    space = cg.Space.from_polygons(shapely.box(edges[:-1], 0, edges[1:], 1))
    crowd = 100 * space.areas
    densities = [
        cg.interpolate(crowd, crowd, space, method).at(0.5) / space.areas
        for method in (kind(q=1), kind(q=1, rates="equal"))
    ]
    np.testing.assert_allclose(densities[0], 100, rtol=1e-6)
    assert np.ptp(densities[1]) > 50


def test_slivers_and_enclaves_are_bounded_with_a_note():
    enclave = shapely.box(0.4, 0.4, 0.6, 0.6)
    cells = [enclave, shapely.box(0, 0, 1, 1) - enclave, shapely.box(1, 0, 1.01, 1)]
    cells += [shapely.box(1.01 + x, 0, 2.01 + x, 1) for x in range(8)]
    space = cg.Space.from_polygons(cells)
    result = cg.interpolate(np.ones(11), np.arange(11), space, cg.CTMC(rates="geometric"))
    assert any("1 of the cells are slivers" in note for note in result.notes)
    assert space.network.rates(geometric=True).sum(axis=1).max() < 100


def test_chains_with_matrices_compare_and_hash_by_content():
    rates = np.array([[-1.0, 1], [2, -2]])
    for kind, name, matrix in ((cg.CTMC, "generator", rates), (cg.PathCGM, "psi", abs(rates))):
        one, same, other = (
            kind(**{name: m}) for m in (matrix, sparse.csc_array(matrix), 2 * matrix)
        )
        assert one == same != other != kind()
        assert len({one, same, other, kind()}) == 3


def test_a_labelled_generator_is_aligned_by_cell_id():
    space, rates = cg.Space.grid(1, 3), np.array([[-1.0, 1, 0], [0, -3, 3], [2, 0, -2]])
    table = pd.DataFrame(rates, space.ids, space.ids).iloc[[2, 0, 1], [1, 0, 2]]
    plain, labelled = (
        cg.interpolate([5, 1, 1], [1, 2, 4], space, cg.CTMC(generator=one)).at(0.5)
        for one in (rates, table)
    )
    np.testing.assert_allclose(labelled, plain)


@pytest.mark.parametrize("kind", [cg.CTMC, cg.Gravity])
def test_rates_per_step_give_a_long_interval_more_movement(kind):
    data = cg.Snapshots([[5, 3], [4, 4], [3, 5], [4, 4]], [0, 1, 2, 6], cg.Space.grid(1, 2))
    stepped = cg.reconstruct(data, kind(q=0.1, per="step"))
    for index, q in ((0, 0.1), (2, 0.4)):
        plain = cg.reconstruct(data, kind(q=q)).interval(index)
        np.testing.assert_allclose(stepped.interval(index).plan(), plain.plan())


def test_an_even_crowd_on_concentric_rings_stays_even():
    discs = [shapely.Point(0, 0).buffer(radius) for radius in range(1, 7)]
    space = cg.Space.from_polygons([discs[0], *shapely.difference(discs[1:], discs[:-1])])
    frame = cg.interpolate(space.areas, space.areas, space, cg.CTMC(q=1)).at(0.5)
    np.testing.assert_allclose(frame, space.areas, rtol=1e-6)
    # Radial diffusion: the border 2πr over the spacing 1, per area of the ring.
    rates = space.network.rates(geometric=True).diagonal(1)[1:] / np.median(space.areas)
    np.testing.assert_allclose(rates, 2 * np.pi * np.arange(2, 6) / space.areas[1:5], rtol=0.01)
    counts = np.array([np.roll(space.areas, shift) for shift in range(5)])
    assert cg.reconstruct(cg.Snapshots(counts, range(5), space), cg.Auto()).at(1.5).min() > 0


@pytest.mark.parametrize("apart", [1e-3, 1e-6])
def test_rates_among_near_coincident_cells_do_not_depend_on_their_order(apart):
    points = np.random.default_rng(1).random((30, 2)) * 5
    points = np.vstack([points, *(points[:4] + apart * np.array(by) for by in ([1, 1], [1, -1]))])
    cells = shapely.get_parts(shapely.voronoi_polygons(shapely.multipoints(points)))
    cells = shapely.intersection(cells, shapely.box(0, 0, 5, 5))
    forward, backward = (
        cg.Space.from_polygons(cells[::step])
        .network.rates(geometric=True)
        .toarray()[::step, ::step]
        for step in (1, -1)
    )
    np.testing.assert_allclose(forward, backward, rtol=1e-12)
