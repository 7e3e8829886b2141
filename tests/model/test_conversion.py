import numpy as np
import pandas as pd
import shapely

import cgmviz as cg

HOURS = pd.date_range("2024-03-01 08:00", periods=2, freq="h", tz="Europe/Helsinki")
CORNER = cg.Space.grid(2, 2, mask=[[1, 0], [1, 1]])
COUNTS = [[1, 2, 3], [4, 5, 6]]
PLOTS = [shapely.box(0, 0, 1, 1), shapely.box(1, 0, 3, 1), shapely.box(3, 0, 7, 1)]
DISTRICTS = cg.Space.from_polygons(PLOTS, "EPSG:3067", ["a", "b", "c"])


def test_a_dataframe_is_long():
    table = cg.Snapshots(COUNTS, HOURS, DISTRICTS).to_dataframe()
    assert list(table) == ["time", "cell", "count"]
    assert table.iloc[4].tolist() == [HOURS[1], "b", 5]


def test_a_geodataframe_has_a_row_for_each_cell():
    table = cg.Snapshots(COUNTS, [7, 7.5], DISTRICTS).to_geodataframe()
    assert table.loc["c"].tolist() == [3, 6, PLOTS[2]]
    assert list(table) == ["7", "7.5", "geometry"] and table.crs.to_epsg() == 3067


def test_a_raster_has_y_and_x_and_districts_have_cells():
    raster = cg.Snapshots(COUNTS, [7, 8], CORNER).to_xarray()
    assert raster.dims == ("time", "y", "x")
    assert raster.sel(time=8, x=1.5, y=0.5) == 6 and raster.sel(x=1.5, y=1.5).isnull().all()
    cells = cg.Snapshots(COUNTS, HOURS, DISTRICTS).to_xarray()
    assert cells.dims == ("time", "cell") and cells.sel(time=HOURS[1], cell="b") == 5


def test_missing_counts_are_marked():
    data = cg.Snapshots(COUNTS, [7, 8], CORNER, missing=np.equal(COUNTS, 5))
    assert data.to_dataframe().query("missing")[["time", "cell"]].values.tolist() == [[8, "r1c0"]]
    assert np.argwhere(data.to_xarray()["missing"].values).tolist() == [[1, 1, 0]]
