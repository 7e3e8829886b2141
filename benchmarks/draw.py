"""How soon the Draw page answers a stroke, on the real server in headless Chromium."""

from collections.abc import Iterator
from statistics import median

from benchmarks.row import Row
from benchmarks.timing import Failed
from tests.browser.harness import Tab, chromium, running_app
from tests.browser.painter import Painter

# From the next lift of the pen until the first panel has all its frames. A new drawing starts the
# paused clock, which tells those frames from the old ones.
_START_STOPWATCH = """panel => {
  window.stopwatch = null;
  const button = panel.getRootNode().querySelector("button.play");
  document.addEventListener("pointerup", lift => {
    const look = () => button.ariaLabel === "Pause" && panel.ariaBusy === "false"
      ? setTimeout(() => { window.stopwatch = (performance.now() - lift.timeStamp) / 1000; })
      : requestAnimationFrame(look);
    look();
  }, { once: true, capture: true });
}"""


def after_a_stroke() -> Iterator[Row]:
    with chromium() as browser, running_app() as app:
        hand, times = Painter(Tab(browser, app).open("draw", scene="maze")), []
        for column in (3, 15, 19, 28, 32):
            hand.solved().page.get_by_role("button", name="Pause").click()
            hand.page.wait_for_timeout(600)
            hand.press("Wall").page.mouse.move(*hand.pixels([(column, 27)])[0])
            hand.page.mouse.down()
            hand.page.mouse.move(*hand.pixels([(column, 31)])[0])
            hand.panels.first.evaluate(_START_STOPWATCH)
            hand.page.mouse.up()
            times.append(hand.page.wait_for_function("window.stopwatch", polling=200).json_value())
        if problems := hand.tab.problems():
            raise Failed(problems[0][:200])
    measured = f"{median(times):.2f} s; {max(times):.2f} s at most"
    yield Row("Draw: a new wall in the maze of 48 × 32 cells, until the CTMC plays", measured)
