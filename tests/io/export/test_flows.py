import numpy as np
import pandas as pd
import pytest

import cgmviz as cg
from cgmviz.io.export import write_flows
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
