"""The player by itself, in exported pages. These need no app."""

from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
import shapely
from matplotlib.backends.backend_agg import RendererAgg
from playwright.sync_api import expect

import cgmviz as cg
from cgmviz.viz.figures.maps import Map
from cgmviz.viz.figures.marks import add_dots
from cgmviz.viz.figures.sheet import Sheet
from cgmviz.viz.render import render
from cgmviz.viz.scene import Display, Scene
from cgmviz.viz.scene.look import LIGHT
from cgmviz.viz.span import Span
from tests.browser.explorer import Explorer
from tests.browser.exporting import offline_page
from tests.loopback import loopback


@pytest.fixture(scope="module")
def districts():
    """Two districts of Helsinki, one four times the other, equally crowded at first."""
    shapes = [shapely.box(380e3, 667e4, 384e3, 668e4), shapely.box(384e3, 667e4, 400e3, 668e4)]
    times = pd.date_range("2024-03-04 06:00", periods=3, freq="h")
    counts = [[200, 800], [500, 500], [1000, 0]]
    data = cg.Snapshots(counts, times, cg.Space.from_polygons(shapes, "EPSG:3067"))
    return Scene.solved(Span.pair(data, 0, 2), [cg.CTMC(), cg.Linear()], Display(frame=0))


def test_the_player_and_the_pictures_draw_the_same_dots(browser, tmp_path):
    data = cg.sample("city")
    scene = Scene.solved(Span.pair(data, 6, 10), [cg.CTMC()], Display(frame=40))
    render(tmp_path / "a.html", scene)
    with offline_page(browser, tmp_path / "a.html") as player:
        played = player.solved().image("dots")[..., 3]
    height, width = played.shape
    sheet, drawn = Sheet(width, height, LIGHT, 72), RendererAgg(width, height, 72)
    plot = Map(sheet, sheet.box, data.space, 15)
    (dots,) = scene.people[0].dots
    for layer in add_dots(plot, dots.thinned(scene.per_dot(False)), scene.span.offsets[40], "k"):
        layer.draw(drawn)
    assert np.corrcoef(played.ravel(), np.asarray(drawn.buffer_rgba())[..., 3].ravel())[0, 1] > 0.95


def test_on_a_phone_panels_stack_and_the_slider_is_wide(browser, districts, tmp_path):
    render(tmp_path / "a.html", districts)
    phone = {"width": 390, "height": 660}
    with offline_page(browser, tmp_path / "a.html", viewport=phone) as player:
        page = player.solved().page
        slider = page.get_by_role("slider", name="Time").bounding_box()
        assert slider["width"] > 330 and slider["y"] < phone["height"]
        first, second = (one.bounding_box() for one in page.locator(".surface").all())
        assert first["width"] == second["width"] > 330 and second["y"] > first["y"] + 200
        assert page.evaluate("document.documentElement.scrollWidth") == 390

        def colours():
            image = player.image("values")
            return {tuple(image[len(image) // 2, at]) for at in (40, 250)}

        assert len(colours()) == 1
        before = player.pixels()
        player.press("Density")
        player.wait_for_change(before)
        assert len(colours()) == 2


def test_a_page_never_draws_a_tile_servers_refusal(browser, districts, tmp_path, monkeypatch):
    with loopback() as site, browser.new_context() as context:
        monkeypatch.setenv("CGMVIZ_TILES", site.url + "/tiles/{z}/{x}/{y}.png")
        render(path := tmp_path / "a.html", districts)
        player = Explorer(SimpleNamespace(page=(page := context.new_page())))
        streets = page.get_by_role("button", name="Streets")
        page.goto(path.as_uri())
        expect(player.panels.first).to_be_visible()
        expect(streets).to_be_hidden()

        tile = context.request.get(site.url + "/tiles/").body()
        page.route("**/a.html", lambda route: route.fulfill(path=path))
        page.route("**/tiles/**", lambda route: route.fulfill(status=403, body=tile))
        page.goto(site.url + "/a.html")
        expect(streets).to_be_visible()
        ground = player.solved().pixels(layer="ground")
        with page.expect_event("requestfinished"):
            streets.click()
        page.wait_for_load_state("networkidle")
        assert player.solved().pixels(layer="ground") == ground

        page.unroute("**/tiles/**")
        page.reload()
        streets.click()
        expect(page.locator(".credit")).to_contain_text("OpenStreetMap")
        assert player.pixels(layer="ground") != ground
