import numpy as np
import pytest
import shapely

import cgmviz as cg
from cgmviz.ui.data.map import bounds_under
from cgmviz.viz.scene.outlines import Outlines


def test_a_box_on_blocks_takes_all_their_cells():
    space = cg.Space.grid(8, 8)
    assert bounds_under(space, None, [0.5, 0], [0, 0.25]) == (0, 6, 4, 8)
    assert bounds_under(space, 2, [0, 0.5], [0, 0.25]) == (0, 6, 4, 8)
    assert bounds_under(space, None, [0, 0.01], [0, 0.01]) is None


@pytest.mark.parametrize("size", [None, 3000])
def test_a_box_on_outlines_in_degrees_is_in_degrees(size):
    lon, lat = np.indices((20, 20)).reshape(2, -1) / 100 + [[27], [60]]
    space = cg.Space.from_polygons(shapely.buffer(shapely.points(lon, lat), 0.004), "EPSG:4326")
    data = cg.Snapshots(np.ones((1, 400)), [0], space)
    width, height = Outlines.of(data.coarsen(size).space if size else space).size
    northern = data.crop(*bounds_under(space, size, [0, width], [0, height / 2])).space
    assert northern.centres.max(axis=0) == pytest.approx([27.19, 60.19])
    assert northern.centres.min(axis=0) == pytest.approx([27, 60.1], abs=0.021)
