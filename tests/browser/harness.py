"""Runs the real app in headless Chromium, cut off from everything but this machine.

with running_app() as app, chromium() as browser:
    tab = Tab(browser, app, dark=True, width=800).open("compare", data="lake")
    tab.page.screenshot(path="compare.png")
    assert tab.problems() == []
"""

import os
import re
import shutil
import socket
import subprocess
import sys
import tempfile
import time
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import parse_qsl, urlencode, urlsplit

from playwright.sync_api import Browser, expect, sync_playwright

from cgmviz.ui.navigation import MENUS
from tests.loopback import Loopback, helsinki_archive, loopback

PATIENCE = 60
_FLAGS = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-quic",
    "--enable-unsafe-swiftshader",
    # Unlike Playwright's routing, this blocks workers too and leaves the cache on.
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1, EXCLUDE localhost",
]
# On a deep link Streamlit first looks for its endpoints under the page's path.
_PROBE = re.compile(r"/\w+/_stcore/(health|host-config)$")


@dataclass
class App:
    """A running server. `outside` stands in for the tile server and the Helsinki publisher."""

    url: str
    process: subprocess.Popen
    log: Path
    outside: Loopback


def find_chromium():
    # The shell has no windows to build, so each visit costs half as much.
    names = ["chromium-headless-shell", "chromium", "chromium-browser", "google-chrome"]
    names.insert(0, os.environ.get("CGMVIZ_CHROMIUM"))
    return next((path for name in names if name and (path := shutil.which(name))), None)


@contextmanager
def chromium(*flags):
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(
            executable_path=find_chromium(), args=[*_FLAGS, *flags]
        )
        try:
            yield browser
        finally:
            browser.close()


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return listener.getsockname()[1]


@contextmanager
def running_app(env=None, command=None, port=None):
    """Start `cgmviz` in an empty folder, with an empty download cache.

    `command` replaces the launcher; "{port}" in it stands for the port.
    """
    port = port or free_port()
    command = command or [sys.executable, "-m", "cgmviz", "--no-browser", "--port", "{port}"]
    with tempfile.TemporaryDirectory() as folder, loopback() as outside:
        if archive := helsinki_archive():
            outside.files["/helsinki.zip"] = archive.read_bytes()
        settings = {
            "CGMVIZ_TILES": outside.url + "/tiles/{z}/{x}/{y}.png",
            "CGMVIZ_HELSINKI": "",
            "CGMVIZ_HELSINKI_URL": outside.url + "/helsinki.zip",
            "CGMVIZ_CACHE": str(Path(folder, "cache")),
        }
        log = Path(folder, "server.log")
        with log.open("w") as output:
            process = subprocess.Popen(
                [str(word).replace("{port}", str(port)) for word in command],
                cwd=folder,
                env=os.environ | settings | (env or {}),
                stdout=output,
                stderr=subprocess.STDOUT,
            )
        try:
            _wait_for_port(port, process, log)
            yield App(f"http://localhost:{port}", process, log, outside)
        finally:
            process.kill()
            process.wait()


def _wait_for_port(port, process, log):
    deadline = time.monotonic() + PATIENCE
    while process.poll() is None and time.monotonic() < deadline:
        try:
            socket.create_connection(("localhost", port), timeout=1).close()
            return
        except OSError:
            time.sleep(0.05)
    raise RuntimeError(f"The app did not start:\n{log.read_text()}")


