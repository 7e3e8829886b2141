"""Exports as a CF checker and a GIS see them, with a mask and a band."""

import sqlite3
from contextlib import closing

import numpy as np
import pandas as pd
import pyogrio
import pytest
import rasterio
import xarray
from compliance_checker.cf.cf_1_8 import CF1_8Check
from compliance_checker.suite import CheckSuite

import cgmviz as cg
from cgmviz.io.export import read_export, write_frames
from tests.io.export.examples import (
    FORMATS,
    METHOD,
    assert_same,
    frames_of,
    with_gaps,
    written,
)
from tests.released.releases import HERE


@pytest.fixture(scope="module")
def complaints():
    """All that IOOS's compliance-checker holds against a file under CF-1.8, down to its hints."""
    suite = CheckSuite()
    suite.checkers = {"cf:1.8": CF1_8Check}

    def complaints(path):
        with suite.load_dataset(str(path)) as dataset:
            results, crashes = suite.run_all(dataset, ["cf:1.8"])["cf:1.8"]
        failed = [result for result in results if result.value[0] < result.value[1]]
        return [*crashes, *(f"{result.name}: {result.msgs}" for result in failed)]

    return complaints


@pytest.mark.parametrize("times", ["hours", "end of summer"])
@pytest.mark.parametrize(
    "space", ["plain", "projected", "degrees", "no code", "polygons", "plain polygons", "hexagons"]
)
def test_netcdf_follows_cf(tmp_path, complaints, space, times):
    frames, band = with_gaps(frames_of(space, times))
    write_frames(tmp_path / "a.nc", frames, METHOD, "Someone", band=band)
    assert complaints(tmp_path / "a.nc") == []


def test_the_checker_finds_the_faults_of_the_first_format(complaints):
    assert any("people" in one for one in complaints(HERE / "8b840e4/exports/polygons-frames.nc"))


@pytest.mark.parametrize(
    ("times", "first"), [("dates", "1890-01-01"), ("end of summer", "2024-10-26T23:30Z")]
)
def test_a_time_slider_finds_each_cell_once_at_any_moment(tmp_path, times, first):
    frames = frames_of("polygons", times)
    write_frames(tmp_path / "a.gpkg", frames, METHOD)
    layer = pyogrio.read_dataframe(tmp_path / "a.gpkg", layer="over_time")
    assert layer.crs.to_epsg() == 3067 and layer["start_time"][0] == pd.Timestamp(first)
    for time, counts in zip(frames.times, frames.counts, strict=True):
        for moment in (time, time + pd.Timedelta(minutes=29)):
            shown = layer[(layer["start_time"] <= moment) & (moment <= layer["end_time"])]
            assert tuple(shown["cell"]) == frames.space.ids
            np.testing.assert_array_equal(shown["count"], counts)
            np.testing.assert_allclose(shown.centroid.get_coordinates(), frames.space.centres)


@pytest.mark.parametrize(
    ("times", "second"),
    [("hours", "2000-01-01 07:01"), ("years", "2007-07-02 12:00"), ("numbers", "2000-01-01 01:00")],
)
def test_numbered_times_get_dates_for_the_slider(tmp_path, times, second):
    frames = frames_of("polygons", times)
    write_frames(tmp_path / "a.gpkg", frames, METHOD)
    layer = pyogrio.read_dataframe(tmp_path / "a.gpkg", layer="over_time")
    starts = layer.groupby("time")["start_time"].first()
    assert list(starts.index) == list(frames.times) and starts.is_monotonic_increasing
    assert starts.iloc[1] == pd.Timestamp(second)


def high_in(path, frames):
    """The upper bounds, in the frames' order, as another program reads them."""
    if path.suffix == ".csv":
        return [float(text) for text in pd.read_csv(path, dtype=str)["high"]]
    if path.suffix == ".gpkg":
        return pyogrio.read_dataframe(path, layer="over_time")["high"]
    if path.suffix == ".nc":
        with xarray.open_dataset(path) as dataset:
            return dataset["high"].sel(x=dataset["cell_x"], y=dataset["cell_y"]).values
    with rasterio.open(path) as raster:
        bands = [k for k, name in enumerate(raster.descriptions, 1) if name.startswith("high")]
        return np.transpose(list(raster.sample(frames.space.centres, bands)))


@pytest.mark.parametrize("suffix", FORMATS)
@pytest.mark.parametrize(("filling", "times"), [("keep", "hours"), ("zero", "dates")])
def test_the_mask_comes_back_and_the_band_is_beside_the_counts(tmp_path, suffix, filling, times):
    frames, band = with_gaps(frames_of(times=times), filling)
    path = written(tmp_path, suffix, frames, band=band).rename(tmp_path / f"a{suffix}")
    assert_same(cg.read(path), frames)
    np.testing.assert_array_equal(np.ravel(high_in(path, frames)), band[1].ravel())


def test_the_mask_stays_with_its_cells_when_a_gis_deletes_one(tmp_path):
    frames, _ = with_gaps(frames_of("polygons"))
    path = written(tmp_path, ".gpkg", frames)
    with closing(sqlite3.connect(path)) as database, database:
        database.execute("DELETE FROM frames WHERE fid = 1")
    np.testing.assert_array_equal(read_export(path).missing, frames.missing[:, 1:])


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda low, high, level: (low, high), r"\(low, high, level\)"),
        (lambda low, high, level: (low[0], high[0], level), "shape"),
        (lambda low, high, level: (high, low, level), "low at most high"),
        (lambda low, high, level: (low, high, 90), "0.9 for 90%"),
    ],
)
def test_a_band_that_does_not_fit_is_refused(tmp_path, change, words):
    frames, band = with_gaps(frames_of())
    with pytest.raises(cg.InputError, match=words):
        written(tmp_path, ".csv", frames, band=change(*band))
