"""The code on show is run, and must give the page's own frames and animation."""

import io
import shlex
import subprocess
from dataclasses import dataclass, replace
from pathlib import Path

import geopandas
import numpy as np
import pandas as pd
import pytest
import shapely
from click.testing import CliRunner

import cgmviz as cg
from cgmviz.cli import main
from cgmviz.io.export import ZoneReport
from cgmviz.io.export.window import Window
from cgmviz.methods.registry import METHODS
from cgmviz.model.zones import as_zones
from cgmviz.samples import SAMPLES, find_sample
from cgmviz.samples.drawing import Drawing
from cgmviz.ui.data_choice import UPLOAD, Upload
from cgmviz.ui.datasets import Dataset
from cgmviz.ui.export import files
from cgmviz.ui.export.choices import FIGURE, Choices
from cgmviz.ui.export.commands import command_lines
from cgmviz.ui.export.script import python_script
from cgmviz.ui.export.view import View
from cgmviz.ui.ground import Ground, GroundFile
from cgmviz.viz.render import Look
from cgmviz.viz.scene import Display, Scene
from cgmviz.viz.scene.panel import Panel
from cgmviz.viz.scene.tables import played
from cgmviz.viz.span import Span

FILE = "-<script>**x** $x$ =1+1 'a' \"b\" `c` 東京.csv"
COLUMN = "</script>**x** $x$ =1+1\\"


def sample_view():
    sample = SAMPLES["city"]
    data = sample.load().coarsen(8000)
    dataset = Dataset(data, "city", sample.title, sample.credit, 8000.0, sample, None)
    methods = [cg.CTMC(q=0.2, noise=cg.Gaussian(people=900)), None, cg.CTMC(clock="smooth")]
    display = Display("change", "log", flows=True, speed=4, frame=7, map=(0.4, 0.5, 1.5))
    display = replace(display, region=(-0.1, 0, 0.6, 0, 0.5, 0.7), basemap=False)
    scene = Scene.solved(Span.pair(data, 7, 10), methods, display)
    return View(
        dataset, scene, Look(sample.title, sample.credit, width=480, dark=True), Choices(band=True)
    )


def upload_view():
    days, kinds = ["01/02/2024", "02/02/2024", "04/02/2024", "05/02/2024"], ["=all", "some"]
    across, up = 380_050 + 100 * np.arange(8), 6_670_050 + 100 * np.arange(4)
    table = pd.MultiIndex.from_product([days, kinds, across, up]).to_frame(
        index=False, name=["date", "sex (1=male)", "x", "y"]
    )
    table[[COLUMN, "other"]] = np.random.default_rng(0).integers(1, 99, (len(table), 2))
    table.to_csv(FILE, index=False)
    options = {
        "count": COLUMN,
        "where": {"sex (1=male)": "=all"},
        "day_first": True,
        "crs": "EPSG:3067",
    }
    crop = tuple(np.array([380_000, 6_670_000, 380_600.5, 6_670_400]))
    upload = Upload(cg.read(FILE, **options).crop(*crop), FILE, (FILE,), options, crop)
    dataset = Dataset(upload.data.coarsen(200), UPLOAD, FILE, "", 200.0, None, upload)
    display = Display(speed=4, cell=dataset.data.space.ids[1])
    scene = Scene.solved(Span.whole(dataset.data, 2), [cg.Gravity(q=1)], display)
    return View(dataset, scene, Look("--" + COLUMN, "$(exit 1) ©", width=480))


def travelling_view():
    """A walled, open map with a railway and an outage, exported by zone and by the half hour."""
    sample = SAMPLES["city"]
    data = sample.load().coarsen(8000)
    (west, south), (east, north) = data.space.centres.min(axis=0), data.space.centres.max(axis=0)
    middle = west + 12_000
    rail = shapely.LineString([(west, north - 8000), (east, north - 8000)])
    wall = shapely.LineString([(middle, south + 9000), (middle, north + 9000)])
    for name, shape in (("a rail.gpkg", rail), ("wall.gpkg", wall)):
        geopandas.GeoDataFrame({"kind": ["a, b"]}, geometry=[shape], crs=32654).to_file(name)
    added = (GroundFile("a rail.gpkg", "routes", ("a, b",)), GroundFile("wall.gpkg", "barriers"))
    ground = Ground(files=added, speedup=3, outside="edge", turnover=0.05)
    data = data.with_routes("a rail.gpkg", 3).with_barriers("wall.gpkg").with_outside("edge", 0.05)
    dataset = Dataset(data, "city", sample.title, sample.credit, 8000.0, sample, None, ground)
    span = Span.pair(data, 7, 9, outage=True)
    scene = Scene.solved(span, [cg.CTMC(duration="20min"), cg.Pchip()], Display(speed=4))
    zones = as_zones(
        pd.Series(np.where(data.space.centres[:, 0] > middle, "E", "W"), data.space.ids), data.space
    )
    Path("zones.gpkg").write_bytes(files.zone_outlines(zones))
    choices = Choices(FIGURE, by_zone=True, start="07:30", step="30min", times=["07:45", "08:00"])
    choices.outlined = True
    return View(dataset, scene, Look(sample.title, sample.credit, width=480), choices, zones)


