import re

import pytest
from click.testing import CliRunner
from PIL import Image

import cgmviz as cg
from cgmviz.cli import main


def run(*words):
    return CliRunner().invoke(main, ["render", "--sample", "line", *map(str, words)])


def test_one_solve_gives_several_files(tmp_path):
    result = run("--width", 640, "--speed", 4, "-o", tmp_path / "a.gif", "-o", tmp_path / "a.png")
    assert result.exit_code == 0, result.output
    assert "CTMC (q = 1): Solved" in result.output
    assert "Barycenter (ε = 1): Solved" in result.output
    with Image.open(tmp_path / "a.gif") as gif, Image.open(tmp_path / "a.png") as still:
        assert (gif.n_frames, gif.width, gif.size) == (16, 640, still.size)


def test_a_method_without_flows_is_noted(tmp_path):
    result = run("-m", "linear", "-m", "observed", "--flows", "-o", tmp_path / "a.png")
    assert "Note: Linear has no flows to draw." in result.output


def test_a_png_solves_only_the_interval_that_it_shows(tmp_path, monkeypatch):
    solved, solve = [], cg.CTMC.solve
    monkeypatch.setattr(
        cg.CTMC, "solve", lambda self, pair: solved.append(pair) or solve(self, pair)
    )
    words = ["render", "--sample", "lake", "-m", "ctmc:q=1", "--flows", "--frame", "30"]
    for name, more, count in (("one", [], 1), ("all", ["-o", tmp_path / "a.html"], 8)):
        solved.clear()
        options = ["--no-people", "--width", "480", "-o", tmp_path / f"{name}.png", *more]
        result = CliRunner().invoke(main, [*words, *map(str, options)])
        assert (result.exit_code, len(solved)) == (0, count), result.output


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["-o", "a.jpg"], "must end in .gif"),
        (["-o", "missing/a.gif"], "does not exist"),
        (["--show", "error"], "none is hidden"),
        (["--frame", 61], "at most 60"),
        (["-m", "magic"], "must be one of"),
        (["--width", 9], "480"),
        (["--pick", "r9c9"], "has no cell 'r9c9'"),
        (["--region", "0,0,1"], "3 to 200 corners"),
    ],
)
def test_mistakes_get_one_line_and_no_file(tmp_path, monkeypatch, words, message):
    monkeypatch.chdir(tmp_path)
    result = run(*words)
    assert result.exit_code != 0
    assert message in result.output
    assert result.output.count("\n") == 1
    assert not list(tmp_path.iterdir())


def test_a_png_of_a_whole_series_keeps_the_verdict(tmp_path):
    words = ["render", "--sample", "lake", "--coarsen", "4", "-m", "linear", "--every", "2"]
    said = [
        CliRunner().invoke(main, [*words, "--width", "480", "-o", str(tmp_path / name)]).stderr
        for name in ("a.png", "a.html")
    ]
    still, whole = (re.findall(r"[\d.]+% misplaced", text) for text in said)
    assert still == whole != []
