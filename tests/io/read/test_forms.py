"""Every form of file gives the same city."""

import gzip
import json

import geopandas
import h3
import numpy as np
import pandas as pd
import pyproj
import pytest
import rasterio
import shapely
import xarray
from pytest import approx

import cgmviz as cg
from tests.io.read import city
from tests.io.read.city import COUNTS, DEGREES, METRES, assert_city, long, noted, saved, wide

GRIDS = COUNTS.reshape(2, 2, 2)
RECORDS = [
    {"year": year, "lon": lon, "lat": lat, "count": int(count)}
    for year, counts in zip((2020, 2021), COUNTS, strict=True)
    for (lon, lat), count in zip(DEGREES, counts, strict=True)
]
ASCII = "ncols 2\nnrows 2\nxllcorner 385000\nyllcorner 6672000\ncellsize 250\n{} {}\n{} {}\n"
IN_DEGREES = {
    "long": long(times=(2020, 2021)),
    "wide": wide(),
    "tsv": {"a.tsv": wide().replace(",", "\t")},
    "txt": {"a.txt": wide().replace(",", "   ")},
    "gzip": {"a.csv.gz": gzip.compress(wide().encode())},
    "xlsx": {"a.xlsx": city.xlsx(data=wide())},
    "sheet per time": {
        "a.xlsx": city.xlsx(
            Notes="About us", Sums="year,n\n2020,100", **city.per_time("2020", "2021")
        )
    },
    "parquet": {"a.parquet": saved(pd.DataFrame(RECORDS).to_parquet)},
    "json": {"a.json": json.dumps(RECORDS)},
    "file per time": city.per_time("pop_1km_2020_v3.csv", "pop_1km_2021_v2.csv"),
    "folder per time": {"a.zip": city.zipped(city.per_time("2020/pop.csv", "2021/pop.csv"))},
    "joined": {
        "a.csv": wide("zone,2020,2021", "{name},{a},{b}"),
        "b.geojson": city.geojson(city.SQUARES[::-1], label=city.NAMES[::-1]),
    },
    "joined to a list": {
        "a.csv": wide("zone,2020,2021", "{name},{a},{b}"),
        "b.csv": wide("zone,lon,lat", "{name},{lon},{lat}"),
    },
    "column per cell": {
        "a.csv": "year,Aa,Bb,Cc,Dd\n2020,10,20,30,40\n2021,15,25,35,45\n",
        "b.geojson": city.geojson(name=city.NAMES),
    },
    "geojson": {"a.geojson": city.geojson(p2020=COUNTS[0].tolist(), p2021=COUNTS[1].tolist())},
    "hemispheres": wide(row="{lon}°E,{lat} N,{a},{b}"),
    "one column of coordinates": wide("location,2020,2021", '"{lat}, {lon}",{a},{b}'),
}
IN_METRES = {
    "x and y": wide("x,y,2020,2021", "{x},{y},{a},{b}"),
    "wkt": wide("geom,2020,2021", "POINT ({x} {y}),{a},{b}"),
    "band per time": {"a.tif": city.geotiff(GRIDS, labels=["2020", "2021"])},
    "tiff per time": {"p2021.tif": city.geotiff(GRIDS[1]), "p2020.tif": city.geotiff(GRIDS[0])},
    "south up": {
        "a.tif": city.geotiff(
            GRIDS[:, ::-1],
            labels=["2020", "2021"],
            transform=rasterio.Affine(250, 0, 385000, 0, 250, 6672000),
        )
    },
    "variable per time": {
        "a.nc": bytes(
            xarray.Dataset(
                {"pop2020": (("y", "x"), GRIDS[0]), "pop2021": (("y", "x"), GRIDS[1])},
                {"x": METRES[:2, 0], "y": METRES[::2, 1]},
            ).to_netcdf()
        )
    },
    "wkb": {
        "a.parquet": saved(
            pd.DataFrame(
                {
                    "geometry": shapely.to_wkb(shapely.points(METRES)),
                    "2020": COUNTS[0],
                    "2021": COUNTS[1],
                }
            ).to_parquet
        )
    },
    "ascii": {"2020.asc": ASCII.format(*COUNTS[0]), "2021.asc": ASCII.format(*COUNTS[1])},
    "npz": {
        "a.npz": saved(np.savez, pop=GRIDS, year=[2020, 2021], x=METRES[:2, 0], y=METRES[::2, 1])
    },
}
WITH_NO_CRS = {"x and y", "wkt", "variable per time", "wkb", "ascii", "npz"}
PLAIN = {
    "row and column": wide("row,col,t1,t2", "{row},{col},{a},{b}"),
    "npy": {"a.npy": saved(np.save, GRIDS)},
    "matrices": {"m1.csv": "10,20\n30,40\n", "m2.csv": "15,25\n35,45\n"},
}


