"""Known counts, written in any form with any mix of variations, read back right or are refused."""

import json

import geopandas
import numpy as np
import pandas as pd
import pytest
import rasterio
import shapely
import xarray

import cgmviz as cg
from cgmviz.model import earth
from tests.io.read import city

ROWS, COLS = 2, 3
ROW, COL = np.divmod(np.arange(ROWS * COLS), COLS)
# The 1 km meshes round Tokyo station, from the top left.
MESHES = [f"533946{2 - row}{col}" for row, col in zip(ROW, COL, strict=True)]
LON, LAT = 139.75 + (COL + 0.5) / 80, 35 + 2 / 3 + (2.5 - ROW) / 120
SQUARES = shapely.box(LON - 1 / 160, LAT - 1 / 240, LON + 1 / 160, LAT + 1 / 240)
NAMES = ["Älvnäs", "Björkö", "Brink", "Österäng", "Dalby", "Åkerö"]
LONG_IDS = [9_000_000_000_000_000_001 + n for n in range(len(NAMES))]


def sexagesimal(degrees, side):
    return [f"{int(d)}°{int(d * 60 % 60)}'{d * 3600 % 60:.3f}\"{side}" for d in degrees]


# The columns that say where a cell is, and the ids of the map that they need.
PLACES = [
    ({"lon": LON, "lat": LAT}, None),
    ({"x": LON, "y": LAT}, None),
    ({"name": NAMES, "longitude": LON, "latitude": LAT}, None),
    ({"lon": sexagesimal(LON, "E"), "lat": sexagesimal(LAT, "N")}, None),
    ({"mesh": MESHES}, None),
    ({"geometry": shapely.to_geojson(SQUARES)}, None),
    ({"wkt": shapely.to_wkt(SQUARES, -1)}, None),
    ({"area": ["..Alvnas", "..Bjorko", "..Brink", "..Osterang", "..Dalby", "..Akero"]}, NAMES),
    ({"area": NAMES}, NAMES),
    ({"id": list(map(str, LONG_IDS))}, LONG_IDS),
]
# A header, and four evenly spaced times.
TIMES = [
    ("year", ["2018", "2019", "2020", "2021"]),
    ("time", ["22:00", "0:00", "2:00", "4:00"]),
    ("time", ["0:30", "0:45", "1:0", "1:15"]),
    ("month", ["Nov", "Dec", "Jan", "Feb"]),
    ("week", ["2025-W52", "2025-W53", "2026-W01", "2026-W02"]),
    ("year_week", ["202052", "202053", "202101", "202102"]),
    ("time", [f"2021-03-14 0{hour}:00 America/Denver" for hour in (0, 1, 3, 4)]),
    ("date", ["30/01/2024", "31/01/2024", "01/02/2024", "02/02/2024"]),
]
TABLES = ["csv", "semicolons", "utf-16", "xlsx", "parquet", "json", "zip", "frame"]
OTHERS = ["geojson", "gpkg", "geotiff", "netcdf", "npz", "matrices"]


def pick(random, options):
    return options[random.integers(len(options))]


def as_table(random, form, counts, header, times):
    columns, ids = pick(random, PLACES)
    table = pd.DataFrame(columns | dict(zip(times, counts, strict=True)))
    table = table.iloc[random.permutation(len(table))]
    if random.random() < 0.6:
        name, factor = pick(random, [("count", 1), ("birds", 1), ("population (thousands)", 1000)])
        table = table.melt(list(columns), var_name=header, value_name=name)
        table[name] /= factor
        if random.random() < 0.5:
            table = table.sort_values(list(columns), kind="stable")
    elif form in ("csv", "xlsx") and random.random() < 0.6:
        table.loc[len(table)] = {table.columns[0]: "Total"} | dict(
            table.iloc[:, 1:].sum(numeric_only=True)
        )
    text = table.to_csv(index=False)
    content = {
        "csv": lambda: pick(random, ["", "Table 1: who is where\n\n"]) + text,
        "semicolons": lambda: table.to_csv(
            index=False, sep=";", decimal=",", lineterminator="\r\n"
        ),
        "utf-16": lambda: table.to_csv(index=False, sep="\t").encode("utf-16"),
        "xlsx": lambda: city.saved(table.to_excel, index=False),
        "parquet": lambda: table.to_parquet(index=False),
        "json": lambda: json.dumps(table.to_dict("records")),
        "zip": lambda: city.zipped({"data/a.csv": text}),
        "frame": lambda: table,
    }[form]()
    return {f"a.{form}": content} | ({"b.geojson": city.geojson(SQUARES, key=ids)} if ids else {})


def as_other(form, counts, times):
    grids, by_time = counts.reshape(-1, ROWS, COLS), dict(zip(times, counts.tolist(), strict=True))
    axes = {"lon": LON[:COLS], "lat": LAT[::COLS], "time": times}
    if form == "matrices":
        texts = (pd.DataFrame(grid).to_csv(index=False, header=False) for grid in grids)
        return {f"hour_{hour}.csv": text for hour, text in enumerate(texts)}
    corner = rasterio.Affine(1 / 80, 0, 139.75, 0, -1 / 120, LAT[0] + 1 / 240)
    layer = geopandas.GeoDataFrame(by_time, geometry=SQUARES, crs=4326)
    content = {
        "geojson": layer.to_json,
        "gpkg": lambda: city.saved(layer.to_file, driver="GPKG", layer="a"),
        "geotiff": lambda: city.geotiff(grids, labels=times, crs="EPSG:4326", transform=corner),
        "netcdf": lambda: bytes(
            xarray.Dataset({"n": (("time", "lat", "lon"), grids)}, axes).to_netcdf()
        ),
        "npz": lambda: city.saved(np.savez, n=grids[..., None], **axes),
    }[form]()
    return {f"a.{form}": content}


@pytest.mark.parametrize("form", TABLES + OTHERS)
def test_the_result_is_right_or_an_input_error(write, form):
    random, trials, refused = (
        np.random.default_rng(list(form.encode())),
        8 if form in TABLES else 3,
        0,
    )
    for _ in range(trials):
        counts = random.integers(300, 900, (4, ROWS * COLS)).astype(float)
        gap = random.integers(ROWS * COLS)
        counts[:, gap] = counts[0, gap]  # So that an estimate has one right answer.
        written = counts.copy()
        written[1, gap] = pick(random, [np.nan, counts[1, gap]])
        header, times = pick(random, TIMES)
        files = (
            as_table(random, form, written, header, times)
            if form in TABLES
            else as_other(form, written, times)
        )
        frame = files.pop("a.frame", None)
        try:
            data = cg.read(*[frame] * (frame is not None), *write(files))
        except cg.InputError:
            refused += 1
            continue
        centres = data.space.centres
        order = np.lexsort((centres[:, 0].round(5), -centres[:, 1].round(5)))
        assert data.counts[:, order] == pytest.approx(counts), files
        assert np.ptp(np.diff(data.timeline.offsets)) == 0, files
        if form != "matrices":
            assert data.space.crs == earth.LON_LAT
            assert centres[order] == pytest.approx(np.column_stack([LON, LAT]), abs=1e-5)
    assert refused <= trials / 2
