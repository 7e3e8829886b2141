"""Records docs/draw.gif from the real app. Run it as `python -m scripts.record_draw`."""

import io
from pathlib import Path

import numpy as np
from PIL import Image

from tests.browser.harness import Tab, chromium, running_app
from tests.browser.painter import Painter

OUT = Path(__file__).parents[1] / "docs" / "draw.gif"
_WALLS = [((17, 0), (17, 22)), ((30, 31), (30, 11))]
_WIDTH, _MARGIN, _COLOURS, _FRAME_MS = 880, 12, 128, 110


def record(hand: Painter) -> list[Image.Image]:
    """Each frame is posed, so that the film does not depend on the machine's speed."""
    page, frames = hand.page, []
    box = page.locator(".st-key-draw-page").bounding_box()
    area = {side: box[side] + (-_MARGIN if side in ("x", "y") else 2 * _MARGIN) for side in box}

    def shoot() -> None:
        page.wait_for_timeout(80)
        frame = Image.open(io.BytesIO(page.screenshot(clip=area))).convert("RGB")
        frame.thumbnail((_WIDTH, _WIDTH), Image.Resampling.LANCZOS)
        frames.append(frame)

    def play(steps: int) -> None:
        scrubber = hand.solved().page.get_by_role("slider", name="Time")
        page.wait_for_timeout(2000)
        for place in np.linspace(0, 1, steps):
            scrubber.fill(f"{place:.3g}")
            scrubber.blur()
            shoot()

    play(13)
    for wall in _WALLS:
        points = np.linspace(*hand.press("Wall").pixels(wall), 8)
        page.mouse.move(*points[0])
        page.mouse.down()
        for point in points:
            page.mouse.move(*point)
            shoot()
        page.mouse.up()
        hand.solved()
    play(31)
    return frames


def main() -> None:
    with running_app() as app, chromium() as browser:
        tab = Tab(browser, app, width=1366, height=900, reduced_motion="reduce")
        frames = record(Painter(tab.open("draw", scene="split")).solved())
    # One palette for all frames lets the file hold only what changes.
    sample = Image.fromarray(np.vstack(frames[::8]))
    palette = sample.quantize(_COLOURS, Image.Quantize.MAXCOVERAGE, kmeans=3)
    first, *rest = (frame.quantize(palette=palette, dither=Image.Dither.NONE) for frame in frames)
    first.save(OUT, save_all=True, append_images=rest, duration=_FRAME_MS, loop=0)
    print(f"Wrote {OUT}: {OUT.stat().st_size / 1000:.0f} kB")


if __name__ == "__main__":
    main()
