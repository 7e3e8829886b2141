import json

import numpy as np
import pandas as pd
import pyproj
import pytest

import cgmviz as cg
from cgmviz.io.export import write_paths
from tests.io.export.examples import SPACES

DATES = pd.DatetimeIndex(["2024-03-01 07:00", "2024-03-01 08:00", "2024-03-01 11:00"])
HOUR = 3_600_000
NOMINAL = pd.Timestamp("2000").timestamp() * 1000


def series_of(space="projected", times=DATES, unit=None, method=None):
    space = SPACES[space]()
    counts = np.random.default_rng(0).uniform(1, 99, (3, space.size))
    data = cg.Snapshots(counts, times, space, time_unit=unit)
    return cg.reconstruct(data, method or cg.CTMC(q=3))


def lines_of(paths, tmp_path):
    write_paths(tmp_path / "a.geojson", paths)
    features = json.loads((tmp_path / "a.geojson").read_text(encoding="utf-8"))["features"]
    assert [one["geometry"]["type"] for one in features] == ["LineString"] * len(paths)
    return [np.array(one["geometry"]["coordinates"]) for one in features], features


@pytest.mark.parametrize("method", [cg.CTMC(q=3), cg.Displacement()], ids=lambda one: one.key)
@pytest.mark.parametrize("space", ["projected", "past 180"])
def test_a_line_played_at_steady_speed_is_where_the_path_is(tmp_path, space, method):
    paths = series_of(space, DATES.tz_localize("Asia/Tokyo"), method=method).paths(60)
    lines, features = lines_of(paths, tmp_path)
    to_degrees = pyproj.Transformer.from_crs(paths.space.crs, 4326, always_xy=True).transform
    for time in pd.date_range(DATES[0], DATES[-1], 41, tz="Asia/Tokyo"):
        now = time.timestamp() * 1000
        played = [[np.interp(now, line[:, 3], line[:, k]) for line in lines] for k in (0, 1)]
        apart = np.subtract(played, to_degrees(*paths.positions_at(time).T))
        np.testing.assert_allclose((apart + 180) % 360, 180, atol=2e-5, rtol=0)
    ends = [one["properties"]["destination"] for one in features]
    assert ends == [paths.space.ids[cell] for cell in paths.cells_at(time)]


@pytest.mark.parametrize(
    ("times", "unit", "hours"),
    [
        ([7, 8, 11], "hour", (7, 11)),
        ([2001, 2011, 2021], "year", (0, 2)),
        (["1890-01-01", "1890-01-02", "1890-01-03"], None, (0, 2)),
    ],
)
def test_times_that_kepler_would_not_take_for_times_are_nominal(tmp_path, times, unit, hours):
    lines, _ = lines_of(series_of(times=times, unit=unit).paths(5), tmp_path)
    for line in lines:
        assert tuple((line[[0, -1], 3] - NOMINAL) / HOUR) == hours
        assert (np.diff(line[:, 3]) >= 0).all()


def test_a_pair_and_nobody_at_all_can_be_written(tmp_path):
    result = series_of().interval(0)
    assert lines_of(result.paths(2), tmp_path)[0][1][-1, 3] == NOMINAL + HOUR
    assert lines_of(result.paths(2, origins=[]), tmp_path)[0] == []


def test_the_table_has_each_start_and_move_with_its_place(tmp_path):
    series = series_of()
    write_paths(tmp_path / "a.csv", paths := series.paths(40))
    table = pd.read_csv(tmp_path / "a.csv", dtype={"cell": str}, keep_default_na=False)
    table["time"] = pd.to_datetime(table["time"], format="ISO8601")
    assert list(table) == ["path", "time", "cell", "lat", "lng", "count"]
    assert not table["cell"].str.startswith("=").any()
    at_nine = table[table["time"] <= "2024-03-01 09:00"].groupby("path").last()
    to_metres = pyproj.Transformer.from_crs(4326, 3067).transform
    places = np.transpose(to_metres(at_nine["lat"], at_nine["lng"]))
    np.testing.assert_allclose(
        places, paths.space.centres[paths.cells_at("2024-03-01 09:00")], atol=0.1, rtol=0
    )
    assert at_nine["count"].sum() == pytest.approx(series.data.counts[0].sum())
