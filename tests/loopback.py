"""A server on this machine that stands in for the internet: map tiles and downloads."""

import io
import os
import socket
import threading
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

from PIL import Image, ImageDraw


@dataclass
class Loopback:
    """Serves `files` by path, and a plain tile for any path under /tiles/.

    The first requests get the `refusals`, each a status and its headers.
    """

    url: str = ""
    files: dict[str, bytes] = field(default_factory=dict)
    requests: list[str] = field(default_factory=list)
    agents: list[str] = field(default_factory=list)
    refusals: list[tuple[int, dict[str, str]]] = field(default_factory=list)


def helsinki_archive():
    """The real archive, if the test data is at hand."""
    folder = os.environ.get("CGMVIZ_TEST_DATA")
    return Path(folder).resolve() / "helsinki" / "Helsinki_dynpop_matrix.zip" if folder else None


def _tile():
    image = Image.new("RGB", (256, 256), "#dde3e0")
    ImageDraw.Draw(image).rectangle((0, 0, 256, 256), outline="#b9c2be")
    content = io.BytesIO()
    image.save(content, "PNG")
    return content.getvalue()


@contextmanager
def loopback():
    site, tile = Loopback(), _tile()

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            site.requests.append(self.path)
            site.agents.append(self.headers["User-Agent"])
            if site.refusals:
                status, headers = site.refusals.pop(0)
                self.send_response(status)
                for header in headers.items():
                    self.send_header(*header)
                self.end_headers()
                return
            is_tile = self.path.startswith("/tiles/")
            body = tile if is_tile else site.files.get(self.path)
            if body is None:
                self.send_error(404)
                return
            self.send_response(200)
            self.send_header("Content-Type", "image/png" if is_tile else "application/zip")
            self.send_header("Content-Length", str(len(body)))
            self.send_header("Access-Control-Allow-Origin", "*")
            self.end_headers()
            with suppress(ConnectionError):
                self.wfile.write(body)

        def log_message(self, *args):
            """Keep requests out of the test output."""

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        site.url = f"http://127.0.0.1:{server.server_port}"
        threading.Thread(target=server.serve_forever, args=(0.02,), daemon=True).start()
        try:
            yield site
        finally:
            server.shutdown()


@contextmanager
def unreachable():
    """An address on this machine that refuses connections, as if there were no network."""
    with socket.socket() as holder:
        holder.bind(("127.0.0.1", 0))
        yield f"http://127.0.0.1:{holder.getsockname()[1]}"
