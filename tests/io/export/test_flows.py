import geopandas
import numpy as np
import pandas as pd
import pytest
import shapely

import cgmviz as cg
from cgmviz.io.export import flow_lines, window_times, write_flows, write_traffic
from cgmviz.io.export.flows import OTHER_CELLS
from cgmviz.model import Lattice

COUNTS = [[90, 10, 0], [10, 30, 60], [50, 50, 0]]


def test_flows_are_the_plans_moves_between_true_places(tmp_path):
    row = Lattice(np.zeros(3, int), np.arange(3), (1, 3), (178.0, -15.0), (1.0, 1.0))
    space = cg.Space.from_lattice(row, "EPSG:4326", ["=1+1", "東", "a,b"])
    data = cg.Snapshots(COUNTS, ["2024-01-01", "2024-01-02", "2024-01-04"], space)
    series = cg.reconstruct(data, cg.CTMC(q=1))
    write_flows(tmp_path / "flows.csv", series, intervals=[1])

    flows = pd.read_csv(tmp_path / "flows.csv")
    assert set(flows["start"] + " " + flows["end"]) == {"2024-01-02T00:00:00 2024-01-04T00:00:00"}
    cell = {"'=1+1": 0, "東": 1, "a,b": 2}
    moved = np.zeros((3, 3))
    moved[flows["origin"].map(cell), flows["destination"].map(cell)] = flows["count"]
    np.testing.assert_allclose(moved, series.interval(1).plan() * (1 - np.eye(3)))
    np.testing.assert_allclose(moved.sum(axis=0) - moved.sum(axis=1), [40, 20, -60], atol=1e-5)
    for end in ("origin", "destination"):
        lons = np.array([178.5, 179.5, -179.5])[flows[end].map(cell)]
        np.testing.assert_array_equal(flows[f"{end}_lng"], lons)
        assert set(flows[f"{end}_lat"]) == {-15.5}


def test_without_a_crs_places_are_plain_and_each_interval_has_its_largest(tmp_path):
    series = cg.reconstruct(cg.Snapshots(COUNTS, [0, 1, 2], cg.Space.grid(1, 3)), cg.CTMC(q=1))
    write_flows(tmp_path / "flows.csv", series, count=1)
    flows = pd.read_csv(tmp_path / "flows.csv")
    assert list(flows["start"]) == [0, 1]
    assert flows.loc[0, ["origin_x", "destination_x"]].tolist() == [0.5, 2.5]


def test_a_method_without_flows_leaves_no_file(tmp_path):
    series = cg.reconstruct(cg.Snapshots(COUNTS, [0, 1, 2], cg.Space.grid(1, 3)), cg.Linear())
    with pytest.raises(cg.InputError, match="no flows"):
        write_flows(tmp_path / "flows.csv", series)
    assert not list(tmp_path.iterdir())


def town(method=None, shape=(4, 5), **outside):
    counts = np.random.default_rng(3).uniform(5, 100, (3, shape[0] * shape[1]))
    data = cg.Snapshots(counts, [7, 8, 9], cg.Space.grid(*shape), time_unit="hour")
    return cg.reconstruct(
        data.with_outside(**outside) if outside else data, method or cg.Gravity(q=1)
    )


def test_by_default_every_pair_has_a_row():
    series = town(shape=(6, 7))
    lines = flow_lines(series, [0])
    plan = series.interval(0).plan() * (1 - np.eye(42))
    assert len(lines) == 42 * 41
    assert lines["count"].sum() == pytest.approx(plan.sum(), rel=1e-12)
    ids = pd.Index(series.data.space.ids)
    ends = series.data.space.centres[ids.get_indexer(lines["destination"])]
    np.testing.assert_array_equal(shapely.get_coordinates(lines.geometry)[1::2], ends)


@pytest.mark.parametrize("outside", [{}, {"at": "edge", "turnover": 0.2}], ids=["closed", "open"])
def test_past_the_limit_marked_rows_keep_the_sums_by_either_end(tmp_path, monkeypatch, outside):
    series = town(cg.CTMC(q=1), **outside)
    whole = flow_lines(series)
    monkeypatch.setattr("cgmviz.io.export.flows.MAX_FLOW_PAIRS", 50)
    with pytest.warns(UserWarning, match="25 largest of each step.*other cells"):
        write_flows(tmp_path / "flows.csv", series)
    cut = pd.read_csv(tmp_path / "flows.csv")
    assert ((cut["origin"] != OTHER_CELLS) & (cut["destination"] != OTHER_CELLS)).sum() == 50
    for end in ("origin", "destination"):
        sums = cut[cut[end] != OTHER_CELLS].groupby(["start", end])["count"].sum()
        expected = whole.groupby(["start", end])["count"].sum()
        np.testing.assert_allclose(sums[expected.index], expected, rtol=1e-6)


def test_those_who_enter_and_leave_are_flows_with_the_outside(tmp_path):
    data = cg.Snapshots([[100, 100], [100, 160], [70, 160]], [0, 1, 2], cg.Space.grid(1, 2))
    write_flows(tmp_path / "f.csv", cg.reconstruct(data.with_outside(), cg.CTMC()))
    flows = pd.read_csv(tmp_path / "f.csv")
    entering, leaving = (flows[flows[end] == "outside"] for end in ("origin", "destination"))
    assert entering.groupby("start")["count"].sum().to_dict() == pytest.approx({0: 60})
    assert leaving.groupby("start")["count"].sum().to_dict() == pytest.approx({1: 30})
    assert entering["origin_x"].isna().all() and entering["destination_x"].notna().all()


def test_the_flows_of_each_step_account_for_its_change():
    series = town(cg.CTMC(q=1, duration=0.3), shape=(1, 4))
    times = window_times(series.data.timeline, "07:30", "08:30", "20min")
    lines, ids = flow_lines(series, times=times), list(series.data.space.ids)
    for (start, end), step in lines.groupby(["start", "end"]):
        arrive, leave = (step.groupby(one)["count"].sum()[ids] for one in ("destination", "origin"))
        first, last = series.frames([start, end])
        change = (last / last.sum() - first / first.sum()) * first.sum()
        np.testing.assert_allclose(arrive - leave, change, atol=1e-4)
    assert sorted(set(lines["end"])) == pytest.approx([7 + 5 / 6, 8 + 1 / 6, 8.5])


def test_traffic_is_a_line_for_each_link_that_is_passed(tmp_path):
    data = cg.Snapshots([[100, 0, 0], [0, 0, 100]], [7, 8], cg.Space.grid(1, 3), time_unit="hour")
    write_traffic(tmp_path / "t.gpkg", cg.reconstruct(data, cg.CTMC(q=1e-4)))
    links = geopandas.read_file(tmp_path / "t.gpkg", layer="traffic").query("count > 1")
    assert links["count"].tolist() == pytest.approx([100, 100])
    assert sorted(links.geometry.to_wkt()) == [
        "LINESTRING (0.5 0.5, 1.5 0.5)",
        "LINESTRING (1.5 0.5, 2.5 0.5)",
    ]
    assert set(links["start_time"].astype(str)) == {"2000-01-01 07:00:00"}
