"""What a user waits for, measured on the real server in headless Chromium."""

import os
import re
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from statistics import median
from typing import Any

from benchmarks.browser_crowd import crowd
from benchmarks.row import Row
from benchmarks.timing import Failed
from tests.browser.explorer import Explorer
from tests.browser.harness import App, Tab, chromium, running_app

_HELSINKI = "data=helsinki-workday"
_FINEST = f"{_HELSINKI}&size=full&pair=7-9"
_DEFAULT_PANELS = "panel1=ctmc&panel2=barycenter&panel3=auto"
_BARE = "import pandas, pyproj, scipy.sparse.linalg, shapely, streamlit; streamlit.text('Ready')"
_QUIET = (
    "--server.headless=true",
    "--server.address=localhost",
    "--browser.gatherUsageStats=false",
    "--logger.hideWelcomeMessage=true",
)
_REPEATS = 5
_FPS_SECONDS = 4

# Measures the seconds from the next key press until the first panel, with another title, is
# solved in full and drawn.
_START_STOPWATCH = """panel => {
  const title = panel.ariaLabel;
  window.stopwatch = null;
  document.addEventListener("keydown", key => {
    const look = () => panel.ariaLabel !== title && panel.ariaBusy === "false"
      ? setTimeout(() => { window.stopwatch = (performance.now() - key.timeStamp) / 1000; })
      : requestAnimationFrame(look);
    look();
  }, { once: true, capture: true });
}"""
_COUNT_PAINTS = """async ([seconds, layer]) => {
  const prototype = CanvasRenderingContext2D.prototype, { putImageData } = prototype;
  let paints = 0;
  prototype.putImageData = function (...all) {
    paints += this.canvas.className === layer;
    putImageData.apply(this, all);
  };
  await new Promise(resolve => setTimeout(resolve, 1000 * seconds));
  prototype.putImageData = putImageData;
  return paints;
}"""


def rows() -> Iterator[Row]:
    with chromium() as browser:
        yield _starts(browser)
        with running_app(_local_helsinki()) as app:
            yield from _answers(browser, app)
            yield from _playback(browser, app)
        yield crowd(browser)


def _local_helsinki() -> dict[str, str]:
    """The harness cuts the app off from the network, so it is handed this run's copy."""
    if not (local := os.environ.get("CGMVIZ_HELSINKI")):
        raise Failed("set CGMVIZ_HELSINKI to a copy of the Helsinki archive")
    return {"CGMVIZ_HELSINKI": str(Path(local).expanduser().resolve())}


@contextmanager
def _visit(browser: Any, app: App, query: str = "") -> Iterator[Explorer]:
    tab = Tab(browser, app)
    tab.page.set_default_timeout(180_000)
    try:
        yield Explorer(tab).open(query)
        if problems := tab.problems():
            raise Failed(problems[0][:200])
    finally:
        tab.close()


def _starts(browser: Any) -> Row:
    """The first screen, and a page with nothing on it, in turns."""
    turns = [(first_map(browser), _bare_page(browser)) for _ in range(_REPEATS)]
    ours, bare = map(median, zip(*turns, strict=True))
    measured = (
        f"{ours / bare:.2f} × a bare Streamlit page's time: {ours:.1f} s against {bare:.1f} s"
    )
    return Row("Command to first moving map", measured)


def first_map(browser: Any, env: dict[str, str] | None = None) -> float:
    """A new server and an empty browser cache, until a computed picture has moved."""
    started = time.monotonic()
    with running_app(env) as app, _visit(browser, app) as user:
        user.solved("CTMC").wait_for_change(user.pixels())
        return time.monotonic() - started


def _bare_page(browser: Any) -> float:
    """The same for a page that imports the numerical libraries, and writes one word."""
    with tempfile.TemporaryDirectory() as folder:
        (script := Path(folder, "bare.py")).write_text(_BARE)
        command = [sys.executable, "-m", "streamlit", "run", script, "--server.port={port}"]
        started = time.monotonic()
        with running_app(command=[*command, *_QUIET]) as app:
            tab = Tab(browser, app)
            tab.page.goto(app.url)
            tab.page.get_by_text("Ready").wait_for()
            seconds = time.monotonic() - started
            tab.close()
    return seconds


