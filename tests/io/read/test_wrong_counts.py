"""Totals, multiples, marks and absent rows, which could give the wrong counts."""

import io

import numpy as np
import pandas as pd
import pytest
import rasterio
import shapely
from pytest import approx

import cgmviz as cg
from cgmviz.io.read.questions import Ambiguous
from cgmviz.io.read.reader import ReadWarning
from tests.io.read import city
from tests.io.read.city import (
    COUNTS,
    DEGREES,
    GRIDS,
    answers,
    assert_city,
    geojson,
    long,
    noted,
    wide,
)


def pam(*parts):
    return f"<PAMDataset>{''.join(parts)}</PAMDataset>"


@pytest.mark.parametrize("way", ["listed", "beside", "zipped"])
def test_the_files_beside_a_raster_count(write, way):
    band = '<PAMRasterBand band="{}"><Description>{}</Description><NoDataValue>255</NoDataValue>'
    band += "</PAMRasterBand>"
    files = {
        "a.tif": city.geotiff([[[1, 255]], [[2, 255]]], crs=None),
        "a.tif.aux.xml": pam("<SRS>EPSG:3067</SRS>", band.format(1, 2010), band.format(2, 2020)),
    }
    paths = write({"a.zip": city.zipped(files)} if way == "zipped" else files)
    data = cg.read(paths[:1] if way == "beside" else paths)
    assert (data.counts.tolist(), list(data.times)) == ([[1], [2]], [2010, 2020])
    assert data.space.crs == "EPSG:3067"


def test_a_sidecar_may_not_name_a_file(read):
    with pytest.raises(cg.InputError, match="refers to another file"):
        read({"a.tif": city.geotiff(GRIDS), "a.tif.aux.xml": pam("<SRS>+init=b:1</SRS>")})


NAMED = wide("name,lon,lat,2020,2021", "{name},{lon},{lat},{a},{b}")


BY_HOUR = long("name,hour,row,col,n", "{name},{t},{row},{col},{n}", times=(7, 9))


@pytest.mark.parametrize(
    "table",
    [
        NAMED + "Total,99.68,240.5,100,120\n",
        NAMED + "Summe,24.92,60.125,100,120\n",
        NAMED.replace("2021\n", "2021\nAll areas,99.68,240.5,100,120\n"),
        wide() + "99.68,240.5,100,120\n",
        BY_HOUR + "Total,64,4,4,220\n",
        BY_HOUR + "Total,7,2,2,100\nTotal,9,2,2,120\n",
        long("date,hour,row,col,n", "2024-05-06,{t},{row},{col},{n}", (7, 9)) + ",,,,220\n",
    ],
)
def test_a_totals_row_is_no_cell(read, table):
    data = read(table)
    assert_city(data)
    assert data.timeline.dated == table.startswith("date")


@pytest.mark.parametrize("cells", [2, 3, 4])
@pytest.mark.parametrize(("header", "places"), [("lon,lat", DEGREES), ("x,y", city.METRES)])
@pytest.mark.parametrize("form", ["wide", "long"])
def test_an_unlabelled_sum_of_few_cells_is_no_cell(read, cells, header, places, form):
    frame = pd.DataFrame(places[:cells], columns=header.split(","))
    frame[["2020", "2021"]] = COUNTS.T[:cells]
    frame.loc[cells] = frame.sum().round(6)
    if form == "long":
        frame = frame.melt(header.split(","), var_name="year", value_name="count")
    data = read(frame.to_csv(index=False))
    assert data.counts.sum(axis=1) == approx(COUNTS[:, :cells].sum(axis=1))


def test_the_last_cell_of_a_tiny_grid_is_no_total(read):
    counts = [[10, 20, 30, 60], [15, 25, 35, 75]]
    data = read(wide("row,col,2020,2021", "{row},{col},{a},{b}", counts))
    assert data.counts.sum(axis=1) == approx([120, 150])


@pytest.mark.filterwarnings("error::RuntimeWarning")
def test_a_snapshot_of_zeros_reads_quietly(read):
    counts = [COUNTS[0], [0] * 4, COUNTS[1]]
    assert_city(read(long(times=[2020, 2021, 2022], counts=counts)), counts=counts)


def test_a_place_called_all_saints_is_no_total(read):
    assert_city(read(NAMED.replace("Dd", "All Saints")))


def nested(whole, first, second):
    shapes = [shapely.union_all(city.SQUARES[:2]), *city.SQUARES[:3]]
    table = f"id,2019,2020,2021\nN,{whole}\nAa,{first}\nBb,{second}\nCc,9,9,9\n"
    return {"a.csv": table, "b.geojson": geojson(shapes, id=["N", "Aa", "Bb", "Cc"])}


@pytest.mark.parametrize("mark", ["", "0", "-"])
def test_a_parent_is_not_lost_before_its_parts_start(read, mark):
    for way in answers(read, nested("30,30,30", f"{mark},10,10", f"{mark},20,20"), "'N' has a"):
        assert way.counts.sum(axis=1) == approx([39] * 3)


def test_parts_that_replace_their_parent_are_not_counted_twice(read):
    assert read(nested("30,,", ",10,11", ",20,25")).counts.sum(axis=1).tolist() == [39, 39, 45]


