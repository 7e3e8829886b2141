import csv
import json
import sqlite3
from contextlib import closing
from dataclasses import replace

import numpy as np
import pandas as pd
import pyogrio
import pytest
import rasterio
import shapely
import xarray

import cgmviz as cg
from cgmviz.io.export import read_export, write_frames
from cgmviz.io.export.record import Record, method_settings
from cgmviz.model import Lattice
from tests.io.export.examples import (
    AWKWARD_IDS,
    FORMATS,
    METHOD,
    SPACES,
    TIMES,
    assert_same,
    frames_of,
    written,
)


@pytest.mark.parametrize("suffix", FORMATS)
@pytest.mark.parametrize("space", SPACES)
def test_every_space_comes_back(tmp_path, space, suffix):
    frames = frames_of(space=space)
    if suffix == ".tif" and frames.space.lattice is None:
        with pytest.raises(cg.InputError, match=r"polygons\. Use GeoPackage"):
            written(tmp_path, suffix, frames)
    else:
        assert_same(cg.read(written(tmp_path, suffix, frames)), frames)


@pytest.mark.parametrize("suffix", FORMATS)
@pytest.mark.parametrize("times", TIMES)
def test_every_kind_of_time_comes_back(tmp_path, times, suffix):
    frames = frames_of(times=times)
    assert_same(cg.read(written(tmp_path, suffix, frames)), frames)


def test_csv_is_a_plain_table_without_formulas(tmp_path):
    frames = frames_of()
    with written(tmp_path, ".csv", frames).open(encoding="utf-8-sig", newline="") as file:
        rows = list(csv.DictReader(file))
    assert len(rows) == 4 * 9
    assert not any(text.startswith(("=", "+", "@")) for row in rows for text in row.values())
    row = rows[9 * 3 + 1]
    assert (row["time"], row["cell"], row["x"], row["y"]) == (
        "25",
        "**x**",
        "380125.0",
        "6679875.0",
    )
    assert float(row["count"]) == frames.counts[3, 1]
    assert float(row["longitude"]) == pytest.approx(24.836, abs=0.01)
    assert float(row["latitude"]) == pytest.approx(60.238, abs=0.01)
    record = json.loads(rows[0]["cgmviz"])
    assert (record["crs"], record["settings"]["noise"]) == ("EPSG:3067", "gaussian:0.05")


@pytest.mark.parametrize("suffix", [".tif", ".nc"])
@pytest.mark.parametrize(("space", "name"), [("projected", "TM35FIN"), ("no code", "Mollweide")])
def test_gdal_finds_each_count_at_its_place(tmp_path, suffix, space, name):
    frames = frames_of(space)
    path = written(tmp_path, suffix, frames).rename(tmp_path / f"frames{suffix}")
    with rasterio.open(path if suffix == ".tif" else f"netcdf:{path}:count") as raster:
        assert name in raster.crs.wkt
        np.testing.assert_array_equal(list(raster.sample(frames.space.centres)), frames.counts.T)
        assert raster.read(1, masked=True).count() == 9


def test_geopackage_has_a_column_for_each_time(tmp_path):
    frames = frames_of("polygons", "dates")
    layer = pyogrio.read_dataframe(
        written(tmp_path, ".gpkg", frames).rename(tmp_path / "a.gpkg"), layer=0
    )
    assert layer.crs.to_epsg() == 3067
    assert list(layer["cell"]) == AWKWARD_IDS
    np.testing.assert_array_equal(layer["2024-02-29T00:00:00"], frames.counts[1])


def test_netcdf_times_are_in_utc(tmp_path):
    with xarray.open_dataset(written(tmp_path, ".nc", frames_of(times="offset"))) as dataset:
        assert dataset["time"].values[0] == np.datetime64("2024-03-01T02:15")
        assert dataset["count"].dims == ("time", "y", "x")
        assert "q=0.25" in dataset.attrs["source"]


