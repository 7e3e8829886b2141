"""Each form of a zone report is opened as its own program would, and held against dense plans."""

import zipfile

import geopandas
import numpy as np
import openmatrix
import pandas as pd
import pytest
from openmatrix import validator

import cgmviz as cg
from cgmviz.io.export import ZoneReport, write_zone_flows, write_zone_summary
from cgmviz.model import Lattice

NAMES = ["=1+1", "東, a", "007"]
# The last cell is in no zone.
ZONE_OF = np.array([0, 0, 1, 1, 2, 3])


def six_cells(crs="EPSG:3067"):
    rows, cols = np.divmod(np.arange(6), 3)
    space = cg.Space.from_lattice(Lattice(rows, cols, (2, 3), (38e4, 668e4), (1e3, 1e3)), crs)
    counts = np.array([[90, 50, 10, 20, 20, 10], [40, 30, 60, 30, 20, 20], [5, 20, 90, 60, 5, 20]])
    return cg.Snapshots(counts, pd.date_range("2024-03-01 07:00", periods=3, freq="h"), space)


def report_of(data, names=NAMES, **window):
    zones = pd.Series(np.array(names)[ZONE_OF[:5]], index=data.space.ids[:5])
    return ZoneReport(cg.reconstruct(data, cg.CTMC(q=1)), zones, **window)


@pytest.fixture(scope="module")
def report():
    return report_of(six_cells(), step="1h")


@pytest.fixture(scope="module")
def expected(report):
    """Zones × zones over the whole window, and over each hour."""
    first, second = (report.series.interval(k).plan() for k in (0, 1))
    whole, member = first @ (second / second.sum(axis=1, keepdims=True)), np.eye(4)[ZONE_OF]
    return [member.T @ plan @ member for plan in (whole, first, second)]


def test_the_summary_follows_from_the_plans(report, expected):
    moved = expected[0] * (1 - np.eye(4))
    summary = report.summary
    assert list(summary.index) == [*NAMES, "no zone"]
    np.testing.assert_allclose(summary["in"], moved.sum(axis=0), rtol=1e-5)
    np.testing.assert_allclose(summary["out"], moved.sum(axis=1), rtol=1e-5)
    for column in ("net", "observed_change"):
        np.testing.assert_allclose(summary[column], [-115, 120, -15, 10], atol=1e-3)
    np.testing.assert_allclose(summary["least_in"], [0, 120, 0, 10], atol=1e-3)


def test_between_snapshots_no_change_is_called_observed():
    steps = report_of(six_cells(), end="08:00", step="30min").summary_by_step
    assert steps["observed_change"].isna().all()
    np.testing.assert_allclose(steps.groupby("zone")["net"].sum()[NAMES], [-70, 60, 0], atol=1e-3)


def test_csv(tmp_path, report, expected):
    write_zone_flows(tmp_path / "f.csv", report)
    table = pd.read_csv(tmp_path / "f.csv", dtype={"origin": str, "destination": str})
    assert table["origin"].unique().tolist()[:3] == ["'=1+1", *NAMES[1:]]
    np.testing.assert_allclose(table["count"], np.ravel(expected[1:]), rtol=1e-5)
    write_zone_summary(tmp_path / "s.csv", report)
    totals = pd.read_csv(tmp_path / "s.csv")
    assert totals["present_at_end"].tolist() == pytest.approx(
        [70, 90, 20, 20, 25, 150, 5, 20], abs=1e-3
    )
    assert totals["start"][0] == "2024-03-01T07:00:00"


def test_workbook(tmp_path, report, expected):
    write_zone_flows(tmp_path / "f.xlsx", report, credit="© Someone")
    sheets = pd.read_excel(tmp_path / "f.xlsx", sheet_name=None, engine="openpyxl", dtype=object)
    assert sheets["Zones"]["zone"].tolist()[:3] == NAMES
    matrix = sheets["Origins and destinations"].iloc[:, 1:].to_numpy(float)
    np.testing.assert_allclose(matrix, expected[0], rtol=1e-5)
    assert len(sheets["Zones by step"]) == 8
    assert "Data: © Someone" in sheets["About"].iloc[:, 0].tolist()
    with zipfile.ZipFile(tmp_path / "f.xlsx") as book:
        assert not any(b"<f>" in book.read(name) for name in book.namelist())


