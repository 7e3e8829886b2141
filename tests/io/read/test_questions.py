"""What could be read in two ways is asked about, and what is broken is refused."""

import pickle
import shlex

import numpy as np
import pytest
import xarray
from click.testing import CliRunner

import cgmviz as cg
from cgmviz.cli import main
from cgmviz.cli.reading_options import in_flags
from cgmviz.io.read.questions import Ambiguous
from tests.io.read import city
from tests.io.read.city import COUNTS, assert_city, geojson, long, saved, wide, with_first

GRIDS = COUNTS.reshape(2, 2, 2)
AXES = ("time", "y", "x")
CLASSIC = bytes(xarray.DataArray(GRIDS + 0.1, dims=AXES).to_netcdf(engine="scipy"))
# The files, words of the cause, an answer in both spellings, and the counts that it gives.
QUESTIONS = {
    "count": (
        long("time,lon,lat,visitors,workers", "{t},{lon},{lat},{n},7{n}"),
        "Which holds the counts",
        ({"count": "visitors"}, "--count visitors", COUNTS),
    ),
    "a count of something else": (
        long("time,lon,lat,n_antennas,presence", "{t},{lon},{lat},3,{n}"),
        "Which holds the counts",
        ({"count": "n_antennas"}, "--count n_antennas", np.full((2, 4), 3)),
    ),
    "a count named like an id": (
        long("time,lon,lat,activity_index"),
        "What should be counted",
        ({"count": "activity_index"}, "--count activity_index", COUNTS),
    ),
    "numbers in names": (
        city.per_time("fin_f_10_2020.csv", "fin_f_20_2020.csv"),
        "do not say that it is a time",
        ({"times": [10, 20]}, "--times 10,20", COUNTS),
    ),
    "numbered sheets": (
        {"a.xlsx": city.xlsx(**city.per_time("Sheet1", "Sheet2"))},
        "names hold no times",
        ({"times": [0, 1]}, "--times 0,1", COUNTS),
    ),
    "bands of ages": (
        {"a.tif": city.geotiff(GRIDS, labels=["age_10", "age_20"])},
        "not by times",
        ({"times": [1, 2]}, "--times 1,2", COUNTS),
    ),
    "dimension of ages": (
        {"a.nc": bytes(xarray.DataArray(GRIDS, {"age": [10, 20]}, ("age", "y", "x")).to_netcdf())},
        "'age 10', 'age 20'",
        ({"times": [1, 2]}, "--times 1,2", COUNTS),
    ),
    "row numbers against names": (
        {
            "a.csv": wide("area,no,2020,2021", "{name},{id},{a},{b}"),
            "b.geojson": geojson(fid=[4, 3, 2, 1], name=["Aa", "Bb", "Cc", "D"]),
        },
        "match in several ways",
        ({"cell": "no", "join": "fid"}, "--cell no --join fid", COUNTS[:, ::-1]),
    ),
    "ids from 0 and from 1": (
        {"a.csv": wide("id,2020,2021", "{id},{a},{b}"), "b.geojson": geojson(id=[0, 1, 2, 3])},
        "next to its own",
        ({"unplaced": "drop"}, "--unplaced drop", COUNTS[:, :3]),
    ),
    "thousands beside decimal points": (
        wide(counts=with_first("1.200")),
        "1200 or 1.200",
        ({"decimal": ","}, "--decimal ,", with_first(1200)),
    ),
    "series": (
        wide("lon,lat,pop_2011,pop_2021,hh_2011,hh_2021", "{lon},{lat},{a},{b},1,2"),
        "Which holds the counts",
        ({"count": "pop_*"}, "--count 'pop_*'", COUNTS),
    ),
    "ages are not hours": (
        wide("lon,lat,0-14,15-64"),
        "Which holds the counts",
        ({"count": "0-14"}, "--count 0-14", COUNTS[:1]),
    ),
    "words as headers": (
        wide("lon,lat,day,night"),
        "Which holds the counts",
        ({"time_columns": ["day", "night"]}, "--time-columns day,night", COUNTS),
    ),
    "a count named like a time": (
        wide("lon,lat,hours,people"),
        "no cell has more than one",
        ({"time": []}, "--time ''", COUNTS[1:]),
    ),
    "variable": (
        {"a.nc": bytes(xarray.Dataset({"a": (AXES, GRIDS), "b": (AXES, GRIDS + 1)}).to_netcdf())},
        "several variables",
        ({"count": "a"}, "--count a", COUNTS),
    ),
    "table": (
        {"a.xlsx": city.xlsx(work=wide(), rest=wide(counts=COUNTS + 1))},
        "2 sets of counts",
        ({"table": "a.xlsx:work"}, "--table a.xlsx:work", COUNTS),
    ),
    "names with no times": (
        city.per_time("before.csv", "after.csv"),
        "names hold no times",
        ({"times": [0, 1]}, "--times 0,1", COUNTS),
    ),
    "categories": (
        long("time,lon,lat,sex,n", "{t},{lon},{lat},all,{n}\n{t},{lon},{lat},men,4"),
        "differ in 'sex'",
        ({"where": {"sex": "all"}}, "--where sex=all", COUNTS),
    ),
    "repeats": (
        long(row="{t},{lon},{lat},{n}\n{t},{lon},{lat},1"),
        "8 values repeat a cell and a time",
        ({"repeats": "sum"}, "--repeats sum", COUNTS + 1),
    ),
    "header twice": (
        wide("lon,lat,2020,2020"),
        "two columns",
        ({"repeats": "sum"}, "--repeats sum", [COUNTS.sum(axis=0)]),
    ),
    "day or month": (
        long(times=("01/02/2024", "02/01/2024")),
        "day or the month",
        ({"day_first": True}, "--day-first", COUNTS[::-1]),
    ),
    "words as times": (
        long(times=("morning", "evening")),
        "are words",
        ({"time_order": ["morning", "evening"]}, "--time-order morning,evening", COUNTS),
    ),
    "swapped": (
        long(row="{t},{lat},1{lon},{n}"),
        "swapped",
        ({"swap_xy": True}, "--swap-xy", COUNTS),
    ),
    "two places": (
        long("time,o_lon,o_lat,d_lon,d_lat,n", "{t},{lon},{lat},25,60,{n}"),
        "Which end should be counted",
        ({"x": "o_lon", "y": "o_lat"}, "--x o_lon --y o_lat", COUNTS),
    ),
    "negative": (
        long(counts=with_first(-3)),
        "cannot be negative",
        ({"negative": "zero"}, "--negative zero", with_first(0)),
    ),
    "all nines": (
        long(counts=with_first(99999)),
        "99999 is far above",
        ({"nodata": ["99999"]}, "--nodata 99999", with_first(15)),
    ),
    "truly all nines": (
        long(counts=with_first(99999)),
        "99999 is far above",
        ({"nodata": []}, "--nodata ''", with_first(99999)),
    ),
    "unknown mark": (
        long(counts=with_first("geheim")),
        "row 2 of 'counts.csv' has 'geheim'",
        ({"nodata": ["geheim"]}, "--nodata geheim", with_first(15)),
    ),
    "decimal mark": (
        wide("x;y;2020;2021", "{x};{y};{a};{b}", with_first("1.200")),
        "1200 or 1.200",
        ({"decimal": ","}, "--decimal ,", with_first(1200)),
    ),
    "grids": (
        {"2020.tif": city.geotiff(GRIDS[0]), "2021.tif": city.geotiff([[120]], size=500)},
        "different grids",
        ({"align": "first"}, "--align first", [COUNTS[0], [30] * 4]),
    ),
    "few ids match": (
        {
            "a.csv": wide("id,2020,2021", "{id},{a},{b}"),
            "b.geojson": geojson(id=[1, 7, 8, 9]),
        },
        "3 of 4 rows, with 88.64% of the counts",
        ({"unplaced": "drop"}, "--unplaced drop", COUNTS[:, :1]),
    ),
    "two joins": (
        {
            "a.csv": wide("no,2020,2021", "{id},{a},{b}"),
            "b.geojson": geojson(OBJECTID=[4, 3, 2, 1], ward=[1, 2, 3, 4]),
        },
        "match in several ways",
        ({"cell": "no", "join": "ward"}, "--cell no --join ward", COUNTS),
    ),
}