def test_scattered_cells_never_become_a_huge_raster(tmp_path):
    far = np.array([0, 99_999])
    space = cg.Space.from_lattice(Lattice(far, far, (10**5, 10**5), (0.0, 0.0), (1.0, 1.0)))
    frames = cg.Snapshots([[1, 2]], [0], space)
    with pytest.raises(cg.InputError, match="scattered"):
        written(tmp_path, ".tif", frames)
    assert_same(cg.read(written(tmp_path, ".nc", frames)), frames)


def test_geopackage_takes_frames_up_to_its_limit(tmp_path):
    frames = cg.Snapshots(np.ones((1998, 2)), range(1998), cg.Space.grid(1, 2))
    with pytest.raises(cg.InputError, match="at most 1,997 frames"):
        written(tmp_path, ".gpkg", frames)
    fewer = frames.select(slice(1997))
    assert_same(cg.read(written(tmp_path, ".gpkg", fewer)), fewer)


@pytest.mark.parametrize(
    ("name", "message"), [("x.xlsx", r"must end in \.csv"), ("missing/x.csv", "does not exist")]
)
def test_bad_destinations_are_explained(tmp_path, name, message):
    with pytest.raises(cg.InputError, match=message):
        write_frames(tmp_path / name, frames_of(), METHOD)


def test_an_interrupted_copy_leaves_the_old_file_and_no_other(tmp_path, monkeypatch):
    def half(source, target):
        target.write_text("half")
        raise KeyboardInterrupt

    path = written(tmp_path, ".csv", frames_of())
    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr("shutil.copyfile", half)
        written(tmp_path, ".csv", frames_of("plain"))
    assert list(tmp_path.iterdir()) == [path]
    assert_same(read_export(path), frames_of())


@pytest.mark.parametrize(
    ("method", "settings"),
    [
        (cg.CTMC(generator=[[-1, 1], [0, 0]]), {"generator": "a 2 x 2 matrix", "q": None}),
        (cg.CTMC(rates="geometric"), {"rates": "geometric", "q": "0.01"}),
        (
            cg.Gravity(noise=cg.Gaussian(people=50, calibrated=True)),
            {"noise": "gaussian:50people"},
        ),
        (
            cg.Survey(trips=pd.DataFrame({"origin": ["a"], "destination": ["b"]}), moving=0.3),
            {"trips": "a 1-row table", "moving": "0.3", "mean_trip": None},
        ),
    ],
)
def test_the_record_holds_the_settings_that_took_effect(method, settings):
    assert {name: method_settings(method).get(name) for name in settings} == settings


def test_a_cancelled_export_leaves_the_old_file(tmp_path):
    def cancel(_):
        raise cg.progress.Cancelled

    path = written(tmp_path, ".csv", frames_of())
    with pytest.raises(cg.progress.Cancelled), cg.progress.watching(cancel):
        written(tmp_path, ".csv", frames_of("plain"))
    assert_same(read_export(path), frames_of())


def edit_rows(path, edit):
    edit(pd.read_csv(path, dtype=str, na_filter=False)).to_csv(path, index=False)


@pytest.mark.parametrize("space", ["projected", "polygons"])
def test_a_sorted_csv_keeps_each_count_with_its_cell(tmp_path, space):
    frames = frames_of(space)
    path = written(tmp_path, ".csv", frames)
    edit_rows(path, lambda table: table.sample(frac=1, random_state=0))
    found = read_export(path)
    order = [frames.space.ids.index(name) for name in found.space.ids]
    np.testing.assert_array_equal(found.counts, frames.counts[:, order])
    np.testing.assert_allclose(found.space.centres, frames.space.centres[order])


