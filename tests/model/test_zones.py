import geopandas
import numpy as np
import pandas as pd
import pytest
from shapely import LineString, box

from cgmviz import InputError, Snapshots, Space
from cgmviz.model.zones import as_zones, cells_inside

SPACE = Space.grid(1, 5)
DATA = Snapshots([[1, 2, 3, 4, 5], [5, 4, 3, 2, 1]], [0, 1], SPACE)


def frame(**shapes):
    return geopandas.GeoDataFrame(geometry=list(shapes.values()), index=list(shapes))


def test_a_cell_goes_whole_to_the_zone_with_most_of_it():
    zones = as_zones(frame(west=box(0, 0, 1.6, 1), east=box(1.6, 0, 3.4, 1)), SPACE)
    assert zones.names == ("west", "east")
    assert zones.zone_of.tolist() == [0, 0, 1, -1, -1]
    assert cells_inside(box(1.6, 0, 3.4, 1), SPACE).tolist() == (zones.zone_of == 1).tolist()


def test_zones_with_no_cell_or_a_bad_fit_are_named():
    zones = frame(tiny=box(0, 0, 0.1, 0.1), tall=box(1, 0, 2, 9), good=box(2, 0, 5, 1))
    empty, bad = as_zones(zones, SPACE).notes
    assert "'tiny'" in empty
    assert "'tall'" in bad
    assert "good" not in empty + bad


def test_a_zone_inside_another_keeps_its_cells():
    zones = as_zones(frame(city=box(0, 0, 5, 1), centre=box(2, 0, 3, 1)), SPACE)
    assert zones.zone_of.tolist() == [0, 0, 1, 0, 0]
    assert "overlap" in zones.notes[0]


def test_zones_come_in_any_crs():
    cells = [box(x, 6_670_000, x + 1000, 6_671_000) for x in (385_000, 386_000)]
    zones = frame(east=cells[1]).set_crs(3067).to_crs(4326)
    assert as_zones(zones, Space.from_polygons(cells, 3067)).zone_of.tolist() == [-1, 0]


def test_aggregate_adds_up_and_says_what_it_left_out():
    data = DATA.aggregate(pd.Series({"r0c3": "B", "r0c0": "A", "r0c1": "A", "r0c2": "B"}))
    assert data.space.ids == ("B", "A")
    assert data.counts.tolist() == [[7, 3], [5, 9]]
    assert "20.0%" in data.notes[0]


def test_aggregate_estimates_only_the_missing_cell():
    counts = np.array([[10, 1, 7], [np.nan, 1, 7], [10, 1, 7]])
    data = Snapshots(counts, [0, 1, 2], Space.grid(1, 3), missing=np.isnan(counts))
    summed = data.aggregate(frame(a=box(0, 0, 2, 1), b=box(2, 0, 3, 1)))
    np.testing.assert_allclose(summed.counts[1], [11, 7])
    assert summed.missing[1].tolist() == [True, False]


@pytest.mark.parametrize(
    ("zones", "words"),
    [
        (frame(far=box(50, 50, 60, 60)), "miss the map"),
        (frame(tiny=box(0, 0, 0.1, 0.1)), "never split"),
        (frame(line=LineString([(0, 0), (1, 1)])), "polygons"),
        (pd.Series({"nowhere": "A"}), "'nowhere' name no cell"),
        (7, "GeoDataFrame"),
    ],
)
def test_bad_zones_are_refused(zones, words):
    with pytest.raises(InputError, match=words):
        DATA.aggregate(zones)
