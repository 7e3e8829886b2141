"""The benchmarks' comparison with the release. Nothing here looks at a time."""

import importlib

import numpy as np
import pytest

from benchmarks import release, report
from benchmarks.row import Row
from benchmarks.timing import Failed, Timing, measure


def test_work_runs_under_the_version_that_it_is_given(tmp_path, monkeypatch):
    (tmp_path / "old").mkdir()
    (tmp_path / "old" / "cgmviz.py").write_text("ConvergenceError = RuntimeError\nAGE = 'old'")
    (tmp_path / "workload.py").write_text("import cgmviz\ndef age(): return cgmviz.AGE")
    monkeypatch.syspath_prepend(tmp_path)
    assert measure(importlib.import_module("workload").age, source=tmp_path / "old").answer == "old"


def test_a_row_gives_the_ratio_only_if_the_answers_agree():
    frames = np.array([[600.0, 400], [500, 500]])
    released = Timing(6, 1, answer=frames)
    row = release.Comparison(Timing(2, 1, answer=frames + 1e-6), released).row("Work")
    assert row.measured == "3.0 × as fast as 8b840e4: 2 s against 6 s; answers differ by 2e-09"
    for wrong in (frames[::-1], frames * np.nan, frames[0]):
        with pytest.raises(Failed):
            release.Comparison(Timing(2, 1, answer=wrong), released).row("Work")


def test_the_page_keeps_its_text_and_shows_no_target(tmp_path):
    page = tmp_path / "page.md"
    page.write_text("Before\n<!-- table -->\nstale\n<!-- end of table -->\nAfter")
    report.rewrite(page, [Row("Work", "2 s", 5e6)], minutes=1)
    lines = page.read_text(encoding="utf-8").splitlines()
    assert lines[2:5] == [
        "| Work | Measured | Peak memory |",
        "|---|---|---|",
        "| Work | 2 s | 5 MB |",
    ]
    assert (lines[0], lines[-1]) == ("Before", "After")
