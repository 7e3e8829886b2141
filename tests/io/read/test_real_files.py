"""Publishers' own files give the figures that are known for them."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import cgmviz as cg
from cgmviz.io.read.questions import Ambiguous
from tests.io.read.city import noted


def test_helsinki_opens_from_its_archive(real_data):
    data = cg.read(real_data / "helsinki", table="workdays")
    assert data.counts.shape == (24, 13_231)
    assert list(data.times) == list(range(24))
    assert data.counts.sum(axis=1) == approx(100, abs=0.03)
    assert (data.space.crs, data.space.cell_width) == ("EPSG:3067", approx(250))
    assert [data.coarsen(size).space.size for size in (500, 1000, 2000)] == [3462, 929, 259]


def test_seoul_is_joined_to_its_repaired_polygons(real_data):
    data = cg.read(real_data / "seoul")
    assert data.counts.shape == (168, 424)
    assert data.counts[0].sum() == approx(10_703_076)
    table = pd.read_csv(real_data / "seoul" / "week_20190304.csv", index_col=0)
    assert approx(table.loc[list(map(int, data.space.ids))].to_numpy()) == data.counts.T
    assert noted(data, "invalid polygons")


def test_woodcock_has_a_band_for_each_week(real_data):
    data = cg.read(real_data / "woodcock")
    assert data.counts.shape == (52, 1706)
    assert data.counts[0].sum() == approx(27.00, abs=0.005)


def test_each_stork_counts_once_a_day(real_data):
    data = cg.read(real_data / "storks", cell_size=100_000, time_step="1D")
    assert noted(data, "155,173 records of 15 individuals")
    fixes = pd.read_csv(real_data / "storks" / "tracks.csv.gz", usecols=[0, 1])
    birds = fixes.groupby(fixes["timestamp_utc"].str[:10])["bird"].nunique()
    assert data.counts.sum(axis=1).tolist() == birds.tolist()


def test_chiba_is_filtered_and_never_summed(real_data):
    with pytest.raises(Ambiguous, match="differ in 'timezone'"):
        cg.read(real_data / "chiba", where={"dayflag": 1})
    data = cg.read(real_data / "chiba", where={"dayflag": 1, "timezone": 0})
    assert data.counts.sum(axis=1).tolist() == [5_543_164, 5_532_315, 5_489_043]
    assert list(data.times) == list(pd.date_range("2021-01", periods=3, freq="MS"))


def test_worldpop_takes_uneven_years_from_the_names(real_data):
    data = cg.read(real_data / "worldpop")
    assert data.space.size == 855
    assert list(data.times) == [2007, *range(2010, 2021)]
    assert data.counts.sum(axis=1)[[0, -1]] == approx([26_185.63, 26_256.87], abs=0.005)


@pytest.mark.parametrize(
    ("folder", "count", "cells", "total", "placed"),
    [
        ("estat", "T001100001", 2237, 922_584, True),
        # The sum of the digits as written. In single precision they come to 7,969,444,602.
        ("gpw", None, 19_103, 7_969_444_595, True),
        ("hsy", "ASUKKAITA", 5784, 1_117_552, True),
        ("kontur", None, 1019, 518_768, True),
        ("zensus", None, 361_478, 80_212_528, False),
    ],
)
def test_a_single_time_opens_and_asks_for_a_second(real_data, folder, count, cells, total, placed):
    data = cg.read(real_data / folder, count=count)
    assert data.counts.shape == (1, cells)
    assert np.rint(data.counts.sum()) == total
    assert noted(data, "needs a second")
    assert (data.space.crs is not None) == placed == (not noted(data, "No CRS"))


@pytest.mark.parametrize(("folder", "first"), [("estat", "T001100001"), ("hsy", "ASUKKAITA")])
def test_among_many_columns_the_total_is_offered_first(real_data, folder, first):
    with pytest.raises(Ambiguous) as caught:
        cg.read(real_data / folder)
    assert next(iter(caught.value.answers.values())) == {"count": first}
