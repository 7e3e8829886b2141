import numpy as np
import pytest
import shapely

import cgmviz as cg
from cgmviz.model import Lattice
from cgmviz.viz.figures.lettering import Lettering
from cgmviz.viz.scene.backdrop import backdrop_of
from cgmviz.viz.scene.outlines import Outlines


def degrees(west, north, step, rows, cols):
    lattice = Lattice(*np.divmod(np.arange(rows * cols), cols), (rows, cols), (west, north), step)
    return cg.Space.from_lattice(lattice, "EPSG:4326")


def is_water(space, *points):
    rings = [shapely.Polygon(ring) for ring in backdrop_of(space).water.each()]
    return [bool(shapely.contains_xy(rings, *point).sum() % 2) for point in points]


PLACES = {
    "harbour": (lambda: cg.sample("harbour").space, "New York City", (-74.15, 40.58), (-74, 40.5)),
    "globe": (lambda: degrees(-180, 80, (30, 20), 7, 12), "Shanghai", (20, 10), (-30, 30)),
    "Pacific": (lambda: degrees(172, -10, (2, 2), 6, 9), "Nasinu", (178, -17.8), (185, -18)),
}


@pytest.mark.parametrize("place", PLACES)
def test_a_place_has_its_water_and_its_largest_town_in_few_points(place):
    make, town, land, water = PLACES[place]
    backdrop = backdrop_of(space := make())
    assert is_water(space, *Outlines.of(space).from_degrees(np.array([land, water]))) == [
        False,
        True,
    ]
    assert (backdrop.names[0].text, backdrop.names[0].least) == (town, 0)
    assert len(backdrop.water.points) < 50_000
    # No coast runs along the cuts of the data, at the frame or the 180th meridian.
    edges = np.vstack([abs(np.diff(line, axis=0)) for line in backdrop.strokes["coast"].each()])
    assert edges[edges.min(axis=1) == 0].max(initial=0) < 0.1


@pytest.mark.parametrize("side", [10, 45, 200, 3000])
def test_names_never_collide(side):
    """`side` is the box's length in font sizes."""
    names = [one for one in backdrop_of(cg.sample("tokyo").space).names if one.least <= side]
    x, y = np.array([(name.x, name.y) for name in names]).T * side
    half = np.array([Lettering(1, bold=True).width(name.text) / 2 for name in names])
    boxes = shapely.box(x - half, y - 0.7, x + half, y + 0.7)
    assert shapely.STRtree(boxes).query(boxes, "intersects").shape[1] == len(names) > 1


def test_with_no_crs_a_hole_is_water_and_a_notch_is_not():
    space = cg.Space.grid(4, 4, mask=[[1, 1, 1, 0], [1, 0, 1, 1], [1, 1, 1, 1], [1, 1, 1, 1]])
    assert is_water(space, (0.4, 0.4), (0.9, 0.1), (0.6, 0.6)) == [True, False, False]
    assert not backdrop_of(space).names
