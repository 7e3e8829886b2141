import errno
import socket
import tomllib
from unittest.mock import Mock

import pytest
from click.testing import CliRunner

from cgmviz.cli import main
from cgmviz.paths import APP_ROOT


@pytest.fixture
def started(monkeypatch):
    """The arguments that Streamlit would have been started with."""
    arguments = []
    monkeypatch.setattr("streamlit.web.cli.main", lambda words, **_: arguments.extend(words))
    monkeypatch.setattr("cgmviz.ui.server._prepare_first_screen", lambda: None)
    return arguments


def test_with_no_command_the_app_starts_on_the_first_free_port_of_localhost(started, monkeypatch):
    in_use, reserved = OSError(errno.EADDRINUSE, "in use"), OSError(errno.EACCES, "reserved")
    monkeypatch.setattr(socket, "create_server", Mock(side_effect=[in_use, reserved, Mock()]))
    assert "http://localhost:8503" in CliRunner().invoke(main, []).stdout
    assert started[:2] == ["run", str(APP_ROOT / "app.py")]
    assert {"--server.address=localhost", "--server.port=8503"} <= set(started)


def test_opening_the_app_to_others_is_said(started, monkeypatch):
    monkeypatch.setattr(socket, "create_server", Mock())
    assert "open to anyone" in CliRunner().invoke(main, ["--host", "0.0.0.0"]).stdout
    assert "--server.address=0.0.0.0" in started


@pytest.mark.parametrize(
    ("code", "words"), [(errno.EACCES, "or reserved"), (errno.EADDRNOTAVAIL, "--host must be")]
)
def test_an_address_that_is_refused_is_explained(started, monkeypatch, code, words):
    monkeypatch.setattr(socket, "create_server", Mock(side_effect=OSError(code, "refused")))
    result = CliRunner().invoke(main, [])
    assert result.exit_code == 1 and words in result.stderr and started == []


def test_plain_streamlit_also_stays_on_localhost_and_sends_no_statistics():
    settings = tomllib.loads((APP_ROOT / ".streamlit" / "config.toml").read_text())
    assert settings["server"]["address"] == "localhost"
    assert settings["browser"]["gatherUsageStats"] is False


def test_a_port_in_use_is_one_line(started):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        result = CliRunner().invoke(main, ["--port", str(port)])
    assert result.exit_code == 1 and started == []
    assert (
        result.stderr == f"Error: Port {port} is in use or reserved. Choose another with --port.\n"
    )


@pytest.mark.parametrize("words", [["--port", "0"], ["--prot", "80"], ["interpolat"]], ids=str)
def test_a_slip_is_one_line(started, words):
    result = CliRunner().invoke(main, words)
    assert result.exit_code == 2 and started == []
    assert result.stderr.startswith("Error: ") and result.stderr.count("\n") == 1


def test_help_lists_the_commands():
    listing = CliRunner().invoke(main, ["--help"]).stdout.partition("Commands:")[2]
    names = [line.split()[0] for line in listing.strip().splitlines()]
    assert names == ["inspect", "interpolate", "flows", "evaluate", "render", "plot"]