@pytest.mark.parametrize("form", IN_DEGREES)
def test_forms_in_degrees(read, form):
    data = read(IN_DEGREES[form])
    assert_city(data, DEGREES)
    assert (list(data.times), data.space.crs) == ([2020, 2021], "EPSG:4326")


@pytest.mark.parametrize("form", IN_METRES)
def test_forms_in_metres(read, form):
    data = read(IN_METRES[form])
    assert_city(data, METRES)
    assert list(data.times) == [2020, 2021]
    stated = form not in WITH_NO_CRS
    assert data.space.crs == ("EPSG:3067" if stated else None)
    assert noted(data, "No CRS") != stated
    assert read(IN_METRES[form], crs=3067).space.crs == "EPSG:3067"


@pytest.mark.parametrize("form", PLAIN)
def test_plain_grids_have_row_0_on_top(read, form):
    assert_city(read(PLAIN[form]), cg.Space.grid(2, 2).centres)


@pytest.mark.parametrize("header", ["0,1,2", "V1,V2,V3"])
def test_column_numbers_over_a_matrix_are_not_counts(read, header):
    assert read(f"{header}\n5,6,7\n8,9,4\n").counts.tolist() == [[5, 6, 7, 8, 9, 4]]


def test_cells_given_by_their_edges(read):
    data = read(wide("left,bottom,2020,2021", "{x},{y},{a},{b}"))
    assert_city(data, METRES + 125)


@pytest.mark.parametrize("engine", ["scipy", "netcdf4"])
def test_netcdf_with_its_axes_in_any_order(tmp_path, engine):
    times = pd.to_datetime(city.HOURS)
    axes = {"time": times, "lat": DEGREES[::2, 1], "lon": DEGREES[:2, 0]}
    grid = xarray.DataArray(GRIDS.astype(float), axes, name="pop").sortby("lat")
    grid.transpose("lon", "time", "lat").to_netcdf(tmp_path / "a.nc", engine=engine)
    data = cg.read(tmp_path / "a.nc")
    assert_city(data, DEGREES)
    assert list(data.times) == list(times)


@pytest.mark.parametrize("form", ["gpkg", "parquet", "shp", "loose parts", "zip"])
def test_vector_files(read, tmp_path, form):
    squares = shapely.box(*(METRES - 125).T, *(METRES + 125).T)
    columns = {"nimi": ["Töölö", "b", "c", "d"], "pop_2020": COUNTS[0], "pop_2021": COUNTS[1]}
    layer = geopandas.GeoDataFrame(columns, geometry=squares, crs=3067)
    path = tmp_path / f"cells.{form if form in ('gpkg', 'parquet') else 'shp'}"
    (layer.to_parquet if form == "parquet" else layer.to_file)(path)
    parts = {f"download/{part.name}": part.read_bytes() for part in tmp_path.iterdir()}
    if form == "zip":
        data = read({"a.zip": city.zipped(parts | {"__MACOSX/download/._cells.shp": "x"})})
    else:
        data = read(parts) if form == "loose parts" else cg.read(path)
    assert_city(data, METRES)
    to_degrees = pyproj.Transformer.from_crs(data.space.crs, 4326)
    assert to_degrees.transform(500_000, 0) == approx((0, 27))


