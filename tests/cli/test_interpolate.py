import functools
import io
import json
import os
import signal
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner

import cgmviz as cg
from cgmviz.cli import main
from cgmviz.io.export import FRAME_FORMATS, as_frames, write_frames
from cgmviz.methods.fitting import POOR_FIT
from cgmviz.methods.registry import METHODS
from cgmviz.samples import sample
from cgmviz.viz.span import Span

DAYS = {"2024-03-01": [100, 0, 0], "2024-03-02": [0, 0, 100], "2024-03-03": [0, 200, 0]}


@pytest.fixture(autouse=True)
def folder_with_counts(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    rows = [(x, 0, day, count) for day, counts in DAYS.items() for x, count in enumerate(counts)]
    pd.DataFrame(rows, columns=["x", "y", "time", "count"]).to_csv("counts.csv", index=False)


def run(line, exit_code=0):
    result = CliRunner().invoke(main, ["interpolate", *line.split()], catch_exceptions=False)
    assert result.exit_code == exit_code, result.output
    return result


def test_by_default_it_writes_the_ctmc_to_a_csv_file():
    result = run("counts.csv")
    table = pd.read_csv("frames.csv")
    noon = table[pd.to_datetime(table["time"]) == "2024-03-01 12:00"]
    # Each person makes two hops at independent, uniform moments.
    np.testing.assert_allclose(noon["count"], [25, 50, 25], rtol=1e-2)
    assert result.stdout == ""
    assert "Note: The totals differ (100 and 200)" in result.stderr
    assert "Wrote 61 frames of 3 cells to frames.csv. CTMC (q = 0.01)" in result.stderr


@pytest.mark.parametrize("extension", FRAME_FORMATS)
def test_the_extension_picks_the_format(extension):
    run(f"--sample city --coarsen 4000 --method linear --pair 7 8 --steps 2 --out x{extension}")
    frames, (a, b) = cg.read(f"x{extension}"), sample("city").coarsen(4000).counts[7:9]
    np.testing.assert_allclose(frames.counts, [a, (a + b) / 2, b], atol=1e-6)
    assert frames.timeline.labels == ("07:00", "07:30", "08:00")
    assert frames.space.crs == "EPSG:32654"


@pytest.mark.parametrize(
    ("option", "limits"), [("--pair 3 5", (3, 5, 2)), ("--every 3", (0, 6, 3))]
)
def test_a_stretch_gives_the_frames_that_the_app_plays(option, limits):
    run(f"--sample lake --coarsen 3 --method ctmc:q=1,clock=smooth {option}")
    span = Span(sample("lake").coarsen(3), *limits)
    series = cg.reconstruct(span.data.select(span.visible), cg.CTMC(q=1, clock="smooth"))
    np.testing.assert_allclose(cg.read("frames.csv").counts, series.frames(span.times), atol=1e-3)


def test_single_times_can_be_printed_in_order():
    result = run("counts.csv -m linear --at 2024-03-02T12:00 --at 2024-03-01T06:00 --out -")
    assert pd.read_csv(io.StringIO(result.stdout))["count"].tolist() == [75, 0, 25, 0, 100, 50]
    assert list(Path().iterdir()) == [Path("counts.csv")]


def test_an_hour_can_be_given_as_on_a_clock():
    run("--sample city -m linear --at 08:30 --at 8.5")
    np.testing.assert_allclose(cg.read("frames.csv").counts, [sample("city").counts[8:10].mean(0)])


def test_flows_are_those_of_the_chosen_pair_alone():
    run("counts.csv --pair 0 1 --flows flows.csv")
    assert pd.read_csv("flows.csv")["count"].tolist() == pytest.approx([100])


def test_paths_are_those_of_the_chosen_pair_alone():
    result = run("counts.csv --pair 1 2 --paths paths.csv --path-count 7 --movers")
    paths = pd.read_csv("paths.csv", parse_dates=["time"], date_format="ISO8601").groupby("path")
    assert list(paths["x"].first()) == [2] * 7 and list(paths["x"].last()) == [1] * 7
    assert (paths["time"].first() == "2024-03-02").all()
    assert "7 paths to paths.csv" in result.stderr


def test_the_record_says_what_auto_chose():
    run("--sample lake --coarsen 4 -m auto --every 2 --steps 1")
    record = json.loads(pd.read_csv("frames.csv")["cgmviz"][0])
    choice = cg.Auto().choose(sample("lake").coarsen(4).select(slice(None, None, 2)))
    assert record["notes"].count(choice.reason) == 1
    assert f"{choice.method.name} with q = {choice.method.q:g}" in choice.reason


def test_a_poor_fit_is_told_once_and_recorded():
    result = run("--sample city --coarsen 8000 --every 6 --steps 1 -m ctmc:noise=poisson:paper")
    assert result.stderr.count(POOR_FIT) == 1
    assert any(POOR_FIT in note for note in cg.read("frames.csv").notes)
    calibrated = run("-o frames.csv --sample city --coarsen 8000 --pair 6 12 -m ctmc:noise=poisson")
    assert POOR_FIT not in calibrated.stderr


@pytest.mark.parametrize(
    "trips",
    [
        "Origin;Destination;Trips\nr0c0;r0c1;9,5\nr0c1;r0c0;9,5\nr0c0;r0c0;0,5\nr0c1;r0c1;0,5\n",
        "from,to,count\nr0c0,r0c1,9.5\nr0c1,r0c0,9.5\nr0c0,r0c0,0.5\nr0c1,r0c1,0.5\n",
        "from,r0c1,r0c0\nr0c0,9.5,0.5\nr0c1,0.5,9.5\n",
    ],
    ids=["rows", "as the Transport page saves it", "matrix"],
)
def test_a_trip_table_steers_a_survey(trips):
    Path("still.csv").write_text("x,y,H7,H8\n0,0,50,50\n1,0,50,50\n")
    Path("trips.csv").write_text(trips)
    run("still.csv -m survey --trips trips.csv --flows flows.csv")
    assert pd.read_csv("flows.csv")["count"].tolist() == pytest.approx([47.5, 47.5], rel=1e-3)
    assert "trips=a 4-row table" in cg.read("frames.csv").notes[0]


def test_a_crop_is_applied_and_noted():
    result = run("--sample lake -m linear --crop 0 0 25 10 --steps 1")
    assert cg.read("frames.csv").space.centres[:, 1].max() == 9.5
    assert "Note: Cropped to" in result.stderr


@pytest.mark.parametrize(
    ("line", "exit_code", "words"),
    [
        ("", 2, "--sample city"),
        ("absent.csv", 1, "absent.csv"),
        ("counts.csv --sample city", 2, "takes the place of files"),
        ("--sample paris", 2, "city"),
        ("counts.csv -m magic", 2, "one of"),
        ("counts.csv -m ctmc:q=-1", 2, "above 0"),
        ("counts.csv --pair 2 1", 1, "from 0 to 2"),
        ("counts.csv --pair 0 1 --every 2", 2, "not both"),
        ("counts.csv --every 3", 1, "at most 2"),
        ("counts.csv --at 2030-01-01", 1, "must lie between"),
        ("counts.csv --pair 0 1 --at 2024-03-03", 1, "must lie between"),
        ("counts.csv --at 08:30", 1, "ISO date"),
        ("--sample city --at noon", 1, "'noon'"),
        ("--sample city --at nan", 1, "must lie between"),
        ("counts.csv --at 2024-03-02 --steps 2", 2, "not both"),
        ("counts.csv --coarsen 0", 1, "above 0"),
        ("counts.csv --out frames.docx", 1, ".gpkg"),
        ("counts.csv --out absent/frames.csv", 1, "absent"),
        ("counts.csv --out counts.csv", 1, "input files"),
        ("counts.csv --flows counts.csv", 1, "input files"),
        ("counts.csv --flows frames.csv -o frames.csv", 2, "different files"),
        ("counts.csv -m linear --flows flows.csv", 1, "no flows"),
        ("counts.csv -m linear --paths paths.csv", 1, "no paths"),
        ("counts.csv --flows flows.csv --paths paths.geojson", 1, "no CRS"),
        ("counts.csv --paths paths.kml", 1, ".geojson"),
        ("counts.csv --flows flows.txt", 1, "'flows.txt'"),
        ("counts.csv --movers", 2, "need --paths"),
        ("counts.csv --trips counts.csv", 2, "-m survey"),
        ("counts.csv -m survey --trips counts.csv", 1, "origin, destination, count"),
        ("counts.csv -m survey --trips absent.csv", 1, "absent.csv"),
        ("--sample line -m path:nodes=3", 1, "nodes"),
    ],
)
def test_an_error_is_one_line_and_changes_no_file(line, exit_code, words):
    before = Path("counts.csv").read_bytes()
    message = run(line, exit_code).stderr
    assert message.startswith("Error: ") and message.count("\n") == 1
    assert words in message
    assert list(Path().iterdir()) == [Path("counts.csv")]
    assert Path("counts.csv").read_bytes() == before


@pytest.mark.parametrize(
    "command", ["interpolate in -o", "interpolate in --flows", "evaluate in -o"]
)
def test_a_file_inside_an_input_folder_is_not_replaced(command):
    Path("in/deep").mkdir(parents=True)
    before = Path("counts.csv").rename("in/deep/counts.csv").read_bytes()
    result = CliRunner().invoke(main, [*command.split(), "in/deep/../deep/counts.csv"])
    assert result.exit_code == 1 and "input files" in result.stderr
    assert Path("in/deep/counts.csv").read_bytes() == before


def test_a_file_that_was_not_named_is_not_replaced():
    Path("frames.csv").write_text("mine")
    assert "--out frames.csv" in run("counts.csv", 1).stderr
    assert Path("frames.csv").read_text() == "mine"


def test_the_readers_warnings_are_kept_in_the_record():
    data = cg.Snapshots([[1], [2]], [0, 1], cg.Space.grid(1, 1), notes=["Warning: Odd.", "Plain."])
    write_frames("a.csv", as_frames(data, [0.5], [[1.5]]), cg.Linear())
    assert json.loads(pd.read_csv("a.csv")["cgmviz"][0])["notes"] == ["Warning: Odd."]


def test_help_lists_every_method_with_its_settings():
    text = run("--help").stdout
    for key, kind in METHODS.items():
        assert f"{key} ({kind.name})" in text
        assert all(f"{parameter.name}=" in text for parameter in kind.parameters)


def test_a_terminal_gets_a_progress_bar_and_ctrl_c_leaves_no_file():
    screen, terminal = pytest.importorskip("pty").openpty()
    # Minutes of work, so that it cannot end by itself.
    slow = "--sample harbour -m barycenter:debiased=yes --steps 500"
    command = [sys.executable, "-m", "cgmviz", "interpolate", *slow.split()]
    text = ""
    # A background job inherits an ignored SIGINT.
    listen = functools.partial(signal.signal, signal.SIGINT, signal.SIG_DFL)
    process = subprocess.Popen(command, stderr=terminal, preexec_fn=listen)
    with process, os.fdopen(screen, "rb", 0) as shown:
        os.close(terminal)
        while "Solving" not in text:
            text += shown.read(4000).decode()
        process.send_signal(signal.SIGINT)
        while "Cancelled." not in text:
            text += shown.read(4000).decode()
        try:
            process.wait(60)
        finally:
            process.kill()
    assert process.returncode == 130
    assert "  0%" in text and "Traceback" not in text
    assert list(Path().iterdir()) == [Path("counts.csv")]


def test_a_count_lies_inside_its_own_band():
    run("--sample city --coarsen 4000 --pair 6 10 -m linear --step 1h --band 0.9")
    table = pd.read_csv("frames.csv")
    assert table["count"].between(table["low"], table["high"]).all()