def test_a_record_from_a_later_version_opens_and_says_so(tmp_path):
    def from_the_future(table):
        record = json.loads(table.loc[0, "cgmviz"])
        assert record["version"] == 3
        table.loc[0, "cgmviz"] = json.dumps(record | {"version": 9, "unknown": {"to": "us"}})
        return table

    path = written(tmp_path, ".csv", frames_of())
    edit_rows(path, from_the_future)
    assert_same(found := cg.read(path), frames_of())
    assert any("in format 9" in note for note in found.notes)


@pytest.mark.parametrize(
    "edit",
    [
        lambda table: table.iloc[:-1],
        lambda table: pd.concat([table, table]),
        lambda table: table.assign(x=table["x"].astype(float) + 100),
        lambda table: table.assign(cgmviz="{}"),
    ],
)
def test_an_edited_csv_is_left_to_the_general_reader(tmp_path, edit):
    path = written(tmp_path, ".csv", frames_of())
    edit_rows(path, edit)
    notes = []
    assert read_export(path, notes.append) is None
    assert len(notes) == 1 and "no longer fits its record" in notes[0]


@pytest.mark.filterwarnings("ignore:The total jumps")
def test_the_reader_says_what_an_edited_export_loses(tmp_path):
    path = written(tmp_path, ".csv", frames_of())
    assert "no longer fits" not in str(cg.read(path).notes)
    edit_rows(path, lambda table: table.iloc[:-1])
    assert "no longer fits its record (rows are missing" in str(cg.read(path).notes)


@pytest.mark.parametrize(
    ("name", "value"), [("crs", "EPSG:3879"), ("transform", rasterio.Affine(9, 0, 0, 0, -9, 0))]
)
def test_a_moved_raster_is_left_to_the_general_reader(tmp_path, name, value):
    path = written(tmp_path, ".tif", frames_of())
    with rasterio.open(path, "r+") as raster:
        setattr(raster, name, value)
    assert read_export(path) is None


def test_a_layer_with_a_new_column_is_left_to_the_general_reader(tmp_path):
    path = written(tmp_path, ".gpkg", frames_of())
    with closing(sqlite3.connect(path)) as database:
        database.execute("alter table frames add column area real default 1")
    assert read_export(path) is None


@pytest.mark.parametrize("suffix", FORMATS)
def test_a_broken_file_is_left_to_the_general_reader(tmp_path, suffix):
    path = written(tmp_path, suffix, frames_of())
    path.write_bytes(path.read_bytes()[:150])
    assert read_export(path) is None


@pytest.mark.parametrize(
    ("version", "noise", "papers"),
    [(2, "poisson", True), (2, "gaussian:0.1:calibrated", False), (3, "poisson", False)],
)
def test_an_old_records_noise_keeps_its_meaning(version, noise, papers):
    frames = frames_of()
    record = replace(
        Record.of(frames, cg.CTMC(), "", None), settings={"noise": noise}, version=version
    )
    notes = record.snapshots(frames.counts, frames.times, frames.space, None).notes
    assert any(f"{noise}:paper" in note for note in notes) == papers


@pytest.mark.parametrize("suffix", FORMATS)
def test_the_ground_comes_back(tmp_path, suffix):
    plain = frames_of()
    wiggle = np.linspace(0, 1, 3000)
    rail = shapely.LineString(
        np.column_stack([380_100 + 800 * wiggle, 6_679_900 - 600 * wiggle**2])
    )
    wall = shapely.LineString([(380_500, 6_680_100), (380_500, 6_679_600)])
    frames = plain.with_routes(rail, 4).with_barriers(wall).with_outside("edge", 0.1)
    path = written(tmp_path, suffix, frames)
    if suffix == ".csv":
        assert pd.read_csv(path, dtype=str).map(str).map(len).max().max() < 32_767
        edit_rows(path, lambda table: table.sort_values("time", ascending=False, kind="stable"))
    found = cg.read(path)
    assert_same(found, frames)
    assert found.space.terrain.saved() == frames.space.terrain.saved()
    np.testing.assert_allclose(found.space.travel_distances(), frames.space.travel_distances())
