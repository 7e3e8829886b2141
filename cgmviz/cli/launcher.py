"""Starts the app's server."""

import errno
import runpy
import socket
import sys

from cgmviz.errors import InputError
from cgmviz.paths import APP_ROOT

DEFAULT_PORT = 8501


def launch(host: str, port: int | None, open_browser: bool) -> None:
    """Serve the app until interrupted. Its other settings are in .streamlit/config.toml."""
    _check_address(host, port)
    options = [f"--server.address={host}", "--server.fileWatcherType=none"]
    if port is not None:
        options.append(f"--server.port={port}")
    if not open_browser:
        options.append("--server.headless=true")
    sys.argv = ["streamlit", "run", str(APP_ROOT / "app.py"), *options]
    runpy.run_module("streamlit", run_name="__main__")


def _check_address(host: str, port: int | None) -> None:
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        socket.create_server((host, port or 0), family=family).close()
    except OSError as error:
        if error.errno == errno.EADDRINUSE:
            raise InputError(f"Port {port} is in use. Choose another with --port.") from error
        if error.errno == errno.EACCES:
            raise InputError(f"Port {port} is reserved. Choose one above 1023.") from error
        raise InputError(
            f"--host must be an address of this computer, but got {host!r}. "
            "Use localhost, or 0.0.0.0 to let other computers in."
        ) from error
