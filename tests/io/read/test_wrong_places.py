"""Ids, codes and coordinates, which could put counts in the wrong place."""

import io
import json

import geopandas
import h3
import mercantile
import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
import shapely
from pytest import approx

import cgmviz as cg
from cgmviz.io.read.questions import Ambiguous
from tests.io.read import city
from tests.io.read.city import (
    COUNTS,
    DEGREES,
    answers,
    assert_city,
    geojson,
    long,
    wide,
)

LONG_IDS = [9_000_000_000_000_000_001 + n for n in range(4)]


@pytest.mark.parametrize("form", ["parquet", "json", "gpkg"])
def test_long_ids_beside_a_null_stay_apart(read, tmp_path, form):
    columns = {"id": [*LONG_IDS, None], "2020": [10, 20, 30, 40, 0], "2021": [15, 25, 35, 45, 0]}
    if form == "gpkg":
        ids = {"id": pd.array(columns["id"], "Int64")}
        geopandas.GeoDataFrame(ids, geometry=[*city.SQUARES, None], crs=4326).to_file(
            tmp_path / "b.gpkg"
        )
        rows = wide("id,2020,2021", "900000000000000000{id},{a},{b}")
        files = {"a.csv": rows, "b.gpkg": (tmp_path / "b.gpkg").read_bytes()}
    else:
        table, stream = pa.table(columns), io.BytesIO()
        pq.write_table(table, stream)
        content = stream.getvalue() if form == "parquet" else json.dumps(table.to_pylist())
        files = {f"a.{form}": content, "b.geojson": geojson(id=LONG_IDS)}
    assert_city(read(files), DEGREES)


@pytest.mark.parametrize("names", [("station_id", "empty_docks"), ("station", "free")])
def test_small_counts_are_no_destination(read, names):
    rows = [
        f"{s},{h}:00,{(s + h) % 4 + 1},{4 - (s + h) % 4}" for h in range(6) for s in (1, 2, 3, 4)
    ]
    table = "\n".join(["{},time,bikes,{}".format(*names), *rows, "1,0:00,4,1"])
    with pytest.raises(Ambiguous, match="repeat a cell and a time"):
        read({"a.csv": table, "b.geojson": geojson(id=[1, 2, 3, 4])}, count="bikes", cell=names[0])


def test_row_numbers_are_not_joined_even_if_all_match(read):
    squares = [*city.SQUARES, *(shapely.box(n, 0, n + 1, 1) for n in range(8))]
    _, *rows = long(row="{id},{t},{n}").splitlines()
    table = "id,station_id,time,count\n" + "".join(f"{n},{row}\n" for n, row in enumerate(rows, 1))
    assert_city(read({"a.csv": table, "b.geojson": geojson(squares, id=range(1, 13))}), DEGREES)


@pytest.mark.parametrize("odd", city.NAMES[::3])
def test_a_column_that_the_map_lacks_is_asked_about(read, odd):
    table = "year,Aa,Bb,Cc,Dd\n2020,10,20,30,40\n2021,15,25,35,45\n".replace(odd, "Zz")
    (data,) = answers(read, {"a.csv": table, "b.geojson": geojson(name=city.NAMES)}, "'Zz'")
    assert data.space.size == 3


@pytest.mark.parametrize("town", [(-74.0, 40.73), (-118.3, 34.05), (-3.7, 40.42), (151.1, -33.87)])
def test_quadkeys_as_numbers_land_in_their_town(read, town):
    tile = mercantile.tile(*town, 14)
    keys = [mercantile.quadkey(tile.x + n, tile.y, 14) for n in range(3)]
    table = "quadkey,n\n" + "".join(f"{int(key)},5\n" for key in keys)
    try:
        ways = [read(table)]
    except Ambiguous:
        ways = answers(read, table, "leading 0")
    assert any(way.space.polygons[0].bounds == approx(mercantile.xy_bounds(tile)) for way in ways)


