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


@pytest.mark.parametrize("mark", ["*", "-", "x", "<10", "<5000"])
def test_a_mark_is_unknown_between_large_counts_and_0_between_small_ones(read, mark):
    data = read(table(mark))
    assert data.counts == pytest.approx(SERIES, rel=0.01) and data.missing.tolist() == GAP.tolist()
    assert read(table(mark), absent="zero").counts[GAP] == 0
    small = f"x,y,H1,H2,H3\n0,0,11,{mark},12\n1,0,500,500,500\n"
    assert read(small).counts[1].tolist() == [0, 500] and not read(small).missing.any()
    for told in ({"nodata": [mark]}, {"absent": "missing"}):
        assert read(small, **told).counts[1, 0] == pytest.approx(11.5)


def test_rows_that_a_sparse_table_leaves_out_are_zeros():
    counts = np.random.default_rng(0).poisson(np.geomspace(1, 300, 60), (10, 60))
    counts[4, -1] = 0
    hour, cell = np.nonzero(counts)
    rows = pd.DataFrame({"hour": hour, "x": cell, "y": 0, "n": counts[hour, cell]})
    data = cg.read(rows, missing="estimate")
    assert data.counts.tolist() == counts.tolist() and not data.missing.any()