def test_geopackage(tmp_path, report, expected):
    write_zone_flows(path := tmp_path / "f.gpkg", report)
    layers = {
        name: geopandas.read_file(path, layer=name) for name in geopandas.list_layers(path)["name"]
    }
    assert set(layers) == {"zones", "flows", "flows_by_step", "traffic"}
    assert {layer.crs.to_epsg() for layer in layers.values()} == {3067}
    zones, flows = layers["zones"].set_index("zone"), layers["flows"]
    flow = flows[(flows["origin"] == NAMES[0]) & (flows["destination"] == NAMES[2])].iloc[0]
    assert flow["count"] == pytest.approx(expected[0][0, 2], rel=1e-5)
    assert flow.geometry.coords[:] == [(381e3, 6679500), (381500, 6678500)]
    assert zones.area.tolist() == [2e6, 2e6, 1e6]
    assert set(layers["traffic"].length) == {1e3}


def test_flowmap_blue(tmp_path, report, expected):
    write_zone_flows(tmp_path / "f.zip", report)
    with zipfile.ZipFile(tmp_path / "f.zip") as archive:
        places, flows = (pd.read_csv(archive.open(f"{one}.csv")) for one in ("locations", "flows"))
    assert list(places) == ["id", "name", "lat", "lon"]
    assert list(flows) == ["origin", "dest", "count", "time"]
    assert places["lat"].between(60, 61).all() and places["lon"].between(24, 25).all()
    assert set(flows["origin"]) == set(flows["dest"]) == set(places["id"])
    hour = pd.to_datetime(flows["time"], format="%Y-%m-%d %H:%M").dt.hour - 6
    found = np.array(expected)[hour, flows["origin"] - 1, flows["dest"] - 1]
    np.testing.assert_allclose(flows["count"], found, rtol=1e-5)
    with pytest.raises(cg.InputError, match="no CRS"):
        write_zone_flows(tmp_path / "g.zip", report_of(six_cells(None)))


@pytest.mark.parametrize(
    ("names", "numbers"), [(NAMES, [1, 2, 3, 4]), (["30", "10", "20"], [30, 10, 20, 31])]
)
def test_omx(tmp_path, capsys, expected, names, numbers):
    write_zone_flows(path := str(tmp_path / "f.omx"), report_of(six_cells(), names, step="1h"))
    validator.run_checks(path)
    assert "Overall :  Pass" in capsys.readouterr().out
    with openmatrix.open_file(path) as file:
        assert file.list_matrices() == ["flows", "flows_1", "flows_2"]
        np.testing.assert_allclose(
            [file[one][:] for one in file.list_matrices()], expected, rtol=1e-5
        )
        assert list(file.mapping("zone")) == numbers
        assert [name.decode() for name in file.map_entries("name")][:3] == names


def test_tables_that_would_be_too_large_are_refused_before_solving():
    data = cg.Snapshots(np.ones((2, 1000)), [0, 1], cg.Space.grid(10, 100))
    with pytest.raises(cg.InputError, match="limited to 10,000,000"):
        ZoneReport(cg.reconstruct(data, cg.CTMC()), None, step=0.01)


def test_a_change_that_rests_on_a_missing_count_is_noted():
    missing = np.array([[False, False], [False, False], [False, True]])
    data = cg.Snapshots([[8, 2], [5, 5], [3, 0]], [7, 8, 9], cg.Space.grid(1, 2), missing=missing)
    series, zones = cg.reconstruct(data, cg.CTMC()), {"r0c0": "West", "r0c1": "East"}
    for end, noted in ((8, False), (9, True)):
        assert ("missing in 'East'" in str(ZoneReport(series, zones, 7, end).notes)) == noted