@pytest.mark.parametrize("name", QUESTIONS)
def test_a_question_names_the_cause_and_the_option_that_settles_it(write, name):
    files, cause, (keywords, flags, counts) = QUESTIONS[name]
    paths = list(map(str, write(files)))
    with pytest.raises(Ambiguous, match=cause) as caught:
        cg.read(*paths)
    question = pickle.loads(pickle.dumps(caught.value))
    assert keywords in question.answers.values()
    assert ", ".join(f"`{key}={value!r}`" for key, value in keywords.items()) in str(question)
    assert f" {flags}" in in_flags(str(question))
    data = cg.read(*paths, **keywords)
    assert_city(data, counts=counts)
    result = CliRunner().invoke(main, ["inspect", *paths, *shlex.split(flags)])
    assert f" {data.counts[0].sum():,.0f}\n" in result.output


@pytest.mark.parametrize(
    ("files", "words"),
    [
        ("", "is empty"),
        ("time,lon,lat,count\n", "no rows of data"),
        ("<!DOCTYPE html><p>Log in", "not in a form"),
        (long()[:-6], "cut short"),
        (long(counts=with_first("1,200")), "Line 2 .* more fields"),
        (long(counts=with_first('"10')), "quote that never closes"),
        (long(counts=with_first("1e999")), "finite"),
        (long(counts=0 * COUNTS), "Every count is 0"),
        (long(times=("2024-02-28", "2024-02-30")), "'2024-02-30' is not a date"),
        (long(times=("2024-03-01 08:00Z", "2024-03-01 09:00")), "offset from UTC"),
        (wide("id,2020,2021", "{name},{a},{b}"), "Add a geometry file"),
        (long("date,lon,lat,n", times=("31.01", "01.02")), "needs a year"),
        ({"c1.tif": city.geotiff(GRIDS[0]), "c2.tif": city.geotiff(GRIDS[1], 385500)}, "tiles"),
        ("mesh,n\n53394611,4\n533946111,1\n", "of one size"),
        ({"a.csv": "id,n\nq,1\n", "b.geojson": geojson(id=city.NAMES)}, "No id .* matches"),
        ({"a.xlsx": city.xlsx(a=wide())[:900]}, "cut short"),
        ({"a.tif": city.geotiff(GRIDS)[:200]}, "cut short"),
        ({"a.tif": city.geotiff(np.ones((99, 99)))[:-999]}, r"cut short\. Download"),
        *(({"a.nc": CLASSIC[:-cut]}, "cut short") for cut in (1, 40, len(CLASSIC) // 2)),
        ({"a.geojson": geojson(n=[1, 2, 3, 4])[:-9]}, "at line 1, and may be damaged or cut"),
        ({"a.asc": "ncols 2\nnrows 2\nxllcorner 0\nyllcorner 0\ncellsize 1\n1 2 3"}, "4 numbers"),
        ({"a.shp": b"\0\0\x27\x0a" + bytes(96)}, "lacks its .dbf and .shx"),
        ({"a.npy": saved(np.save, np.array([{}]))}, "pickled"),
        ({"a.npz": saved(np.savez, a=np.array([{}]))}, "pickled"),
    ],
    ids=lambda value: value if isinstance(value, str) and "\n" not in value else "",
)
def test_a_broken_file_is_refused_with_the_cause(read, files, words):
    with pytest.raises(cg.InputError, match=words):
        read(files)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"colour": 1}, "no option 'colour'"),
        ({"count": "people"}, "Its columns are 'time'"),
        ({"repeats": "max"}, "one of 'sum'"),
        ({"where": {"count": 3}}, "No row has count = 3"),
        ({"crs": "EPSG:0"}, "EPSG:0"),
        ({"timezone": "Mars/Olympus"}, "Europe/Helsinki"),
        ({"time_step": "soon"}, "such as '15min'"),
        ({"cell_size": -1}, "cell_size"),
        ({"encoding": "klingon"}, "klingon"),
    ],
)
def test_a_wrong_option_is_refused(read, options, words):
    with pytest.raises(cg.InputError, match=words):
        read(long(), **options)