def test_a_matrix_keeps_its_blank_rows_and_columns(read):
    data = read({"h7.csv": "5,,\r\n,,\r\n,,1\r\n\r\n", "h9.csv": ",,\n\n,,\n\n,2,4\n"})
    assert data.counts.tolist() == [[5, 0, 0, 0, 0, 0, 0, 0, 1], [0, 0, 0, 0, 0, 0, 0, 2, 4]]


@pytest.mark.parametrize(
    "change",
    [
        lambda table: table.set_index(["time", "cell"]),
        lambda table: table.set_index("cell"),
        lambda table: table.set_index(["cell", "time"])["count"],
    ],
)
def test_an_index_keeps_the_cells_place(read, change):
    data = cg.read(change(read(long()).to_dataframe()))
    assert_city(data, DEGREES)
    assert data.space.crs == "EPSG:4326"


@pytest.mark.parametrize(
    "written",
    [
        "24°54'36\"E",
        "24° 54′ 36″ E",
        "E 24°54.6'",
        "24 54 36 E",
        "24:54:36E",
        "24°54'36.0''",
        "24,91°",
    ],
)
def test_degrees_minutes_and_seconds(written):
    table = pd.DataFrame({"lon": [written, "24°55'48\"E"], "lat": "33°30'S", "n": 1})
    assert cg.read(table).space.centres == approx(np.array([[24.91, -33.5], [24.93, -33.5]]))


@pytest.mark.parametrize(
    "spell", [shapely.to_geojson, lambda shape: shapely.to_wkb(shape, hex=True)]
)
def test_outlines_in_a_column(spell):
    table = pd.DataFrame({"geom": spell(city.SQUARES), "2020": COUNTS[0], "2021": COUNTS[1]})
    data = cg.read(io.StringIO(table.to_csv(index=False)))
    assert_city(data, DEGREES)
    assert data.space.crs == "EPSG:4326"


def test_names_match_without_indents_and_accents(read):
    names = ["Bærum", "Łódź", "Åre", "Are"]
    table = "area,2020,2021\n....Bærum,10,15\n- Lodz,20,25\nÅre,30,35\nAre,40,45\n"
    assert_city(read({"a.csv": table, "b.geojson": geojson(name=names)}), DEGREES)


def test_an_h3_cell_inside_another_is_refused(read):
    cell = h3.latlng_to_cell(60.17, 24.94, 8)
    with pytest.raises(cg.InputError, match="counted twice"):
        read(f"hex,n\n{cell},1\n{h3.cell_to_parent(cell, 6)},1\n")


def test_the_100_m_mesh_is_told_from_that_of_250_m(read):
    widths = [
        read(f"{name},n\n5339461111,1\n5339461112,1\n").space.lattice.step[0]
        for name in ("mesh", "mesh100m")
    ]
    assert widths == approx([1 / 320, 1 / 800])


@pytest.mark.parametrize("slip", ["#DIV/0!", "#REF!", "5339461x"])
def test_a_slip_among_codes_is_named_with_its_row(read, slip):
    with pytest.raises(cg.InputError, match=f"row 3 of .*{slip}"):
        read(f"mesh,n\n53394611,5\n{slip},5\n53394612,5\n53394613,5\n")


@pytest.mark.parametrize("code", ["53,394,61{}", "53 394 61{}", "5.339461{}E+07", "5339461{}.0"])
def test_mesh_codes_that_were_formatted_as_numbers(read, code):
    data = read(f"mesh;n\n{code.format(1)};5\n{code.format(2)};6\n")
    assert data.space.polygons[0].bounds[:2] == approx((139.7625, 35.675))


def test_ids_that_count_up_are_not_ousted_by_a_code_of_regions(read):
    table = wide("id,region_code,2020,2021", "{id},{row},{a},{b}").replace(",0,", ",2,")
    assert_city(read({"a.csv": table, "b.geojson": geojson(id=[1, 2, 3, 4])}), DEGREES)
