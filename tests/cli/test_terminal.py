"""What all commands share: printing in any encoding, and showing progress."""

import subprocess
import sys
import threading

import pytest
from click.testing import CliRunner

from cgmviz.cli import COMMANDS, main
from cgmviz.cli.progress_bar import progress_bar

TABLE = "cell,x,y,H7,H8,H9\n서울,0,0,5,4,3\nΣέρρες,1,0,5,6,7\nMäki,2,0,1,1,1\n"


@pytest.mark.parametrize("encoding", ["cp1252", "cp932"])
@pytest.mark.parametrize(
    ("line", "exit_code", "words"),
    [
        *[(f"{command} --help", 0, "Usage") for command in COMMANDS],
        ("inspect 서울.csv --cells --cell cell --x x --y y --unit 🐦", 0, r"\U0001f426"),
        ("evaluate 서울.csv -m barycenter", 0, "= 0.1"),
        ("interpolate 서울.csv -m barycenter -o 서.csv", 0, r"to \uc11c.csv"),
        ("interpolate 없다.csv", 1, r"\uc5c6"),
        ("interpolate -m 서", 2, r"\uc11c"),
    ],
)
def test_any_text_can_be_printed(tmp_path, monkeypatch, encoding, line, exit_code, words):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "서울.csv").write_text(TABLE, encoding="utf-8")
    result = CliRunner(charset=encoding).invoke(main, line.split(), catch_exceptions=False)
    assert result.exit_code == exit_code
    assert words in result.output


def test_work_that_reports_nothing_is_shown_too(monkeypatch):
    drawn = threading.Event()
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    monkeypatch.setattr("click.echo", lambda text="", **_: "Reading" in text and drawn.set())
    with progress_bar("Reading"):
        assert drawn.wait(60)


def test_ctrl_c_while_the_libraries_load_is_one_word():
    script = """if True:
        import signal, sys
        signal.signal(signal.SIGINT, signal.default_int_handler)
        sys.addaudithook(
            lambda event, about: event == "import" and about[0] == "numpy"
            and signal.raise_signal(signal.SIGINT)
        )
        from cgmviz.cli import main
        main(["interpolate", "--help"])
    """
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (130, "Cancelled.\n")
