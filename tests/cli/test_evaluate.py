import os
import socket
import sys
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from multiprocessing import get_context
from types import ModuleType

import pandas as pd
import pytest
from click.testing import CliRunner

import cgmviz as cg
from cgmviz.cli import main
from cgmviz.samples import SAMPLES

SMALL = ["--sample", "city", "--coarsen", "8000"]


def run(*words):
    return CliRunner().invoke(main, ["evaluate", *map(str, words)], prog_name="cgmviz")


def scores(path):
    return pd.read_csv(path).drop(columns="seconds")


def test_ranks_the_method_with_the_baselines_and_writes_the_scores(tmp_path):
    result = run(*SMALL, "-m", "gravity:q=0.1,clock=local", "--gap", 2, "-o", tmp_path / "s.csv")
    assert result.exit_code == 0, result.output

    name = "Gravity (q = 0.1, local clock)"
    methods = {name: cg.Gravity(0.1, clock="local")}
    methods |= {kind.name: kind() for kind in (cg.Linear, cg.Pchip, cg.Previous)}
    expected = cg.evaluate(SAMPLES["city"].load().coarsen(8000), methods, gap=2)
    pd.testing.assert_frame_equal(scores(tmp_path / "s.csv"), expected.drop(columns="seconds"))
    lines = result.stdout.splitlines()
    assert lines[0] == "Hid 20 of 24 snapshots, with a gap of 2."
    order = expected.groupby("method").misplaced.mean().sort_values().index
    assert [line.split("  ")[0] for line in lines[3:7]] == list(order)
    assert lines[-1].startswith(order[0])


def test_auto_says_what_it_chose():
    result = run(*SMALL, "-m", "auto", "--most", 1, "--gap", 4, "--metric", "mape")
    assert "Note: Auto chose " in result.stderr
    assert "MAPE" in result.stdout
    assert "too few to tell" in result.stdout


def test_one_failure_does_not_lose_the_other_scores(tmp_path):
    result = run("--sample", "lake", "-m", "path:nodes=2", "-o", tmp_path / "s.csv")
    assert result.exit_code == 1
    assert result.stderr.splitlines()[-1].startswith("Error: Path CGM (N = 2, q = 0.01) failed at")
    assert set(scores(tmp_path / "s.csv").method) == {"Linear", "PCHIP", "Previous"}


@pytest.fixture
def no_main_script(monkeypatch):
    """A new process runs `__main__` again, and an earlier AppTest leaves its page there."""
    monkeypatch.setitem(sys.modules, "__main__", ModuleType("__main__"))


def test_a_dask_cluster_and_processes_give_the_serial_results(tmp_path, no_main_script):
    from distributed import LocalCluster

    words = [*SMALL, "-m", "ctmc:clock=local", "-m", "auto", "--sweep", "--most", 1, "--gap", 3]
    assert run(*words, "-o", tmp_path / "serial.csv").exit_code == 0
    assert run(*words, "-o", tmp_path / "jobs.csv", "--jobs", 1).exit_code == 0
    # Even with no dashboard the scheduler serves HTTP, by default on every interface.
    loopback = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "scheduler_port": 0}
    with LocalCluster(n_workers=1, scheduler_kwargs={"dashboard": False}, **loopback) as cluster:
        result = run(*words, "-o", tmp_path / "dask.csv", "--scheduler", cluster.scheduler_address)
        assert result.exit_code == 0, result.output
        assert cluster.scheduler.n_tasks == 11
    serial = scores(tmp_path / "serial.csv")
    assert serial.method.nunique() == 11
    for other in ("dask.csv", "jobs.csv"):
        pd.testing.assert_frame_equal(scores(tmp_path / other), serial, check_exact=True)


def test_a_worker_that_dies_is_explained(monkeypatch, no_main_script):
    dying = partial(ProcessPoolExecutor, 1, get_context("spawn"), os._exit, (1,))
    monkeypatch.setattr("cgmviz.cli.evaluate.ProcessPoolExecutor", lambda *_: dying())
    result = run(*SMALL, "-m", "linear", "--jobs", 1)
    assert result.exit_code == 1
    assert result.stderr.startswith("Error: A worker process stopped")


def test_a_scheduler_that_does_not_answer(monkeypatch):
    monkeypatch.setattr("cgmviz.cli.evaluate._CONNECT_SECONDS", 0.2)
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        result = run(*SMALL, "--scheduler", f"tcp://127.0.0.1:{deaf.getsockname()[1]}")
    assert result.exit_code == 1
    assert result.stderr.startswith("Error: No Dask scheduler answers at")


def test_without_dask_it_says_how_to_get_it(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    assert "cgmviz[dask]" in run(*SMALL, "--scheduler", "unused").stderr


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["--sample", "line"], "at least 3 snapshots are needed, but the data has 2"),
        ([*SMALL, "--gap", 12], "Use a smaller gap"),
        ([*SMALL, "-o", "scores.xlsx"], "must end in .csv"),
        ([*SMALL, "--jobs", 2, "--scheduler", "unused"], "either --jobs or --scheduler"),
        ([*SMALL, "--scheduler", ""], "it is empty"),
    ],
)
def test_errors_take_one_line(words, message):
    result = run(*words)
    assert result.exit_code != 0
    (line,) = result.stderr.splitlines()
    assert message in line


def test_a_users_function_ranks_the_methods(tmp_path, monkeypatch):
    (tmp_path / "own_metrics.py").write_text("def worst(ours, true): return max(abs(ours - true))")
    monkeypatch.syspath_prepend(tmp_path)
    words = ["--sample", "city", "--coarsen", "8000", "-m", "linear", "--metric"]
    assert "own_metrics:worst" in run(*words, "own_metrics:worst").stdout.splitlines()[2]
    assert "MODULE:FUNCTION" in run(*words, "own_metrics:best").stderr
