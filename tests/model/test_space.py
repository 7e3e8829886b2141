import numpy as np
import pytest
import shapely
from pyproj import Geod
from scipy.sparse.csgraph import connected_components

import cgmviz as cg
from cgmviz.model.lattice import Lattice


def links(space, neighbours=4):
    first, second = space.adjacency(neighbours).nonzero()
    return {frozenset((space.ids[i], space.ids[j])) for i, j in zip(first, second, strict=True)}


def test_a_grid_is_row_major_with_unit_spacing():
    space = cg.Space.grid(3, 5)
    assert space.adjacency()[[6]].indices.tolist() == [1, 5, 7, 11]
    assert space.adjacency(8)[[4]].indices.tolist() == [3, 8, 9]
    assert space.distances()[0, 14] == pytest.approx(np.hypot(2, 4))
    assert space.notes == ()


def test_an_island_is_linked_to_its_nearest_cell_with_a_note():
    space = cg.Space.grid(2, 4, mask=[[1, 1, 0, 0], [1, 1, 0, 1]])
    assert [link for link in links(space) if "r1c3" in link] == [{"r1c1", "r1c3"}]
    assert "1 island" in space.notes[0]


@pytest.mark.parametrize("seed", range(3))
def test_links_join_everything_whatever_the_order_of_cells(seed):
    rng = np.random.default_rng(seed)
    space = cg.Space.grid(15, 15, mask=rng.random((15, 15)) < 0.35)
    assert connected_components(space.adjacency())[0] == 1
    assert links(space.subset(rng.permutation(space.size))) == links(space)


def test_polygons_are_neighbours_by_border_or_by_corner():
    boxes = shapely.box([0, 1, 0, 1], [0, 0, 2, 2], [1, 4, 1, 4], [2, 2, 3, 3])
    space = cg.Space.from_polygons(boxes, ids="abcd")
    assert space.lattice is None
    assert links(space) == set(map(frozenset, ["ab", "ac", "bd", "cd"]))
    assert links(space, 8) - links(space) == set(map(frozenset, ["ad", "bc"]))


def test_equal_squares_become_a_lattice():
    x, y = np.array([500, 0, 250]), np.array([0, 0, 250])
    space = cg.Space.from_polygons(shapely.box(x, y, x + 250, y + 250), "EPSG:3067")
    assert (space.lattice.shape, space.cell_width) == ((2, 3), 250)


@pytest.mark.parametrize(
    ("crs", "origin", "step"),
    [
        ("EPSG:4326", (25, 60), 0.01),
        ("EPSG:4326", (179.99, -17), 0.01),
        ("EPSG:3857", (2.8e6, 8.4e6), 1000),
        ("EPSG:2263", (1e6, 2e5), 3000),
    ],
)
def test_distances_are_those_on_the_ground(crs, origin, step):
    from pyproj import Transformer

    rows, cols = np.divmod(np.arange(4), 2)
    space = cg.Space.from_lattice(Lattice(rows, cols, (2, 2), origin, (step, step)), crs)
    lon, lat = Transformer.from_crs(crs, 4326, always_xy=True).transform(*space.centres.T)
    true = Geod(ellps="WGS84").inv(lon[[0] * 3], lat[[0] * 3], lon[1:], lat[1:])[2]
    np.testing.assert_allclose(space.distances()[0, 1:] * space.cell_width, true, rtol=1e-3)


def test_a_whole_globe_wraps_round():
    ring = Lattice(np.zeros(8, int), np.arange(8), (1, 8), (-180, 20), (45, 40))
    assert {"r0c0", "r0c7"} in links(cg.Space.from_lattice(ring, 4326))


@pytest.mark.parametrize(
    ("build", "cause"),
    [
        (lambda: cg.Space.grid(0, 3), "rows"),
        (lambda: cg.Space.grid(2, 2.5), "cols"),
        (lambda: cg.Space.grid(2, 3, np.ones((3, 2))), "mask"),
        (lambda: cg.Space.grid(2, 3, np.zeros((2, 3))), "at least one cell"),
        (lambda: cg.Space.from_polygons([shapely.Point(0, 0)]), "valid polygons"),
        (lambda: cg.Space.from_polygons([shapely.box(0, 0, 1, 1)], "EPSG:0"), "CRS"),
        (lambda: cg.Space.from_polygons(shapely.box([0, 1], 0, [1, 2], 1), ids="aa"), "id"),
    ],
)
def test_bad_spaces_are_named(build, cause):
    with pytest.raises(cg.InputError, match=cause):
        build()
