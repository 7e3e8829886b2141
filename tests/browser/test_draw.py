import io

from PIL import Image
from playwright.sync_api import expect

from cgmviz.samples.drawing import Terrain
from cgmviz.ui.draw.presets import PRESETS
from tests.browser.harness import check_page
from tests.browser.painter import Painter

_CHAIN = "panel => panel.querySelector('canvas.values').toDataURL()"


def half_time(hand):
    """What the CTMC's panel shows."""
    hand.solved().panels.first.scroll_into_view_if_needed()
    hand.page.get_by_role("slider", name="Time").fill("0.5")
    hand.tab.settle()
    return hand.panels.first.evaluate(_CHAIN)


def test_a_maze_drawn_by_finger_on_a_phone_plays_the_same_from_its_link(visit):
    hand = Painter(visit("draw", width=390, scene="split")).press("Clear")
    hint = hand.page.get_by_test_id("stAlertContentInfo")
    expect(hint).to_contain_text("Paint a crowd")
    hand.finger("Before", (5, 5)).finger("Wall", (12, 0), (20, 40)).finger("After", (42, 5))
    expect(hint).to_contain_text("walled off")
    expect(hand.page.locator("path.stuck")).to_be_visible()
    hand.finger("Eraser", (19, 28)).finger("Wall", (30, 31), (30, 10))
    first = half_time(hand)
    assert (hand.drawing().layers[2, 10:, 30] == Terrain.WALL).all()

    other = Painter(visit("draw", width=390, **hand.tab.params))
    start = other.solved().panels.first.evaluate(_CHAIN)
    assert half_time(other) == first != start
    assert other.page.evaluate("document.documentElement.scrollWidth") <= 390


def test_keys_and_pictures_paint_and_the_scene_goes_on_to_explore(visit):
    hand = Painter(visit("draw", scene="split"))
    page, start = hand.page, PRESETS["split"].sketch.drawing
    check_page(hand.tab, "Draw")
    for key in ("4", "Space", "Shift+ArrowRight", "Shift+ArrowUp"):
        hand.sheet.press(key)
    expect(page.locator(".pad .place")).to_have_text("Column 26, row 16: road")
    expect(page.locator(".st-key-draw-sentence")).to_contain_text("At half time")
    assert hand.drawing().where(Terrain.ROAD).sum() == 3
    page.go_back()
    expect(page.locator("path.road")).to_have_attribute("d", "")
    assert hand.tab.settle().params == {"scene": "split"}

    Image.new("L", (8, 16)).save(file := io.BytesIO(), "png")
    page.get_by_role("button", name="Pictures").click()
    picture = {"name": "a.png", "mimeType": "image/png", "buffer": file.getvalue()}
    page.locator("input[type=file]").last.set_input_files(picture)
    before, after, _ = hand.drawing().layers
    assert (before == start.layers[0]).all()
    assert after[:, 16:32].sum() == after.sum() == 3 * 16 * 32
    page.keyboard.press("Escape")
    hand.press("Undo")
    page.wait_for_url("**scene=split")

    page.get_by_role("link", name="Explore and export").click()
    expect(page).to_have_title("Explore · cgmviz")
    expect(page.get_by_role("button", name="Export")).to_be_visible()
    assert hand.tab.settle().params["data"] == f"drawing:{start.code}"
    page.go_back()
    expect(hand.sheet).to_be_visible()
    assert hand.tab.settle().params == {"scene": "split"}