def _answers(browser: Any, app: App) -> Iterator[Row]:
    """Each step of the slider is timed while the maps play."""
    coarse = f"{_HELSINKI}&size=2000&{_DEFAULT_PANELS}"
    with _visit(browser, app, f"{coarse}&pair=7-9") as user:
        yield _seconds("New q, a pair at 2 km", _steps(user.solved(), "ArrowRight"))
    with _visit(browser, app, coarse) as user:
        yield _seconds("New q, 24 hours at 2 km", _steps(user.solved(), "ArrowRight"))
    with _visit(browser, app, f"{_FINEST}&panel1=ctmc&panel2=linear&panel3=observed") as user:
        yield _seconds("New q, a pair at 250 m", _steps(user.solved(), "ArrowRight"))
        user.received.clear()
        back = median(_steps(user, "ArrowLeft"))
        resent = sum(b'"parts":[{' in message for message in user.received)
        measured = f"{back:.2f} s; {resent or 'no'} messages with frames"
        yield Row("Back to an earlier q at 250 m", measured)
    with _visit(
        browser, app, f"{_FINEST}&panel1=ctmc:q=1e-4&panel2=barycenter:epsilon=0.01"
    ) as user:
        times = _steps(user.solved("CTMC"), "ArrowRight")
        if user.panels.nth(1).get_attribute("aria-busy") != "true":
            raise Failed("the slow panel was not being solved")
        yield _seconds("New q at 250 m, while WB ε = 0.01 is being solved", times)


def _steps(user: Explorer, key: str) -> list[float]:
    times = []
    for _ in range(_REPEATS):
        user.panels.first.evaluate(_START_STOPWATCH)
        user.slider().press(key)
        times.append(user.page.wait_for_function("window.stopwatch", polling=200).json_value())
        if "Solved" not in (status := user.panels.first.locator(".status").inner_text()):
            raise Failed(f"the panel says {status}")
        user.page.wait_for_timeout(300)
    return times


def _playback(browser: Any, app: App) -> Iterator[Row]:
    """Chains in which nearly everyone moves, and far, so that each panel has the most to draw."""
    walks = "panel1=ctmc:q=1&panel2=ctmc:q=2&panel3=ctmc:q=3"
    with _visit(browser, app, f"{_FINEST}&{walks}") as user:
        user.solved().tab.settle()
        dots = _fewest_dots(user)
        megabytes = sum(map(len, user.received)) / 1e6
        work = f"three panels of 13,231 cells with {dots:,} dots or more each"
        yield Row(f"Sent for {work}, 61 frames", f"{megabytes:.1f} MB")
        # The clock rests for a moment at its end, which this must not reach.
        user.page.keyboard.press("Home")
        user.page.keyboard.press("Space")
        user.page.wait_for_timeout(700)
        sent = len(user.sent)
        rate = user.page.evaluate(_COUNT_PAINTS, [_FPS_SECONDS, "dots"]) / 3 / _FPS_SECONDS
        requests = len(user.sent) - sent
        measured = f"{rate:.0f} frames a second; {requests or 'no'} requests"
        yield Row(f"Playback of {work}", measured)


def _fewest_dots(user: Explorer) -> int:
    """The number of dots in the emptiest panel, from what the server sent."""
    per_dot = float(user.texts(".dot-worth")[0].removeprefix("1 dot = ").partition("%")[0])
    movers = re.findall(rb'"people":([\d.]+),"trail"', b"".join(user.received))
    if len(movers) != user.panels.count():
        raise Failed(f"{len(movers)} panels have dots")
    return round(min(map(float, movers)) / per_dot)


def _seconds(work: str, times: list[float]) -> Row:
    return Row(work, f"{median(times):.2f} s")
