"""Objects and open files are read as paths are."""

import inspect
import io
from dataclasses import fields

import geopandas
import numpy as np
import pandas as pd
import pytest
import shapely
import xarray

import cgmviz as cg
from cgmviz.io.read.options import Options
from cgmviz.io.read.questions import Ambiguous
from tests.io.read import city
from tests.io.read.city import COUNTS, DEGREES, assert_city, long

TIMES = pd.to_datetime(city.HOURS)
LONG = pd.read_csv(io.StringIO(long()), parse_dates=["time"])
OUTLINES = geopandas.GeoDataFrame({"name": city.NAMES}, geometry=city.SQUARES, crs=4326)
WIDE = pd.DataFrame(COUNTS.T, city.NAMES, TIMES)
AXES = {"time": TIMES, "lat": DEGREES[::2, 1], "lon": DEGREES[:2, 0]}
CUBE = xarray.DataArray(COUNTS.reshape(2, 2, 2), AXES)
SOURCES = {
    "long": [LONG],
    "shuffled": [LONG.sample(frac=1, random_state=0)],
    "series": [LONG.set_index(["time", "lon", "lat"])["count"]],
    "pivot": [LONG.pivot(index=["lon", "lat"], columns="time", values=["count"])],
    "nullable": [LONG.convert_dtypes()],
    "wide, with a map": [WIDE, OUTLINES],
    "a column for each cell": [WIDE.T, OUTLINES.set_index("name").geometry],
    "one map": [OUTLINES.rename_geometry("outline").join(WIDE, on="name")],
    "points": [
        geopandas.GeoDataFrame(
            LONG[["time", "count"]], geometry=shapely.points(LONG[["lon", "lat"]]), crs=4326
        )
    ],
    "array": [CUBE],
    "data set": [CUBE.to_dataset(name="pop").transpose("lon", "time", "lat")],
    "tree": [xarray.DataTree.from_dict({"grids": CUBE.to_dataset(name="pop")})],
    "text": [io.StringIO(long())],
    "bytes": [io.BytesIO(city.xlsx(a=long()))],
    "an object and a file": [WIDE, io.StringIO(city.geojson(name=city.NAMES))],
}


@pytest.mark.parametrize("name", SOURCES)
def test_every_kind_of_source_gives_the_city(name):
    before = [repr(source) for source in SOURCES[name]]
    data = cg.read(*SOURCES[name])
    assert_city(data, DEGREES)
    assert list(data.times) == list(TIMES) and data.space.crs == "EPSG:4326"
    assert [repr(source) for source in SOURCES[name]] == before


def test_open_files_keep_their_names_and_can_be_read_again(write):
    first, second = write(city.per_time("2020.csv", "2021.csv"))
    with first.open() as text, second.open("rb") as binary:
        assert list(cg.read(text, binary).times) == [2020, 2021]
        assert_city(cg.read([text, binary]))
    with pytest.raises(cg.InputError, match="closed file"):
        cg.read(text)


def test_objects_get_the_same_questions():
    table = LONG.rename(columns={"count": "visitors"}).assign(workers=np.arange(8))
    with pytest.raises(Ambiguous, match="count='workers'"):
        cg.read(table)
    assert_city(cg.read(table, count="visitors"))
    assert_city(cg.read(LONG[:4].drop(columns="time"), LONG[4:].drop(columns="time"), times=[1, 2]))
    with pytest.raises(cg.InputError, match="Snapshots from plain arrays"):
        cg.read(COUNTS)


def test_every_option_is_a_documented_keyword():
    names = list(inspect.signature(cg.read).parameters)[1:-1]
    assert names == [option.name for option in fields(Options)]
    described = {
        n
        for line in cg.read.__doc__.splitlines()
        if " : " in line
        for n in line.split(" : ")[0].strip().split(", ")
    }
    assert set(names) <= described


PLOTS = [shapely.box(0, 0, 1, 1), shapely.box(1, 0, 3, 1), shapely.box(3, 0, 7, 1)]
SPACES = {
    "grid": cg.Space.grid(2, 3, mask=[[0, 0, 1], [1, 0, 1]]),
    "row": cg.Space.from_polygons(city.SQUARES[:0:-1], 4326, ["007", "7", "Total"]),
    "districts": cg.Space.from_polygons(PLOTS, 3067, ["b", "a", "NA"]),
}
TIMELINES = {
    "zoned": (pd.date_range("2024-10-27 02:00", periods=3, freq="h", tz="Europe/Helsinki"), None),
    "numbers": ([45000.5, 45001, 45003], "tide"),
}


@pytest.mark.parametrize("form", ["to_dataframe", "to_geodataframe", "to_xarray"])
@pytest.mark.parametrize("space", SPACES)
@pytest.mark.parametrize("timeline", TIMELINES)
def test_conversions_read_back_exactly(form, space, timeline):
    counts, (times, unit) = np.arange(1.0, 10).reshape(3, 3) / 3, TIMELINES[timeline]
    plain = cg.Snapshots(counts, times, SPACES[space], time_unit=unit, unit="storks")
    gappy = cg.Snapshots(counts, times, SPACES[space], time_unit=unit, missing=counts == 2).fill()
    for data in (plain, gappy):
        again = cg.read(getattr(data, form)())
        assert again.fingerprint == data.fingerprint
        assert again.timeline.labels == data.timeline.labels
        assert again.estimated.tolist() == data.estimated.tolist()
        assert shapely.equals(again.space.polygons, data.space.polygons).all()


def test_a_conversion_may_be_edited():
    data = cg.Snapshots(
        np.arange(1.0, 10).reshape(3, 3), [7, 8, 9], SPACES["districts"], unit="storks"
    )
    table = data.to_dataframe()
    part = cg.read(table[(table["time"] > 7) & (table["cell"] != "a")][::-1])
    assert (part.space.ids, part.counts.tolist()) == (("b", "NA"), [[4, 6], [7, 9]])
    doubled = cg.read(table.assign(twice=2 * table["count"]), count="twice")
    assert (doubled.counts.tolist(), doubled.unit) == ((2 * data.counts).tolist(), "storks")
    assert cg.read(data.to_geodataframe().to_crs(4326)).space.crs == "EPSG:4326"
    assert cg.read(data.to_xarray().where(data.to_xarray() != 5)).missing.sum() == 1
