"""The table of the benchmarks. Nothing here looks at a time."""

from benchmarks import report
from benchmarks.row import Row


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