def drawn_view():
    key = f"drawing:{Drawing.of(before=np.eye(32, 48), after=np.eye(32, 48, 1)).code}"
    sample = find_sample(key)
    dataset = Dataset(sample.load(), key, sample.title, sample.credit, None, sample, None)
    scene = Scene.solved(Span.whole(dataset.data), [cg.CTMC(q=1)], Display(speed=4))
    return View(dataset, scene, Look(sample.title, sample.credit, width=480), Choices(step="0.5"))


def unsolved_view(*methods, upload=None):
    sample = SAMPLES["city"]
    if upload is None:
        dataset = Dataset(sample.load(), "city", sample.title, "", None, sample, None)
    else:
        dataset = Dataset(upload.data, UPLOAD, upload.name, "", None, None, upload)
    span = Span.whole(dataset.data)
    return View(dataset, Scene(span, [Panel(span, method) for method in methods]), Look())


def run_python(view, picture):
    exec(python_script(view).replace(".gif", picture), {})


def run_commands(view, picture=".gif", most=None):
    """A real shell splits the words, and this process runs them."""
    script = "cgmviz() { printf '%s\\0' \"$@\"; printf '\\1'; }\n" + command_lines(view)
    script = script.replace(".gif", picture)
    calls = subprocess.run(["sh", "-ec", script], capture_output=True, text=True, check=True).stdout
    for call in calls.split("\1")[:-1][:most]:
        result = CliRunner().invoke(main, call.split("\0")[:-1])
        assert result.exit_code == 0, result.output


@pytest.mark.parametrize("make", [sample_view, upload_view, travelling_view, drawn_view])
def test_the_code_gives_the_pages_files(tmp_path, monkeypatch, make):
    monkeypatch.chdir(tmp_path)
    view = make()
    # Drawing a whole animation three times is slow, so two views stand for all.
    picture = ".gif" if make in (upload_view, travelling_view) else ".png"
    given, drawn = set(Path().iterdir()), files.rendered(view, picture)
    for run in (run_python, run_commands):
        run(view, picture)
        assert Path(view.file_name(picture)).read_bytes() == drawn
        check_numbers(view)
        for file in set(Path().iterdir()) - given:
            file.unlink()


def check_numbers(view):
    for panel in view.estimates:
        name = view.file_name(".csv", panel)
        found, saved = pd.read_csv(name), pd.read_csv(io.BytesIO(files.frames(view, panel, ".csv")))
        pd.testing.assert_frame_equal(
            found.drop(columns="cgmviz"), saved.drop(columns="cgmviz"), rtol=1e-9
        )
        if view.window == Window():
            np.testing.assert_allclose(cg.read(name).counts, panel.counts, rtol=1e-9)
    if view.by_zone is not None:
        assert cg.read("city-ctmc.csv").timeline.labels == ("07:30", "08:00", "08:30", "09:00")
        report = ZoneReport(played(view.estimates[0]), view.zones, "07:30")
        table = pd.read_excel("city-ctmc-zones.xlsx", engine="openpyxl")
        np.testing.assert_allclose(table["in"], report.summary["in"], rtol=1e-9)
        assert Path("city-figure.pdf").read_bytes().startswith(b"%PDF")


@dataclass(frozen=True)
class Newcomer(cg.Linear):
    key = "newcomer"


@pytest.mark.parametrize("kind", [*METHODS.values(), Newcomer])
def test_every_method_is_spelt_as_python_and_as_a_word(kind):
    view = unsolved_view(kind())
    lines = python_script(view).splitlines()
    names = {}
    for line in lines:
        if line.startswith(("import cgmviz", "from cgmviz", "panels =")):
            exec(line, names)
        elif line.endswith(" import Newcomer"):
            names["Newcomer"] = Newcomer
    assert names["panels"][0] == kind()
    assert kind.key in shlex.split(command_lines(view))


def test_file_names_are_safe_and_tell_methods_apart():
    view = unsolved_view(cg.CTMC(), cg.CTMC(q=1))
    assert [view.file_name(".nc", p) for p in view.estimates] == ["city-ctmc1.nc", "city-ctmc2.nc"]
    for name, expected in (
        (FILE, "script-x-x-1-1-a-b-c-東京"),
        ("../..", "data"),
        ("CON.csv", "_CON"),
    ):
        upload = Upload(view.dataset.data, name, (name,), {}, None)
        named = replace(view, dataset=replace(view.dataset, upload=upload))
        assert named.file_name(".gif") == f"{expected}.gif"


def test_a_stopped_panel_is_not_said_to_be_solving():
    view = unsolved_view(cg.Gravity(), None)
    panel, observed = view.scene.panels
    assert view.wait_for(observed) is None
    assert view.wait_for(panel).startswith("Still solving")
    stopped = replace(view, scene=replace(view.scene, paused={panel.key}))
    assert "Gravity (q = 0.5) was stopped. Press Resume" in stopped.wait_for(panel)


def test_times_with_commas_survive_the_shell(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("a.csv").write_text('x,y,"noon, lunch","dawn, early"\n0,0,9,1\n1,0,1,9\n')
    options = {"time_columns": ["dawn, early", "noon, lunch"]}
    upload = Upload(cg.read("a.csv", **options), "a.csv", ("a.csv",), options, None)
    run_commands(unsolved_view(cg.Linear(), upload=upload), most=1)
    assert cg.read("a-linear.csv").counts[0].tolist() == [1, 9]
