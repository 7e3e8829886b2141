"""Routes, barriers and zones from files."""

import zipfile

import geopandas
import numpy as np
import pytest
import shapely

import cgmviz as cg
from cgmviz.io.routes import read_features
from cgmviz.model import Lattice
from cgmviz.model.network.inputs import kinds_of
from cgmviz.model.zones import as_zones

# Ten cells of 0.01° along the equator, in each of three rows. Cell 10 + k is at k + 0.5.
SPACE = cg.Space.from_lattice(
    Lattice(*np.divmod(np.arange(30), 10), (3, 10), (0, 0.015), (0.01, 0.01)), 4326
)
FEED = {
    "routes.txt": "\ufeffroute_id,route_type\nR,109\nB,3\n",
    "trips.txt": "route_id,trip_id\nR,1\nB,01\n",
    "stops.txt": "stop_id,stop_lat,stop_lon,parent_station\n"
    "A,0,0.005,\nA1,0.01,0.005,A\n07,0,0.045,\n7,0,0.095,\nP,0,0.025,\n",
    "stop_times.txt": "trip_id,arrival_time,stop_id,stop_sequence,pickup_type,drop_off_type\n"
    "1,25:10:00,7,100,,\n1,23:50:00,A1,2,,\n1,,P,5,1,1\n1,,07,10,,\n01,,A,1,,\n01,,P,2,,\n",
}
OSM = """<?xml version="1.0"?><osm version="0.6">
<node id="1" lat="0" lon="0.005"><tag k="railway" v="station"/><tag k="subway" v="yes"/></node>
<node id="2" lat="0" lon="0.095"><tag k="railway" v="station"/><tag k="subway" v="yes"/></node>
<node id="3" lat="0" lon="0.025"/>
<way id="1"><nd ref="1"/><nd ref="2"/><tag k="railway" v="subway"/></way>
<way id="2"><nd ref="1"/><nd ref="3"/><tag k="highway" v="primary"/></way></osm>"""


def links(space):
    return set(zip(*(ends.tolist() for ends in space.network.routes[:2]), strict=True))


def feed(folder, **changes):
    with zipfile.ZipFile(folder / "feed.zip", "w") as archive:
        for name, text in (FEED | {f"{k}.txt": v for k, v in changes.items()}).items():
            if text is not None:
                archive.writestr(f"gtfs/{name}", text)
    return folder / "feed.zip"


def test_a_feed_links_the_stops_that_trips_serve_in_turn(tmp_path):
    assert links(SPACE.with_routes(feed(tmp_path))) == {(10, 14), (14, 19), (10, 12)}
    assert links(SPACE.with_routes(feed(tmp_path), kinds="rail")) == {(10, 14), (14, 19)}
    with pytest.raises(cg.InputError, match="from 'rail', 'bus'"):
        SPACE.with_routes(feed(tmp_path), kinds=["tram"])


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"stops": None}, "lacks 'stops.txt'"),
        ({"stops": "stop_id\nA\n"}, "lacks the columns 'stop_lon'"),
        ({"trips": "route_id,trip_id\nR,other\n"}, "No trip"),
        ({"trips": ""}, "could not be read"),
    ],
)
def test_a_broken_feed_is_explained(tmp_path, change, words):
    with pytest.raises(cg.InputError, match=words):
        SPACE.with_routes(feed(tmp_path, **change))


def test_an_extract_gives_its_railways_unless_roads_are_asked_for(tmp_path):
    (path := tmp_path / "map.osm").write_text(OSM)
    assert links(SPACE.with_routes(path)) == {(10, 19)}
    assert links(SPACE.with_routes(path, kinds="primary")) == {(10, 11), (11, 12)}
    with pytest.raises(cg.InputError, match="Choose the barriers"):
        SPACE.with_barriers(path)


@pytest.mark.parametrize(
    "name", ["a.geojson", "a.gpkg", "a.shp", "a.fgb", "a.kml", "a.csv", "a.gpx"]
)
def test_every_vector_form_gives_the_same_route(tmp_path, name):
    path, line = tmp_path / name, shapely.LineString([(0.005, 0), (0.025, 0)])
    lines = geopandas.GeoDataFrame({"name": ["Red"]}, geometry=[line], crs=4326)
    if name == "a.csv":
        lines.to_csv(path)
    else:
        lines.to_crs(3857 if name in ("a.gpkg", "a.shp") else 4326).to_file(path)
    assert links(SPACE.with_routes(path)) == {(10, 11), (11, 12)}


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (b"a,b\n1,2\n", "no points, lines or polygons"),
        (b"%PDF-1.4\n\0", "not in a form"),
        (b"\0\0\0\x0d\x0a\x09OSMHeader cut", "could not be read|no points"),
        (
            b'{"type":"Feature","geometry":{"type":"LineString","coordinates":[[25,60],[26,60]]}}',
            "latitude 60.00",
        ),
    ],
)
def test_bad_files_are_explained(tmp_path, content, words):
    (path := tmp_path / "lines").write_bytes(content)
    with pytest.raises(cg.InputError, match=words):
        SPACE.with_routes(path)


def test_a_file_of_zones_is_named_by_its_likeliest_column(tmp_path):
    boxes = shapely.box([0, 0.05], -1, [0.05, 0.1], 1)
    columns = {"id": [7, 8], "code": ["a1", "a2"], "district_name": ["West", "East"]}
    geopandas.GeoDataFrame(columns, geometry=boxes, crs=4326).to_file(path := tmp_path / "z.gpkg")
    assert as_zones(path, SPACE).names == ("West", "East")
    assert as_zones(path, SPACE, name="code").names == ("a1", "a2")


def test_real_files(real_data):
    extract = kinds_of(read_features(real_data / "routes/helsinki_centre.osm.pbf").parts(1))
    assert extract.value_counts()[["tram", "rail", "metro"]].tolist() == [177, 138, 3]
    buses = read_features(real_data / "routes/cairns_gtfs.zip")
    assert set(kinds_of(buses)) == {"bus"}
    assert len(buses.shapes) > 400


def test_helsinki_solves_with_its_rail_and_its_water(real_data, helsinki):
    data = helsinki.select([6, 10]).coarsen(1000).with_water()
    data = data.with_routes(real_data / "routes/helsinki_rail.geojson")
    assert any("ferries" in note for note in data.notes)
    assert cg.reconstruct(data, cg.CTMC()).interval(0).converged
