"""`cgmviz flows` and `cgmviz plot`, and the options for the ground, which all commands share."""

import io
import json
import re
from pathlib import Path

import geopandas
import numpy as np
import pandas as pd
import pytest
import shapely
from click.testing import CliRunner
from PIL import Image

import cgmviz as cg
from cgmviz.cli import main

DATA = "counts.csv --crs EPSG:3067"
WEST, NORTH = 380_000, 6_680_000


def save(file, shapes, **columns):
    moved = shapely.transform(shapes, lambda xy: xy * 1000 + [WEST, NORTH])
    geopandas.GeoDataFrame(columns, geometry=moved, crs=3067).to_file(file)


@pytest.fixture(autouse=True)
def town(tmp_path, monkeypatch):
    """Four by two cells of 1 km. In each hour 60 people go from the west end to the east end."""
    monkeypatch.chdir(tmp_path)
    x, y = np.meshgrid(np.arange(4), np.arange(2))
    table = pd.DataFrame({"x": WEST + 500 + 1000 * x.ravel(), "y": NORTH + 500 + 1000 * y.ravel()})
    for hour in range(3):
        table[f"H{7 + hour}"] = 100 + 30 * hour * np.array([-1, 0, 0, 1])[x.ravel()]
    table.to_csv("counts.csv", index=False)
    save("zones.gpkg", shapely.box([0, 2], 0, [2, 4], 2), name=["West", "East"])
    save("wall.gpkg", [shapely.LineString([(2, -1), (2, 3)])])
    save("rail.gpkg", [shapely.LineString([(1.5, 0.5), (2.5, 0.5)])])


def run(line, exit_code=0):
    result = CliRunner().invoke(main, line.split(), catch_exceptions=False)
    assert result.exit_code == exit_code, result.output
    return result


def test_it_says_how_many_come_into_each_zone_every_quarter_of_an_hour():
    files = "--summary totals.csv -o flows.csv -o flows.omx --figure map.svg"
    printed = run(f"flows {DATA} --zones zones.gpkg --to 08:00 --step 15min {files}").stdout
    assert "by zone, 07:00 to 08:00. CTMC" in printed.splitlines()[0]
    table = pd.read_csv(io.StringIO(printed), sep=r"\s+", skiprows=1, index_col="zone")
    assert table.loc["East", ["present_at_end", "least_in", "net"]].tolist() == [460, 60, 60]
    east = pd.read_csv("totals.csv").query("zone == 'East'")
    assert east["start"].tolist() == [7, 7.25, 7.5, 7.75]
    assert east["net"].sum() == pytest.approx(60, abs=1e-3)
    flows = pd.read_csv("flows.csv").query("origin == 'West' and destination == 'East'")
    np.testing.assert_allclose(flows["count"], east["in"])
    assert {"West", "East"} <= set(re.findall(r">([^<]+)</text>", Path("map.svg").read_text()))


def test_counts_are_added_up_by_zone_in_a_window():
    run(f"interpolate {DATA} -m linear --zones zones.gpkg --from 07:30 --to 8 --step 15min")
    frames = cg.read("frames.csv")
    assert (frames.space.ids, list(frames.times)) == (("West", "East"), [7.5, 7.75, 8])
    np.testing.assert_allclose(frames.counts, [[370, 430], [355, 445], [340, 460]])


def test_a_wall_leaves_only_the_route_and_both_are_in_the_record():
    ground = "--barriers wall.gpkg --routes rail.gpkg --speedup 4 --outside edge --turnover 0.1"
    run(f"interpolate {DATA} {ground} -m ctmc:duration=15min --steps 1 --traffic t.csv")
    links = pd.read_csv("t.csv")
    ends = links[["origin", "destination"]].map(lambda cell: cell[-1] in "23")
    assert set(links[ends["origin"] != ends["destination"]]["origin"]) == {"r1c1", "r1c2"}
    terrain = cg.read("frames.csv").space.terrain
    assert (terrain.routes[0].speedup, len(terrain.barriers)) == (4, 1)
    assert (terrain.outside.at, terrain.outside.turnover) == ("edge", 0.1)
    assert json.loads(pd.read_csv("frames.csv")["cgmviz"][0])["settings"]["duration"] == "15min"


def test_a_figure_has_the_size_that_was_asked_for():
    run(f"plot {DATA} -m linear --at 07:15 --width 127 --dpi 100 -o a.png -o a.svg")
    with Image.open("a.png") as picture:
        assert (picture.width, round(picture.info["dpi"][0])) == (500, 100)
    words = " ".join(re.findall(r">([^<]+)</text>", Path("a.svg").read_text()))
    assert "07:15" in words and "counts.csv" not in words


@pytest.mark.parametrize(
    ("line", "exit_code", "words"),
    [
        ("flows --zones zones.gpkg -o zones.gpkg", 1, "input files"),
        ("flows --barriers wall.gpkg --routes rail.gpkg -o rail.gpkg", 1, "input files"),
        ("flows -o a.csv --summary a.csv", 2, "different files"),
        ("flows -o a.docx", 1, ".omx"),
        ("flows --zones wall.gpkg", 1, "polygons"),
        ("flows --zones absent.gpkg", 1, "absent.gpkg"),
        ("flows --zones zones.gpkg --zone-name ward", 1, "'ward'"),
        ("flows --zones zones.gpkg --zone North --figure a.pdf -o a.csv", 1, "North"),
        ("flows -m linear -o a.csv", 1, "no flows"),
        ("flows --from 09:00 --to 08:00", 1, "before it ends"),
        ("flows --step often", 1, "--step"),
        ("flows --barriers wall.gpkg", 1, "cut off"),
        ("flows --speedup 3", 2, "--routes"),
        ("flows --routes rail.gpkg --speedup -1", 1, "--speedup"),
        ("flows --route-kinds rail", 2, "with its file"),
        ("flows --turnover 0.1", 2, "--outside"),
        ("flows --outside sky", 2, "anywhere, edge"),
        ("interpolate --step 15min --steps 2", 2, "not both"),
        ("interpolate --zones zones.gpkg --band 0.9", 2, "cannot be added up"),
        ("plot --at 12:00", 1, "from 07:00 to 09:00"),
        ("plot -o a.gif", 1, ".pdf"),
    ],
)
def test_an_error_is_one_line_and_changes_no_file(line, exit_code, words):
    before = {file: file.read_bytes() for file in Path().iterdir()}
    message = run(f"{line} {DATA}", exit_code).stderr
    assert message.startswith("Error: ") and message.count("\n") == 1
    assert words in message and "`" not in message
    assert {file: file.read_bytes() for file in Path().iterdir()} == before


def test_too_many_frames_are_refused_before_any_is_made():
    message = run("interpolate --sample tokyo --steps 10000", 1).stderr
    assert "Take fewer frames" in message