@pytest.mark.parametrize(
    ("header", "factor"),
    [
        *(
            (h, 1000)
            for h in (
                "population (thousands)",
                "Einwohner in 1000",
                "人口(千人)",
                "pop_thousands",
                "Persons ('000)",
                "pop x1000",
            )
        ),
        ("Population, millions", 1e6),
        ("人口(万人)", 1e4),
        *((h, 1) for h in ("births per thousand", "pop (1000 m)", "pop 1000x1000", "deaths")),
    ],
)
def test_counts_in_thousands_are_multiplied(header, factor):
    table = pd.DataFrame({"row": 0, "col": [0, 1], header: [6.5, 7.25]})
    assert cg.read(table).counts.tolist() == [[6.5 * factor, 7.25 * factor]]
    assert cg.read(table, multiplier=1).counts.sum() == 13.75


@pytest.mark.parametrize("header", ["pop_mil", "Population (M)", "pop_m", "População (em mil)"])
def test_a_vague_multiple_is_asked_about_unless_the_counts_are_whole(header):
    table = pd.DataFrame({"row": 0, "col": [0, 1], header: [6.5, 7.25]})
    with pytest.raises(Ambiguous, match="may name a multiple"):
        cg.read(table)
    assert cg.read(table, multiplier=1e6).counts.tolist() == [[6.5e6, 7.25e6]]
    assert cg.read(table, multiplier=1).counts.sum() == 13.75
    assert cg.read(table.assign(**{header: [650, 725]})).counts.sum() == 1375


def test_square_metres_are_no_multiple():
    table = pd.DataFrame({"x": [5, 15], "y": 5, "people per sq m": [0.5, 0.25]})
    assert cg.read(table, crs=3067).counts.sum() == approx(75)


def test_a_title_may_say_thousands(read):
    assert_city(read("Residents, in thousands\n\n" + long()), counts=1000 * COUNTS)


def test_a_density_with_no_unit_is_asked_about(read):
    table = wide("x,y,density_2020,density_2021", "{x},{y},{a},{b}")
    per_km2, per_hectare, *_, plain = answers(read, table, "gives no unit", crs=3067)
    for data, factor in ((per_km2, 0.0625), (per_hectare, 6.25), (plain, 1)):
        assert_city(data, counts=factor * COUNTS)


@pytest.mark.parametrize("lost", [50, 170, 400])
def test_rows_that_are_absent_at_random_are_estimated(lost):
    random = np.random.default_rng(lost)
    counts = random.poisson(np.outer(2 + np.sin(np.arange(24) / 4), np.geomspace(8, 900, 48)))
    hour, cell = np.divmod(np.sort(random.permutation(1152)[lost:]), 48)
    rows = pd.DataFrame({"hour": hour, "x": cell, "y": 0, "n": counts[hour, cell]})
    data = cg.read(rows)
    assert data.missing.sum() == lost
    assert data.counts.sum(axis=1) == approx(counts.sum(axis=1), rel=0.05)
    assert cg.read(rows, absent="zero").counts.sum() == rows["n"].sum()


@pytest.mark.parametrize("form", ["absent", "blank", "-"])
def test_the_cells_that_a_crowd_has_left_are_empty(form):
    counts = 100 * (np.eye(5, 6) + np.eye(5, 6, 1))
    table = pd.DataFrame(counts.T, columns=[f"H{hour}" for hour in range(5)]).replace(0, np.nan)
    table = table.assign(x=range(6), y=0)
    if form == "absent":
        table = table.melt(["x", "y"], var_name="hour", value_name="n").dropna()
    text = table.to_csv(index=False, na_rep="-" * (form == "-"))
    assert cg.read(io.StringIO(text)).counts.tolist() == counts.tolist()


def test_a_gap_is_estimated_beside_cells_that_are_always_blank(read):
    data = read(
        "x,y,H1,H2,H3\n0,0,100,,100\n1,0,0,0,0\n" + "".join(f"{x},0,,,\n" for x in (2, 3, 4))
    )
    assert data.counts[1] == approx([100, 0, 0, 0, 0])


def test_a_time_of_zeros_stays_and_a_missing_hour_is_named(read):
    data = read("x,y,H1,H2,H3,H4,H5,H6\n0,0,9,0,9,9,,9\n1,0,8,0,8,8,,8\n")
    assert data.counts.sum(axis=1).tolist() == [17, 0, 17, 17, 17] and not data.missing.any()
    assert noted(data, "missing between 04:00 and 06:00")
    assert read(long("time,lon,lat,birds")).unit == "birds"


def test_a_warning_is_a_python_warning(read):
    with pytest.warns(ReadWarning, match="jumps 10-fold"):
        read("x,y,2019,2020,2021\n0,0,50,5,50\n")


def test_aligned_rasters_keep_their_totals(read):
    files = {"2020.tif": city.geotiff(GRIDS[0]), "2021.tif": city.geotiff(GRIDS[1], 385125)}
    data = read(files, align="first")
    assert data.counts.sum(axis=1) == approx([100, 120]) and not data.missing.any()
    london = rasterio.Affine(250, 0, 530000, 0, -250, 180000)
    files["2022.tif"] = city.geotiff(GRIDS[1], crs="EPSG:27700", transform=london)
    with pytest.raises(cg.InputError, match=r"'2022\.tif' does not overlap"):
        read(files, align="first")


def test_a_mark_between_thousands_is_between_large_counts(read):
    table = "hour,x,y,people (thousands)\n1,0,0,5\n2,0,0,x\n3,0,0,5\n1,1,0,1\n2,1,0,1\n3,1,0,1\n"
    assert read(table).counts[1] == approx([5000, 1000])
