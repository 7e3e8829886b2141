"""Starts the app's server."""

import errno
import os
import socket

import click

from cgmviz.errors import InputError
from cgmviz.ui.server import serve

DEFAULT_PORT = 8501
_PORTS_TO_TRY = 100
_EVERY_ADDRESS = ("0.0.0.0", "::")


def launch(host: str, port: int | None, open_browser: bool) -> None:
    """Serve the app until interrupted."""
    ports = [port] if port else range(DEFAULT_PORT, DEFAULT_PORT + _PORTS_TO_TRY)
    free = next((port for port in ports if _is_free(host, port)), None)
    if free is None:
        raise InputError(f"Port {ports[0]} is in use or reserved. Choose another with --port.")
    options = {
        "server.address": host,
        "server.port": free,
        "server.fileWatcherType": "none",
        "logger.level": "warning",
    }
    if not open_browser:
        options["server.headless"] = True
    # Streamlit's greeting advertises, and may ask a web service for this computer's address. The
    # setting is not a documented one: were it dropped, a flag would be an error, and this is not.
    os.environ["STREAMLIT_LOGGER_HIDE_WELCOME_MESSAGE"] = "true"
    click.echo(_greeting(host, free))
    serve(options)


def _greeting(host: str, port: int) -> str:
    name = socket.gethostname() if host in _EVERY_ADDRESS else host
    url = f"http://[{name}]:{port}" if ":" in name else f"http://{name}:{port}"
    if path := os.environ.get("STREAMLIT_SERVER_BASE_URL_PATH", "").strip("/"):
        url += f"/{path}"
    audience = ", open to anyone who can reach this computer" * (host in _EVERY_ADDRESS)
    return f"cgmviz is at {url}{audience}. Press Ctrl+C to stop it."


def _is_free(host: str, port: int) -> bool:
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        socket.create_server((host, port), family=family).close()
    except OSError as error:
        # Windows reserves whole ranges of ports.
        if error.errno in (errno.EADDRINUSE, errno.EACCES):
            return False
        raise InputError(
            f"--host must be an address of this computer, but got {host!r}. "
            "Use localhost, or 0.0.0.0 to let other computers in."
        ) from error
    return True
