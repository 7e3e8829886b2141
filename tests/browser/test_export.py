"""Downloads from the real page, and the page that is downloaded."""

import imageio_ffmpeg
import numpy as np
import pandas as pd
from PIL import Image
from playwright.sync_api import expect

import cgmviz as cg
from cgmviz.samples import sample
from cgmviz.viz.scene.look import LIGHT
from tests.browser.explorer import Explorer
from tests.browser.exporting import download, offline_page, open_menu, show_section

VIEW = {"data": "city", "size": 4000, "pair": "6-10", "panel1": "ctmc:q=0.1", "panel2": "linear"}


def test_every_download_holds_the_view(visit, browser, tmp_path):
    tab = visit(**VIEW, speed=4, frame=16)
    Explorer(tab).solved()
    menu = open_menu(tab)
    tab.choose("Width", "960")
    menu.get_by_role("textbox", name="Title").fill("Morning rush")
    tab.settle()
    saved = {label: download(menu, label, tmp_path) for label in ("HTML", "GIF", "MP4", "PNG")}
    show_section(tab, menu, "Figure")
    assert "Linear" in download(menu, "SVG", tmp_path).read_text()
    show_section(tab, menu, "Numbers")
    for label in ("CSV", "GeoPackage", "GeoTIFF", "NetCDF", "Flows"):
        saved[label] = download(menu, label, tmp_path)

    data, times = sample("city").coarsen(4000), np.linspace(6, 10, 65)
    result = cg.interpolate(data.counts[6], data.counts[10], data.space, cg.CTMC(q=0.1))
    for label in ("CSV", "GeoPackage", "GeoTIFF", "NetCDF"):
        frames = cg.read(saved[label])
        np.testing.assert_allclose(frames.times, times)
        np.testing.assert_allclose(frames.counts, result.frames((times - 6) / 4), rtol=1e-9)
    flows = pd.read_csv(saved["Flows"])
    assert (saved["Flows"].name, set(flows["start"])) == ("city-ctmc-flows.csv", {6})
    np.testing.assert_allclose(flows["count"][:50], result.flows(50).counts)
    with Image.open(saved["GIF"]) as gif, Image.open(saved["PNG"]) as still:
        assert (gif.n_frames, gif.width) == (16, 960)
        assert gif.size == still.size == next(imageio_ffmpeg.read_frames(saved["MP4"]))["size"]

    with offline_page(browser, saved["HTML"]) as player:
        expect(player.page.get_by_role("heading", level=1)).to_have_text("Morning rush")
        expect(player.page.locator("body > footer")).to_contain_text("Simulated by cgmviz")
        expect(player.clock).to_have_text("07:00")
        assert player.titles() == ["CTMC (q = 0.1)", "Linear"]
        before = player.solved().pixels()
        assert before not in (0, player.pixels(1))
        assert player.pixels(layer="dots") != 0 < player.share_of(LIGHT.water, "ground")
        player.press("Play")
        player.wait_for_change(before)

    tab.choose("Method", "Linear", within=menu)
    expect(menu.get_by_role("button", name="Flows", exact=True)).to_be_disabled()
    tab.choose("From", "07:00", within=menu)
    tab.choose("Step", "15min", within=menu)
    menu.get_by_text("With low and high").click()
    tab.settle().page.keyboard.press("Escape")
    expect(menu).to_be_hidden()
    file = download(open_menu(tab.settle()), "CSV", tmp_path)
    table = pd.read_csv(file)
    assert (file.name, sorted(set(table["time"]))) == ("city-linear.csv", [*np.arange(28, 41) / 4])
    assert table["count"].between(table["low"], table["high"]).all()
    assert (table["high"] > table["low"]).any()


def test_the_keyboard_enters_the_menu_and_the_code_follows_the_player(visit):
    tab = visit(**VIEW)
    explorer = Explorer(tab).solved()
    explorer.press("Change")
    explorer.wait_for_address("show=change")

    export = tab.page.get_by_test_id("stPopoverButton").filter(has_text="Export").first
    export.press("Enter")
    menu = tab.page.get_by_test_id("stPopoverBody")
    expect(menu.get_by_role("textbox", name="Title")).to_be_visible()
    expect(menu).to_be_focused()
    # The sections and the title's help come first.
    for _ in range(3):
        tab.page.keyboard.press("Tab")
    expect(menu.get_by_role("textbox", name="Title")).to_be_focused()
    tab.page.keyboard.press("Escape")
    expect(export).to_be_focused()

    menu = open_menu(tab.settle(), "Show the code")
    for line in ("data.coarsen(4000)", "Span.pair(data, 6, 10)", "cg.CTMC(q=0.1)", 'show="change"'):
        expect(menu).to_contain_text(line)
    menu.get_by_role("tab", name="Command line").click()
    expect(menu).to_contain_text("cgmviz interpolate --sample city --coarsen 4000 --pair 6 10")
