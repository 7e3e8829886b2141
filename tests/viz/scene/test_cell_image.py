import numpy as np
import pytest
import shapely

import cgmviz as cg
from cgmviz.viz.scene.cell_image import cell_image
from cgmviz.viz.scene.outlines import Outlines

RING = shapely.Polygon([(0, 0), (10, 1), (9, 10), (1, 8)], [[(3, 3), (7, 4), (5, 7)]])
SHAPES = [
    RING,
    shapely.Polygon([(4, 4), (6, 4.5), (5, 6)]),
    shapely.MultiPolygon([shapely.box(10.5, 0, 12, 3), shapely.box(10.5, 6, 12, 10)]),
]


@pytest.mark.parametrize(("scale", "shift"), [(61, (5.3, 2.1)), (230, (-70.2, -81.7))])
def test_each_pixel_has_the_cell_that_holds_its_centre(scale, shift):
    image = cell_image(
        Outlines.of(cg.Space.from_polygons(SHAPES)), 80, 60, (scale, np.array(shift))
    )
    down, across = np.mgrid[:60, :80] + 0.5
    x, y = (across - shift[0]) / scale * 12, 10 - (down - shift[1]) / scale * 12
    expected = np.full((60, 80), -1)
    for cell, shape in enumerate(SHAPES):
        expected[shapely.contains_xy(shape, x, y)] = cell
    np.testing.assert_array_equal(image, expected)


def test_a_cell_smaller_than_a_pixel_still_shows():
    shapes = [shapely.box(0, 0, 50, 100), shapely.box(99.9, 0, 100, 0.1)]
    assert cell_image(Outlines.of(cg.Space.from_polygons(shapes)), 10, 10)[9, 9] == 1
