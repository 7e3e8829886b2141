"""A user's own method, as the commands and the app come by it."""

import os
import pickle
import sys
from pathlib import Path

import pytest
from click.testing import CliRunner

import cgmviz as cg
from cgmviz.cli import main
from cgmviz.methods import plugins
from cgmviz.methods.registry import METHODS, parse_method

SOURCE = """
from dataclasses import dataclass
import numpy as np
from cgmviz import Linear
from cgmviz.methods.base import Method
from cgmviz.methods.parameters import Number
from cgmviz.methods.result import Interpolation

@dataclass(frozen=True)
class Late(Method):
    key, name, summary, colour = "late", "Late", "Waits, then goes.", "#7b4fa3"
    parameters = (Number("power", "Power", "How late.", 1, 9),)
    power: float = 2

    def solve(self, pair):
        result = Waiting(pair)
        result.power = self.power
        return result

class Waiting(Interpolation):
    def _shares(self, ts):
        return np.column_stack([1 - ts**self.power, ts**self.power]) @ self.pair.shares
"""


@pytest.fixture(autouse=True)
def own_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", list(sys.path))
    monkeypatch.setenv(plugins.PLUGINS_VARIABLE, "")
    Path("counts.csv").write_text("x,y,H7,H8\n0,0,80,0\n1,0,0,80\n")
    Path("mine.py").write_text(SOURCE)
    yield
    METHODS.pop("late", None)
    sys.modules.pop("mine", None)
    plugins._load_entry_points.cache_clear()


def run(line):
    return CliRunner().invoke(main, line.split(), catch_exceptions=False)


@pytest.mark.parametrize(
    "line", ["--plugin mine.py interpolate {}", "interpolate {} --plugin mine.py"]
)
def test_a_flag_offers_the_methods_of_a_file(line):
    assert run(line.format("counts.csv -m late:power=3 --at 7.5")).exit_code == 0
    assert cg.read("frames.csv").counts.tolist() == [[70, 10]]
    assert "late (Late)" in run("interpolate --help").output
    assert pickle.loads(pickle.dumps(parse_method("late"))).power == 2
    assert os.environ[plugins.PLUGINS_VARIABLE] == str(Path("mine.py").resolve())


def test_an_entry_point_needs_no_flag_and_a_broken_one_stops_nothing(monkeypatch):
    Path("mine-1.dist-info").mkdir()
    Path("mine-1.dist-info/METADATA").write_text("Name: mine\nVersion: 1\n")
    entries = "[cgmviz.methods]\nbroken = mine:Absent\nlate = mine:Late\n"
    Path("mine-1.dist-info/entry_points.txt").write_text(entries)
    monkeypatch.syspath_prepend(Path.cwd())
    plugins._load_entry_points.cache_clear()
    with pytest.warns(UserWarning, match="mine:Absent was left out"):
        assert run("interpolate counts.csv -m late --at 7.5").exit_code == 0
    assert cg.read("frames.csv").counts.tolist() == [[60, 20]]


@pytest.mark.parametrize(
    ("name", "source", "words"),
    [
        ("mine.py", "1 +", "SyntaxError"),
        ("mine.py", "from cgmviz import Linear", "no subclass of Method"),
        ("mine.py", SOURCE.replace('"late"', '"ctmc"'), "'ctmc' is taken"),
        ("mine.py", SOURCE.replace('"late"', '"Late:1"'), "small letters"),
        ("mine.py", SOURCE.replace("#7b4fa3", "red;}"), "colour"),
        ("mine.py", SOURCE.replace("float = 2", "float"), "'power'"),
        ("random.py", SOURCE, "Rename it"),
        ("absent.py", None, "no such file"),
    ],
    ids=range(8),
)
def test_a_bad_plugin_is_one_line_and_changes_no_method(name, source, words):
    before = dict(METHODS)
    if source:
        Path(name).write_text(source)
    result = run(f"interpolate counts.csv --plugin {name}")
    assert (result.exit_code, result.stderr.count("\n")) == (1, 1)
    assert words in result.stderr
    assert before == METHODS
