import numpy as np
import pytest
import shapely
from pyproj import Transformer

import cgmviz as cg
from cgmviz.viz.scene.outlines import Outlines


def test_cells_land_where_web_mercator_puts_them():
    boxes = [shapely.box(x, 6_672_000, x + 250, 6_672_250) for x in (385_000, 385_250)]
    space = cg.Space.from_polygons(boxes, "EPSG:3067")
    outlines = Outlines.of(space)
    x, y = Transformer.from_crs(3067, 3857, always_xy=True).transform(*space.centres.T)
    wanted = 0.5 + np.column_stack([x, -y]) / (2 * np.pi * 6_378_137)
    assert outlines.origin + outlines.extent * outlines.centres == pytest.approx(wanted, abs=1e-10)


def test_cells_on_both_sides_of_the_180th_meridian_stay_together():
    boxes = [shapely.box(179, -17, 180, -16), shapely.box(-180, -17, -178, -16)]
    assert Outlines.of(cg.Space.from_polygons(boxes, "EPSG:4326")).extent == pytest.approx(3 / 360)


@pytest.mark.parametrize(("shape", "kind"), [((1, 5), "bars"), ((5, 1), "bars"), ((2, 5), "plane")])
def test_plain_cells_are_bars_or_a_plane(shape, kind):
    outlines = Outlines.of(cg.Space.grid(*shape))
    assert outlines.kind == kind
    assert outlines.centres[0] == pytest.approx([0.1, 0.1])
