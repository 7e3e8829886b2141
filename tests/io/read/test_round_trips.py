"""Random counts, written in a random manner, come back as they were."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from tests.io.read import city

# A way to write dates, and whether it has the day before the month.
DATES = [
    ("%Y-%m-%dT%H:%M:%S", None),
    ("%d/%m/%Y %H:%M", True),
    ("%m/%d/%Y %I:%M %p", False),
    ("%d.%m.%Y %H.%M", None),
    ("%d %b %Y %H:%M", None),
    ("%Y%m%d%H%M", None),
]


def random_series(rng):
    """A grid with holes at uneven times, as a long table in the order that `read` gives."""
    kept = rng.random(rng.integers(3, 7, 2)) < 0.8
    kept[:2, :2] = True
    rows, cols = np.nonzero(kept)
    quarters = np.sort(rng.choice(96 * 400, rng.integers(2, 6), replace=False))
    times = pd.Timestamp("2023-06-01") + pd.to_timedelta(15 * quarters, "min")
    cells = pd.DataFrame({"x": 385125 + 250 * cols, "y": 6672375 - 250 * rows})
    table = pd.DataFrame({"time": times}).merge(cells, how="cross")
    counts = rng.lognormal(5, 2, len(table)).round(2) + 1
    return table.assign(count=counts), kept


def assert_same(data, table):
    assert list(data.times) == list(table["time"].unique())
    assert_allclose(data.space.centres, table[["x", "y"]].drop_duplicates())
    assert_allclose(data.counts.ravel(), table["count"], rtol=1e-6)


@pytest.mark.parametrize("seed", range(36))
def test_text_tables(read, seed):
    rng = np.random.default_rng(seed)
    truth, _ = random_series(rng)
    spelling, day_first = DATES[seed % len(DATES)]
    marks = str.maketrans(",.", rng.choice([",.", ".,", " ,", "'."]))
    table = truth.assign(
        time=truth["time"].dt.strftime(spelling),
        count=[f"{count:,.2f}".translate(marks) for count in truth["count"]],
    )
    if rng.random() < 0.5:
        table = table.pivot(index=["x", "y"], columns="time", values="count").reset_index()
    table = table.sample(frac=1, random_state=rng).sample(frac=1, axis=1, random_state=rng)
    text = rng.choice(["", "Väestö ruuduittain\n\n"]) + table.to_csv(
        index=False, sep=str(rng.choice([*",;\t|"])), lineterminator=rng.choice(["\n", "\r\n"])
    )
    content = text.encode(rng.choice(["utf-8", "utf-8-sig", "utf-16", "cp1252"]))
    assert_same(read(content, day_first=day_first), truth)


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("form", ["xlsx", "parquet"])
def test_typed_tables(read, form, seed):
    rng = np.random.default_rng(seed)
    truth, _ = random_series(rng)
    table = truth.sample(frac=1, random_state=rng)
    content = city.saved(table.to_excel if form == "xlsx" else table.to_parquet)
    assert_same(read({f"a.{form}": content}), truth)


@pytest.mark.parametrize("seed", range(4))
def test_a_raster_for_each_time(read, seed):
    truth, kept = random_series(np.random.default_rng(seed))
    files = {}
    for time, rows in list(truth.groupby("time"))[::-1]:
        grid = np.full(kept.shape, -1.0)
        grid[kept] = rows["count"]
        files[f"pop_{time:%Y%m%d_%H%M}.tif"] = city.geotiff(grid, nodata=-1)
    assert_same(read(files), truth)


@pytest.mark.parametrize("seed", range(4))
def test_point_records_against_a_plain_count(read, seed):
    rng = np.random.default_rng(seed)
    seconds = pd.to_timedelta(rng.choice(4 * 3600, 300, replace=False), "s")
    fixes = pd.DataFrame(rng.uniform(0, 300, (300, 2)), columns=["x", "y"])
    fixes = fixes.assign(device=rng.integers(20, size=300), time=pd.Timestamp("2024") + seconds)
    expected, seen = np.zeros((4, 3, 3)), set()
    for fix in fixes.sort_values("time").itertuples():
        if (fix.device, fix.time.hour) not in seen:
            seen.add((fix.device, fix.time.hour))
            expected[fix.time.hour, 2 - int(fix.y // 100), int(fix.x // 100)] += 1
    data = read(fixes.to_csv(index=False), cell_size=100, time_step="1h")
    assert data.counts.tolist() == expected.reshape(4, 9).tolist()
