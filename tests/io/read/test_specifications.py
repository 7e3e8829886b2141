"""Formats and cell codes mean what their specifications say."""

import json
import sqlite3
import sys
from contextlib import closing

import geopandas
import numpy as np
import pandas as pd
import pyproj
import pytest
import xarray
from pytest import approx

import cgmviz as cg
from tests.io.read import city
from tests.io.read.city import COUNTS, DEGREES, METRES, assert_city, noted

GRIDS = COUNTS.reshape(2, 2, 2).astype(float)


def cube(values=GRIDS, time=([0, 1], {"units": "days since 2020-01-01"}), **about):
    axes = {"time": ("time", *time), "lat": DEGREES[::2, 1], "lon": DEGREES[:2, 0]}
    return xarray.Dataset({"pop": (("time", "lat", "lon"), values, about)}, axes)


def netcdf(dataset):
    return {"a.nc": bytes(dataset.to_netcdf(engine="scipy"))}


@pytest.mark.parametrize(
    ("units", "calendar", "values", "expected"),
    [
        ("days since 2000-01-01", "360_day", [390, 720], ["2001-02-01", "2002-01-01"]),
        ("days since 2001-01-01", "360_day", [59, 180], ["2001-03-01 19:40", "2001-07-02 12:00"]),
        ("hours since 2000-02-28", "365_day", [0, 24], ["2000-02-28", "2000-03-01"]),
        # The standard calendar is Julian before 1582, and so starts two days earlier.
        ("days since 1-1-1", "standard", [730121, 730122], ["2000-01-01", "2000-01-02"]),
        (
            "days since 0000-01-01",
            "proleptic_gregorian",
            [730485, 730486],
            ["2000-01-01", "2000-01-02"],
        ),
        ("months since 1960-01-01", "360_day", [0.5, 13], ["1960-01-16", "1961-02-01"]),
        ("years since 2000", "standard", [0, 10], ["2000-01-01", "2010-01-01"]),
        (
            "minutes since 2020-01-01T02:00:00+02:00",
            "standard",
            [0, 90],
            ["2020-01-01", "2020-01-01 01:30"],
        ),
    ],
)
def test_calendars(read, units, calendar, values, expected):
    data = read(netcdf(cube(time=(values, {"units": units, "calendar": calendar}))))
    assert list(data.times) == list(map(pd.Timestamp, expected))


@pytest.mark.parametrize(
    "about",
    [
        {"valid_max": 50.0},
        {"valid_range": np.array([0, 100], "i2"), "scale_factor": 0.5},
        {"valid_range": np.array([0.0, 50.0]), "scale_factor": 0.5},
    ],
)
def test_values_outside_the_valid_range_are_missing(read, about):
    stored = np.where(GRIDS == 10, 51, GRIDS) / about.get("scale_factor", 1)
    data = read(netcdf(cube(stored.astype("i2"), **about)), missing="zero")
    assert_city(data, counts=city.with_first(0))
    assert data.missing.sum() == 1


def test_axes_and_false_origin_in_km(read):
    mapping = pyproj.CRS(3067).to_cf() | {"false_easting": 500.0}
    del mapping["crs_wkt"]
    axes = {
        "y": ("y", METRES[::2, 1] / 1000, {"units": "km"}),
        "x": ("x", METRES[:2, 0] / 1000, {"units": "kilometres"}),
    }
    variables = {"pop": (("time", "y", "x"), GRIDS, {"grid_mapping": "tm"}), "tm": ((), 0, mapping)}
    data = read(netcdf(xarray.Dataset(variables, axes)))
    assert_city(data, METRES)
    to_degrees = pyproj.Transformer.from_crs(data.space.crs, 4326, always_xy=True)
    assert to_degrees.transform(500_000, 0) == approx((27, 0))


@pytest.mark.parametrize(
    ("units", "metres"),
    [
        ("km^-2", 1e6),
        ("people/km²", 1e6),
        ("persons per square kilometer", 1e6),
        ("1/ha", 1e4),
        ("m**-2", 1),
    ],
)
def test_a_density_is_multiplied_by_true_areas(read, units, metres):
    areas = [
        abs(pyproj.Geod(ellps="WGS84").geometry_area_perimeter(one)[0]) for one in city.SQUARES
    ]
    data = read(netcdf(cube(units=units)))
    assert data.counts == approx(COUNTS * areas / metres, rel=1e-4) and noted(data, "area")
    assert_city(read(netcdf(cube(units=units)), density="no"))