@pytest.mark.parametrize(
    ("code", "west", "south", "seconds"),
    [
        ("53394611", 139.7625, 35.675, 30),
        ("5339-46-11", 139.7625, 35.675, 30),
        ("53394611.0", 139.7625, 35.675, 30),
        ("533946112", 139.76875, 35.675, 15),
        ("5339461143", 139.76875, 35.68125, 7.5),
    ],
)
def test_jis_meshes_round_tokyo_station(read, code, west, south, seconds):
    space = read(f"mesh,count\n{code},5\n").space
    corners = (west, south, west + 1.5 * seconds / 3600, south + seconds / 3600)
    assert space.polygons[0].bounds == approx(corners, abs=1e-9)


@pytest.mark.parametrize(
    ("code", "size"),
    [("CRS3035RES1000mN2684000E4334000", 1000), ("1kmN2684E4334", 1000), ("100mN26840E43340", 100)],
)
def test_inspire_ids_name_the_lower_left_corner(read, code, size):
    space = read(f"GRD_ID,TOT_P\n{code},5\n").space
    assert space.polygons[0].bounds == (4334000, 2684000, 4334000 + size, 2684000 + size)
    assert space.crs == "EPSG:3035"


def test_h3_cells_have_their_own_neighbours(read):
    middle = h3.latlng_to_cell(60.17, 24.94, 8)
    space = read("hex,n\n" + "".join(f"{cell},1\n" for cell in h3.grid_disk(middle, 1))).space
    assert sorted(space.adjacency().sum(axis=1)) == [3] * 6 + [6]
    assert space.centres[space.ids.index(middle)] == approx(h3.cell_to_latlng(middle)[::-1])


def test_point_records_count_an_id_once_in_a_step(read):
    fixes = "id,time,x,y\n" + "".join(
        f"{who},2024-03-01 {when},{x},{y}\n"
        for who, when, x, y in [
            ("a", "08:40", 1170, 20),
            ("a", "08:05", 1010, 30),
            ("b", "08:10", 1020, 45),
            ("a", "09:15", 1150, 10),
            ("b", "09:20", 1030, 70),
            ("b", "09:59", 1160, 60),
        ]
    )
    data = read(fixes, cell_size=100, time_step="1h")
    assert data.counts.tolist() == [[2, 0], [1, 1]]
    assert data.space.centres.tolist() == [[1050, 50], [1150, 50]]
    assert list(data.times) == list(pd.to_datetime(city.HOURS))
    rows = read(fixes, cell_size=100, time_step="1h", count="rows")
    assert rows.counts.tolist() == [[2, 1], [1, 2]]


def test_a_count_that_describes_a_fix_is_not_taken_for_the_data(read):
    rows = (f"b{n % 2},2024-03-01 08:{n}0,{n * 1.37},{n * n * 0.31},7\n" for n in range(6))
    with pytest.raises(cg.InputError, match="track='individual'"):
        read("individual,time,x,y,satellite-count\n" + "".join(rows))


def test_numbers_that_only_look_like_mesh_codes_get_a_note(read):
    assert noted(read("code,n\n41285101,5\n"), "as Japan's mesh codes")


def test_point_records_at_a_few_set_times_keep_them(read):
    fixes = [(who, hour) for who in range(4) for hour in (6, 8, 10)]
    rows = (f"{who},2024-03-01 {hour}:00,{who + hour * 1.37},{hour**2}\n" for who, hour in fixes)
    data = read("id,time,x,y\n" + "".join(rows))
    assert (list(data.times.hour), data.counts.sum(axis=1).tolist()) == ([6, 8, 10], [4, 4, 4])
