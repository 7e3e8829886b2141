"""Which counts are missing, and which are merely small."""

import numpy as np
import pandas as pd
import pytest
import xarray

import cgmviz as cg
from tests.io.read import city
from tests.io.read.city import noted

SERIES = np.array([[100.0, 200, 300, 400]]) + 10 * np.arange(5)[:, None]
GAP = np.arange(20).reshape(5, 4) == 9
HOLED = np.where(GAP, np.nan, SERIES)


def table(mark=""):
    counts = np.where(GAP, mark, SERIES.astype(int).astype(str))
    return city.long(times=range(2020, 2025), counts=counts)


FORMS = {
    "blank": table(),
    **{mark: table(mark) for mark in ["NA", "..", ":", "#N/A", "-9999"]},
    "absent row": table("gone").replace("2022,24.93,60.13,gone\n", ""),
    "geotiff": {"a.tif": city.geotiff(np.nan_to_num(HOLED, nan=-5).reshape(5, 2, 2), nodata=-5)},
    "npy": {"a.npy": city.saved(np.save, HOLED.reshape(5, 2, 2))},
    "netcdf": {
        "a.nc": bytes(xarray.DataArray(HOLED.reshape(5, 2, 2), dims=("time", "y", "x")).to_netcdf())
    },
    "netcdf of stations": {
        "a.nc": bytes(
            xarray.Dataset(
                {"n": (("time", "site"), HOLED)},
                {"lon": ("site", city.DEGREES[:, 0]), "lat": ("site", city.DEGREES[:, 1])},
            ).to_netcdf()
        )
    },
    "geojson": {"a.geojson": city.geojson(n=np.where(GAP, None, SERIES).T.tolist())},
    "xlsx": {"a.xlsx": city.xlsx(a=table())},
}


@pytest.mark.parametrize("form", FORMS)
def test_a_missing_count_is_marked_and_estimated_unless_0_is_asked_for(read, form):
    data = read(FORMS[form], missing="zero")
    assert data.counts.tolist() == np.nan_to_num(HOLED).tolist()
    assert data.missing.tolist() == GAP.tolist() and noted(data, "taken as 0")
    filled = read(FORMS[form])
    assert filled.counts == pytest.approx(SERIES, rel=0.01)
    assert filled.missing.tolist() == GAP.tolist() and not noted(filled, "taken as 0")


@pytest.mark.parametrize("mark", ["*", "-", "x", "<10"])
def test_a_suppressed_count_is_small_and_not_missing(read, mark):
    data = read(table(mark), missing="estimate")
    assert data.counts[GAP] == 0 and not data.missing.any() and noted(data, "too few")
    assert read(table(mark), nodata=[mark]).missing.tolist() == GAP.tolist()


def test_rows_that_a_sparse_table_leaves_out_are_zeros():
    counts = np.random.default_rng(0).poisson(np.geomspace(1, 300, 60), (10, 60))
    counts[4, -1] = 0
    hour, cell = np.nonzero(counts)
    rows = pd.DataFrame({"hour": hour, "x": cell, "y": 0, "n": counts[hour, cell]})
    data = cg.read(rows, missing="estimate")
    assert data.counts.tolist() == counts.tolist() and not data.missing.any()