@pytest.mark.parametrize(
    "header", ["Einwohner je km²", "hab/km2", "pop_km2", "density (per sq km)"]
)
def test_a_density_in_a_table(read, header):
    data = read(city.long(f"year,x,y,{header}", "{t},{x},{y},{n}", (2020, 2021)), crs=3067)
    assert_city(data, counts=COUNTS / 16)


def test_groups_inherit_their_axes_and_may_be_times(tmp_path):
    first, second = (cube().isel(time=at, drop=True) for at in (0, 1))
    groups = {
        "/": first.drop_vars("pop"),
        "2020": first.drop_vars(["lat", "lon"]),
        "2021": second.drop_vars(["lat", "lon"]),
    }
    xarray.DataTree.from_dict(groups).to_netcdf(tmp_path / "a.nc", engine="netcdf4")
    data = cg.read(tmp_path / "a.nc")
    assert_city(data, DEGREES)
    assert list(data.times) == [2020, 2021]


@pytest.mark.parametrize(
    ("encoding", "label", "names"),
    [
        ("cp1251", "ANSI 1251", ["Тверь", "Орёл", "Омск", "Уфа"]),
        ("cp1250", "1250", ["Łódź", "Gdańsk", "Kraków", "Płock"]),
        ("cp1254", None, ["Muş", "Ağrı", "Iğdır", "Van"]),
        ("cp932", "932\r\n", ["港区", "北区", "髙田", "中野"]),
        ("cp932", None, ["港区", "北区", "新宿区", "中野区"]),
        ("cp1252", "88591", ["Töölö", "Åbo", "b", "c"]),
    ],
)
def test_a_shapefiles_names_are_read_by_its_cpg_or_their_bytes(
    write, tmp_path, encoding, label, names
):
    layer = geopandas.GeoDataFrame({"name": names}, geometry=city.SQUARES, crs=4326)
    layer.to_file(tmp_path / "b.shp", encoding=encoding)
    rows = (f"{name},{a},{b}\n" for name, a, b in zip(names, *COUNTS, strict=True))
    table, cpg = write({"a.csv": "name,2020,2021\n" + "".join(rows), "b.cpg": label or ""})
    if label is None:
        cpg.unlink()
    assert_city(cg.read(table, tmp_path / "b.shp"), DEGREES)


@pytest.mark.parametrize("quoted", ['"{}"', "[{}]", "`{}`", "\n '{}'"])
def test_a_spatial_index_may_quote_its_columns(tmp_path, quoted):
    path = tmp_path / "a.gpkg"
    geopandas.GeoDataFrame({"n": [1, 2, 3, 4]}, geometry=city.SQUARES, crs=4326).to_file(path)
    columns = ", ".join(map(quoted.format, ["id", "minx", "maxx", "miny", "maxy"]))
    with closing(sqlite3.connect(path)) as database, database:
        database.execute("PRAGMA writable_schema = ON")
        statement = f"CREATE VIRTUAL TABLE rtree_a_geom USING rtree({columns})"
        database.execute(
            "UPDATE sqlite_master SET sql = ? WHERE name = 'rtree_a_geom'", [statement]
        )
    assert cg.read(path).counts.sum() == 10


def test_a_quantised_topology_with_several_layers(read):
    corners = [(0, 1), (1, 1), (0, 0), (1, 0)]
    arcs = [[[x, y], [1, 0], [0, 1], [-1, 0], [0, -1]] for x, y in corners]
    zones = [{"type": "Polygon", "arcs": [[~n]], "id": name} for n, name in enumerate(city.NAMES)]
    topology = {
        "type": "Topology",
        "transform": {"scale": [0.02, 0.01], "translate": [24.9, 60.115]},
        "arcs": arcs,
        "objects": {
            "land": {"type": "MultiPolygon", "arcs": [[[0]], [[3]]]},
            "zones": {
                "type": "GeometryCollection",
                "geometries": [{"type": None, "id": "Ee"}, *zones],
            },
        },
    }
    table = city.wide("id,2020,2021", "{name},{a},{b}")
    assert_city(read({"a.csv": table, "b.json": json.dumps(topology)}), DEGREES)


