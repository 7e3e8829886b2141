"""Every output under a limit on the size of files, which stands in for a full disk.

The limit holds for a whole process, so this file runs itself as one. A crash fails the test too.
"""

import subprocess
import sys
from pathlib import Path

import pytest
from click.testing import CliRunner

from cgmviz.cli import main

resource = pytest.importorskip("resource")

DATA = "--sample city --coarsen 8000"
LINES = [
    *(
        f"interpolate {DATA} -m linear --steps 2 -o o{end}"
        for end in (".csv", ".tif", ".gpkg", ".nc")
    ),
    f"interpolate {DATA} --pair 7 9 --steps 1 -o o.csv --flows f.csv --paths p.geojson",
    *(f"flows {DATA} --from 7 --to 8 -o o{end}" for end in (".xlsx", ".gpkg", ".omx", ".zip")),
    f"evaluate {DATA} -m linear --most 2 -o s.csv",
    "plot --sample line -m linear --at 0.5 -o o.pdf -o o.png",
]
SHARES_OF_SIZE = (0.01, 0.6, 0.97)


def check(line, shares=SHARES_OF_SIZE):
    assert CliRunner().invoke(main, line.split(), catch_exceptions=False).exit_code == 0, line
    files = sorted(Path().iterdir())
    size = max(file.stat().st_size for file in files)
    for file in files:
        file.write_text("old")
    for share in shares:
        usual = resource.getrlimit(resource.RLIMIT_FSIZE)
        resource.setrlimit(resource.RLIMIT_FSIZE, (int(share * size), usual[1]))
        result = CliRunner().invoke(main, line.split(), catch_exceptions=False)
        resource.setrlimit(resource.RLIMIT_FSIZE, usual)
        said = [text for text in result.stderr.splitlines() if not text.startswith("Note: ")]
        assert result.exit_code == 1, (line, share)
        assert said[-1].startswith("Error: Could not write "), said
        assert said[-1].split()[4] in map(str, files), said
        assert sorted(Path().iterdir()) == files
        assert [file.read_text() for file in files] == ["old"] * len(files), (line, share)
    for file in files:
        file.unlink()


def test_a_failed_write_is_one_line_and_leaves_every_old_file(tmp_path):
    done = subprocess.run([sys.executable, __file__], cwd=tmp_path, capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "")


if __name__ == "__main__":
    for line in LINES:
        check(line)
