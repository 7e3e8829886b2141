"""Joins, awkward geometry and coordinates."""

import numpy as np
import pyproj
import pytest
import shapely
from pytest import approx

from tests.io.read import city
from tests.io.read.city import COUNTS, DEGREES, SQUARES, assert_city, geojson, long, noted, wide

BY_ID = wide("id,2020,2021", "{id},{a},{b}")


@pytest.mark.parametrize(
    ("written", "stored"),
    [
        ("09{id} Town", "09{}"),
        ("0500000US0600{id}", "0600{}"),
        ("00{id}", "{}"),
        ("{id}", "00{}"),
        ("{id}.0", "{}"),
        ("00{id}", None),
        (" z{id} ", "Z{}"),
    ],
)
def test_ids_match_whatever_a_spreadsheet_did_to_them(read, written, stored):
    ids = [stored.format(n) if stored else n for n in (4, 3, 2, 1)]
    table = wide("code,2020,2021", written + ",{a},{b}")
    data = read({"a.csv": table, "b.geojson": geojson(SQUARES[::-1], code=ids)})
    assert_city(data, DEGREES)
    assert set(data.space.ids) == set(map(str, ids))


@pytest.mark.parametrize("names", [["01", "1", "001", "2"], ["NA", "All Saints", "Summa", "X"]])
def test_ids_that_look_like_something_else_are_kept(read, names):
    rows = (f"{name},{a},{b}\n" for name, a, b in zip(names, *COUNTS, strict=True))
    table = "name,2020,2021\n" + "".join(rows) + "Total,100,120\n"
    assert_city(read({"a.csv": table, "b.geojson": geojson(name=names)}), DEGREES)


def test_invalid_and_multi_part_polygons_keep_their_counts(read):
    bow_tie = shapely.Polygon([(0, 0), (1, 1), (1, 0), (0, 1)])
    islands = shapely.MultiPolygon([shapely.box(1, 0, 2, 1), shapely.box(5, 5, 6, 6)])
    shapes = [bow_tie, islands, *(shapely.box(x, 0, x + 1, 1) for x in (2, 3, 4))]
    data = read({"a.csv": BY_ID, "b.geojson": geojson(shapes, id=[1, 2, 3, 4, 4])})
    assert data.counts.tolist() == COUNTS.tolist()
    assert shapely.area(data.space.polygons) == approx([0.5, 2, 1, 2])
    assert noted(data, "Repaired 1 invalid") and noted(data, "Merged the features")


def test_a_null_polygon_is_left_out_with_its_share(read):
    table = BY_ID + "5,1,1\n"
    data = read({"a.csv": table, "b.geojson": geojson([*SQUARES, None], id=[1, 2, 3, 4, 5])})
    assert_city(data, DEGREES)
    assert noted(data, "0.90% of the counts")


@pytest.mark.parametrize("as_polygons", [False, True])
def test_a_grid_across_the_antimeridian_is_in_one_piece(read, as_polygons):
    lons = [178.5, 179.5, -179.5, -178.5]
    boxes = [shapely.box(lon - 0.5, -17, lon + 0.5, -16) for lon in lons]
    table = "lon,lat,n\n" + "".join(f"{lon},-16.5,{n}\n" for n, lon in enumerate(lons, 1))
    data = read({"a.geojson": geojson(boxes, n=[1, 2, 3, 4])} if as_polygons else table)
    assert data.counts.tolist() == [[1, 2, 3, 4]]
    assert data.space.adjacency().toarray().tolist() == (np.eye(4, k=1) + np.eye(4, k=-1)).tolist()
    assert not noted(data, "island")


def test_distances_are_right_at_60_north(read):
    space = read(wide()).space
    for other in (1, 2, 3):
        metres = pyproj.Geod(ellps="WGS84").inv(*space.centres[0], *space.centres[other])[2]
        assert space.distances()[0, other] * space.cell_width == approx(metres, rel=0.005)


def test_west_and_south_are_negative(read):
    data = read("lon,lat,n\n58.4°W,34.6°S,5\n")
    assert data.space.centres[0] == approx([-58.4, -34.6])


def test_files_that_round_coordinates_differently_share_their_cells(read):
    files = city.per_time("2020.csv", "2021.csv")
    files["2021.csv"] = files["2021.csv"].replace("24.93", "24.9300003").replace(".12", ".119999")
    data = read(files)
    assert_city(data)
    assert data.space.centres == approx(DEGREES, abs=1e-5)


def test_0_0_far_from_the_rest_is_no_place(read):
    data = read(long() + "2024-03-01 09:00,0,0,1\n")
    assert_city(data, DEGREES)
    assert noted(data, "(0, 0)")


def test_0_0_among_the_rest_is_a_place(read):
    assert read(wide(row="{col},{row},{a},{b}")).counts.sum() == COUNTS.sum()


def test_scattered_places_get_the_area_nearest_them(read):
    places = [(0, 0), (10.3, 1.7), (4.1, 9.2), (13.9, 12.45)]
    data = read("x,y,n\n" + "".join(f"{x},{y},{n}\n" for n, (x, y) in enumerate(places, 1)))
    for count, place in enumerate(places, 1):
        assert data.counts[0, shapely.contains_xy(data.space.polygons, *place)].tolist() == [count]