class Tab:
    """One visitor, with a session of their own on the server. `page` is Playwright's.

    Given a browser's context rather than a browser, it shares that context's cache.
    """

    def __init__(self, browser, app, *, dark=False, width=1440, height=900, reduced_motion=None):
        self.app = app
        self.errors = []
        self._log_start = app.log.stat().st_size
        self._own_context = browser.new_context() if isinstance(browser, Browser) else None
        self.page = (self._own_context or browser).new_page()
        self.page.set_default_timeout(PATIENCE * 1000)
        self.page.set_viewport_size({"width": width, "height": height})
        scheme = "dark" if dark else "light"
        self.page.emulate_media(color_scheme=scheme, reduced_motion=reduced_motion)
        self.page.on("pageerror", lambda error: self.errors.append(f"uncaught: {error}"))
        self.page.on("console", self._on_console)
        self.page.on("request", self._on_request)

    def open(self, path="", **params):
        """Load a page by its address, and wait for its script to finish."""
        self.page.goto(f"{self.app.url}/{path}" + (f"?{urlencode(params)}" if params else ""))
        self.page.locator("[data-testid=stMain] [data-testid=stElementContainer]").first.wait_for(
            state="attached"
        )
        return self.settle()

    def go_to(self, title):
        """Change page by the navigation bar."""
        self.nav_link(title).click()
        self.page.wait_for_function("title => document.title.startsWith(title)", arg=title)
        return self.settle()

    def nav_link(self, title):
        """The link to a page in the navigation bar, with its menu opened."""
        if menu := next(menu for menu, titles in MENUS.items() if title in titles):
            self.page.get_by_test_id("stTopNavSection").filter(has_text=menu).first.click()
        link = "stTopNavDropdownLink" if menu else "stTopNavLink"
        return self.page.get_by_test_id(link).filter(has_text=title).first

    def choose(self, label, option, within=None):
        """Pick an option in the first select box with this label."""
        box = (within or self.page).get_by_test_id("stSelectbox").filter(has_text=label).first
        box.get_by_role("combobox").click()
        self.page.get_by_role("option", name=option).first.click()
        return self.settle()

    def settle(self):
        """Wait until no script has run and nothing has been loading for a moment."""
        self.page.evaluate("window.busyAt = performance.now()")
        self.page.wait_for_function(
            """() => {
              const idle = document.querySelector('[data-test-script-state=notRunning]')
                && !document.querySelector('[data-testid=stSkeleton]');
              if (!idle) window.busyAt = performance.now();
              return performance.now() - window.busyAt > 350;
            }""",
            polling=30,
        )
        return self

    @property
    def params(self):
        """The query parameters in the address bar."""
        return dict(parse_qsl(urlsplit(self.page.evaluate("location.href")).query))

    def problems(self):
        """Console errors, requests to other hosts, and tracebacks in the server's log."""
        log = self.app.log.read_bytes()[self._log_start :].decode(errors="replace")
        return self.errors + ([log] if "Traceback" in log else [])

    def close(self):
        self.page.evaluate("try { localStorage.clear() } catch {}")
        (self._own_context or self.page).close()

    def _on_console(self, message):
        source = message.location.get("url", "")
        if message.type == "error" and not _PROBE.search(source):
            self.errors.append(f"console: {message.text} ({source})")

    def _on_request(self, request):
        address = urlsplit(request.url)
        if address.scheme.startswith("http") and address.hostname not in ("localhost", "127.0.0.1"):
            self.errors.append(f"blocked request: {request.url}")


def check_page(tab, title):
    """Assert that this page is on show in the app's frame and theme, with content and no error."""
    page = tab.page
    expect(page).to_have_title(f"{title} · cgmviz")
    expect(page.get_by_test_id("stTopNavLink").filter(has_text="Data").first).to_be_visible()
    expect(page.get_by_test_id("stApp")).to_have_css("color", "rgb(28, 36, 48)")
    page.wait_for_function("() => document.querySelector('img.stLogo')?.naturalWidth > 0")
    main = page.get_by_test_id("stMain")
    content = "canvas, .js-plotly-plot, [data-testid=stFileUploader], [data-testid=stButton]"
    expect(main.locator(content).locator("visible=true").first).to_be_visible()
    errors = "[data-testid=stAlertContentError], [data-testid=stException]"
    assert page.locator(errors).all_inner_texts() == []
