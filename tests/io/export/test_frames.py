import csv
import json
import sqlite3
from contextlib import closing

import h3
import numpy as np
import pandas as pd
import pyogrio
import pytest
import rasterio
import shapely
import xarray

import cgmviz as cg
from cgmviz.io.export import read_export, write_frames
from cgmviz.model import Lattice

METHOD = cg.CTMC(q=0.25, noise=cg.Gaussian(0.05))
FORMATS = (".csv", ".gpkg", ".tif", ".nc")
AWKWARD_IDS = ["</script>", "**x**", "$x$", "=1+1", "'=1", "007", "NA", '東京, "a";\n=b', " x "]


def lattice(origin, step, crs, ids=None):
    """Nine cells out of order, with vacant slots and an empty last row."""
    rows, cols = np.divmod(np.array([7, 0, 1, 11, 2, 5, 6, 10, 4]), 4)
    return cg.Space.from_lattice(Lattice(rows, cols, (4, 4), origin, step), crs, ids)


def districts():
    seeds = shapely.multipoints(np.random.default_rng(0).random((8, 2)) * 5e3 + [38e4, 667e4])
    shapes = list(shapely.get_parts(shapely.voronoi_polygons(seeds)))
    islands = shapely.MultiPolygon([shapely.box(x, 666e4, x + 90, 6660070) for x in (4e5, 41e4)])
    return cg.Space.from_polygons([*shapes, islands], "EPSG:3067", AWKWARD_IDS)


def hexagons():
    ids = sorted(h3.grid_disk(h3.latlng_to_cell(37.56, 126.98, 8), 1))
    shapes = [shapely.Polygon(np.fliplr(h3.cell_to_boundary(cell))) for cell in ids]
    return cg.Space.from_polygons(shapes, "EPSG:4326", ids)


SPACES = {
    "plain": lambda: cg.Space.grid(2, 3, mask=[[1, 0, 1], [1, 1, 1]]),
    "line": lambda: cg.Space.grid(1, 4),
    "one cell": lambda: cg.Space.grid(1, 1),
    "projected": lambda: lattice((38e4, 668e4), (250.0, 250.0), "EPSG:3067", AWKWARD_IDS),
    "north first": lambda: lattice((43e5, 32e5), (1e3, 1e3), "EPSG:3035"),
    "no code": lambda: lattice((-1e5, 1e5), (8e4, 8e4), "+proj=moll +lon_0=-90 +datum=WGS84"),
    "degrees": lambda: lattice((139.7, 35.7), (1 / 80, 1 / 120), "EPSG:6668"),
    "past 180": lambda: lattice((178.0, -15.0), (1.0, 1.0), "OGC:CRS84"),
    "polygons": districts,
    "plain polygons": lambda: cg.Space.from_polygons(districts().polygons),
    "hexagons": hexagons,
}
TIMES = {
    "numbers": ([-1.5, 0, 1e-7, 2020], None),
    "hours": ([7, 7 + 1 / 60, 7 + 1 / 3, 25], "hour"),
    "years": ([2007, 2007.5, 2020], "year"),
    "one": ([0.5], None),
    "dates": (["1890-01-01", "2024-02-29", "2024-03-01"], None),
    "nanoseconds": (["2024-03-01", "2024-03-01T00:00:08.571428571", "2025-03-01"], None),
    "end of summer": (pd.date_range("2024-10-27 02:30", None, 5, "30min", "Europe/Helsinki"), None),
    "offset": (["2024-03-01T08:00+05:45", "2024-03-01T09:00+05:45"], None),
    "utc": (["2024-03-01T08:00Z", "2024-03-01T09:00Z"], None),
}


def frames_of(space="projected", times="hours"):
    space, (times, unit) = SPACES[space](), TIMES[times]
    counts = np.random.default_rng(1).lognormal(0, 20, (len(times), space.size))
    counts[0, 1:2] = 0
    return cg.Snapshots(counts, times, space, time_unit=unit, unit="=birds", notes=["A choice."])


def written(tmp_path, suffix, frames):
    path = tmp_path / f"=1+1 **x** $x$ a!b 東京{suffix}"
    write_frames(path, frames, METHOD, credit="© <Someone> & co")
    return path


def assert_same(found, frames):
    np.testing.assert_array_equal(found.counts, frames.counts)
    assert list(map(str, found.times)) == list(map(str, frames.times))
    assert (found.timeline.labels, found.unit) == (frames.timeline.labels, frames.unit)
    assert (found.space.ids, found.space.crs) == (frames.space.ids, frames.space.crs)
    np.testing.assert_allclose(found.space.centres, frames.space.centres, rtol=1e-13)
    areas = shapely.area(frames.space.polygons)
    apart = shapely.area(shapely.symmetric_difference(found.space.polygons, frames.space.polygons))
    assert (apart < 1e-9 * areas).all()
    assert set(frames.notes) <= set(found.notes)
    assert "q=0.25" in found.notes[0]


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
def test_gdal_finds_each_count_at_its_place(tmp_path, suffix):
    frames = frames_of()
    path = written(tmp_path, suffix, frames).rename(tmp_path / f"frames{suffix}")
    with rasterio.open(path if suffix == ".tif" else f"netcdf:{path}:count") as raster:
        assert "TM35FIN" in raster.crs.wkt
        np.testing.assert_array_equal(list(raster.sample(frames.space.centres)), frames.counts.T)
        assert raster.read(1, masked=True).count() == 9


def test_geopackage_has_a_column_for_each_time(tmp_path):
    frames = frames_of("polygons", "dates")
    layer = pyogrio.read_dataframe(written(tmp_path, ".gpkg", frames).rename(tmp_path / "a.gpkg"))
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
    assert read_export(path) is None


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