def test_each_gpx_file_and_track_is_an_individual(read):
    def track(*hours):
        points = (
            f'<trkpt lat="60.1{h}" lon="24.9"><time>2024-03-01T1{h}:00:00+02:00</time></trkpt>'
            for h in hours
        )
        return f"<trk><name>Run</name><trkseg>{'</trkseg><trkseg>'.join(points)}</trkseg></trk>"

    head = '<?xml version="1.0"?><!-- a watch --><gpx xmlns="http://www.topografix.com/GPX/1/0">'
    data = read(
        {"a.gpx": f"{head}{track(0, 1)}{track(1)}</gpx>", "b.gpx": f"{head}{track(1, 2)}</gpx>"},
        time_step="1h",
    )
    assert data.counts.sum(axis=1).tolist() == [1, 3, 1]
    assert data.times[0] == pd.Timestamp("2024-03-01 08:00Z")


def test_a_geolife_folder_is_one_individual_whatever_else_it_holds(read):
    def plt(day):
        return (
            "Geolife trajectory\nWGS 84\nFeet\nReserved 3\n0\n0\n" + f"39.9,116.3,0,492,{day},,\n"
        )

    labels = "Start Time\tEnd Time\tMode\n" + "2008/01/01 10:00:00\t2008/01/01 11:00:00\tbus\n" * 20
    members = {
        "0/Trajectory/a.plt": plt(39448.1),
        "0/Trajectory/b.plt": plt(39448.6),
        "0/labels.txt": labels,
    }
    members |= {"1/Trajectory/a.plt": plt(39448.5), "1/Trajectory/c.plt": plt(39449.5)}
    assert read({"a.zip": city.zipped(members)}, time_step="1D").counts.tolist() == [[2], [1]]


@pytest.mark.parametrize(
    ("column", "code", "bounds"),
    [
        ("geohash", "ezs42", (-5.625, 42.5830078125, -5.5810546875, 42.626953125)),
        ("quadkey", "213", (-5009377.0857, -10018754.1714, 0, -5009377.0857)),
        ("quadkey_3", "13", (-5009377.0857, 10018754.1714, 0, 15028131.2571)),
        ("mesh", "5339462", (139.8125, 35 + 2 / 3, 139.875, 35 + 17 / 24)),
        ("mesh", "533946245", (139.8, 35 + 41 / 60, 139.825, 35.7)),
        ("cellcode", "10kmE433N268", (4330000, 2680000, 4340000, 2690000)),
        ("SSBID0250M", "19997506648250", (-250, 6648250, 0, 6648500)),
    ],
)
def test_a_code_gives_its_cell(read, column, code, bounds):
    assert read(f"{column},count\n{code},5\n").space.polygons[0].bounds == approx(
        bounds, abs=1e-3 * (abs(bounds[1]) > 90) + 1e-9
    )


@pytest.mark.parametrize(
    "codes",
    [
        ["u4pruy", "u4pruz", "u4pruw", "u4prux"],
        ["1202102330", "1202102331", "1202102332", "1202102333"],
        ["5339461", "5339462", "5339463", "5339464"],
        ["22620006648000", "22630006648000", "22620006649000", "22630006649000"],
    ],
)
def test_codes_under_any_name_are_known_by_the_map_that_they_make(read, codes):
    space = read("rute,n\n" + "".join(f"{code},1\n" for code in codes)).space
    assert space.lattice.shape == (2, 2)


@pytest.mark.parametrize(
    "codes", [["z0001", "z0002", "z0003", "z0004"], ["bern", "gent", "brest", "metz"]]
)
def test_other_ids_are_not_geohashes(read, codes):
    with pytest.raises(cg.InputError, match="does not say where"):
        read("zone,n\n" + "".join(f"{code},1\n" for code in codes))


@pytest.mark.skipif(sys.platform == "win32", reason="there such a path needs a real share")
def test_a_geopackage_on_a_path_like_a_windows_share(tmp_path):
    layer = geopandas.GeoDataFrame({"n": [1, 2, 3, 4]}, geometry=city.SQUARES, crs=4326)
    layer.to_file(tmp_path / "a #1.gpkg")
    assert cg.read(f"/{tmp_path}/a #1.gpkg").counts.sum() == 10
