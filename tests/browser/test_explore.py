import re

import pytest
from playwright.sync_api import expect

import cgmviz as cg
from cgmviz.samples import SAMPLES
from cgmviz.viz.scene.look import LIGHT
from cgmviz.viz.scene.outlines import Outlines
from cgmviz.viz.scene.region import cells_in, parse_region
from tests.browser.explorer import Explorer
from tests.browser.harness import Tab
from tests.browser.uploader import Uploader

QUICK = "data=city&panel1=ctmc&panel2=linear&pair=6-10"
AT_EIGHT = f"{QUICK}&frame=32"
ONLY_2D = """
  const { getContext } = HTMLCanvasElement.prototype;
  HTMLCanvasElement.prototype.getContext = function (kind, ...rest) {
    return kind === "2d" ? getContext.call(this, kind, ...rest) : null;
  };
"""


@pytest.fixture
def explore(new_tab):
    return lambda query="", **look: Explorer(new_tab(**look)).open(query)


def numbers(locator):
    return [float(text.replace(",", "").replace("−", "-")) for text in locator.all_inner_texts()]


def test_it_opens_playing_and_then_needs_no_server(explore, app):
    user = explore().solved()
    assert user.titles() == ["CTMC (q = 0.01)", "Barycenter (ε = 0.1)"]
    for index in range(2):
        expect(user.panels.nth(index)).to_contain_text(re.compile(r"Solved in .+ residual \d"))
    ctmc, barycenter = (float(text.split("%")[0]) for text in user.texts(".verdict"))
    winner = "CTMC" if ctmc < barycenter else "barycenter"
    expect(user.page.locator(".headline strong")).to_contain_text(f"{winner} is nearer the truth")
    expect(user.page.locator(".dot-key")).to_contain_text(re.compile("1 dot = .+ people.+inferred"))
    expect(user.panel("Barycenter")).to_contain_text("No journeys")
    expect(user.page.get_by_text("© OpenStreetMap contributors")).to_be_visible()
    assert any(path.startswith("/tiles/") for path in app.outside.requests)

    user.tab.settle()
    sent = len(user.sent)
    for index, layer in ((0, "values"), (0, "dots"), (1, "values"), (1, "dots")):
        user.wait_for_change(user.pixels(index, layer), index, layer)
    assert len(user.sent) == sent > 0

    user.press("Try short trips")
    user.solved("trips of 24 min")
    expect(user.page.locator(".headline")).to_contain_text("in short trips")
    assert float(user.texts(".verdict")[0].split("%")[0]) < ctmc


def test_helsinki_moves_and_answers_to_q(real_data, explore):
    user = explore(QUICK)
    user.tab.choose("Data", "Helsinki, workday")
    expect(user.page.get_by_text("Started coarse")).to_be_visible()
    expect(user.page.get_by_text("Bergroth").first).to_be_visible()
    user.solved().wait_for_change(user.pixels())

    user.page.get_by_role("slider", name="Time").fill("0.5")
    user.wait_for_address("frame=32")
    before = user.pixels()
    user.slider().press("End")
    user.wait_for_address("panel1=ctmc:q=")
    user.solved().wait_for_change(before)


def test_a_new_q_redoes_one_panel_and_an_old_one_nothing(explore):
    user = explore(f"{AT_EIGHT}&map=0.4_0.4_2").solved()
    first, other = user.pixels(0), user.pixels(1)
    statuses = user.page.locator(".status").all_inner_texts()
    user.slider().press("ArrowRight")
    user.solved("q = 0.02").wait_for_change(first)
    assert user.pixels(1) == other
    expect(user.clock).to_have_text("08:00")

    user.tab.settle()
    user.received.clear()
    user.slider().press("ArrowLeft")
    user.solved("q = 0.01").tab.settle()
    assert user.pixels(0) == first
    assert user.page.locator(".status").all_inner_texts() == statuses
    traffic = b"".join(user.received)
    assert b'"parts":[]' in traffic
    assert b'"parts":[{' not in traffic
    assert b"class Player" not in traffic


def test_hover_gives_the_solvers_counts_and_a_click_its_flows(explore):
    data = SAMPLES["city"].load()
    a, truth, b = data.counts[[6, 8, 10]]
    result = cg.interpolate(a, b, data.space, cg.CTMC())
    user = explore(f"{AT_EIGHT}&panel3=observed").solved()
    x, y = user.centre(1)
    user.page.mouse.move(x + 40, y - 90)
    heading = user.page.locator(".tooltip-heading")
    expect(heading).to_contain_text("08:00")
    cell = data.space.ids.index(heading.inner_text().split()[1])
    wanted = [result.at(0.5)[cell], (a[cell] + b[cell]) / 2, truth[cell]]
    assert numbers(user.page.locator(".tooltip .value")) == pytest.approx(wanted, rel=1e-3)
    # Up and to the right on the screen is north-east on the ground.
    assert (data.space.centres[cell] > data.space.centres.mean(axis=0)).all()

    user.press("Error")
    user.page.mouse.move(x + 40, y - 90)
    differences = user.page.locator(".tooltip .difference:not(:empty)")
    expect(differences).to_have_count(2)
    assert numbers(differences) == pytest.approx(wanted[:2] - truth[cell], abs=1e-3 * truth[cell])
    share = abs(result.at(0.5) - truth).sum() / truth.sum() / 2
    expect(user.panels.first.locator(".score")).to_contain_text(f"{100 * share:.3g}% misplaced")

    user.page.mouse.click(x + 40, y - 90)
    inspector = user.page.get_by_role("region", name="The clicked cell")
    expect(inspector).to_contain_text("inferred, not observed")
    expect(inspector.locator("td")).to_have_count(5)
    stay, gain = result.plan()[cell, cell], b[cell] - a[cell]
    moves = [stay, a[cell] - stay, b[cell] - stay, max(-gain, 0), max(gain, 0)]
    assert numbers(inspector.locator("td")) == pytest.approx(moves, rel=1e-3)
    expect(user.page.locator(".dot-key")).to_contain_text("arrive")
    user.press("People")
    expect(user.panels.first).to_contain_text("Inferred flows")
    assert user.pixels(layer="dots") == 0


def test_views_are_linked_and_the_address_restores_them(explore):
    user = explore(AT_EIGHT).solved()
    before = user.pixels(1)
    x, y = user.centre(0)
    user.page.mouse.move(x, y)
    user.page.mouse.wheel(0, -400)
    user.wait_for_change(before, 1)
    before = user.pixels(1)
    user.page.mouse.down()
    user.page.mouse.move(x + 60, y + 30, steps=2)
    user.page.mouse.up()
    user.wait_for_change(before, 1)

    for name in ("Change", "Log", "Basemap", "Flows"):
        user.press(name)
    user.page.get_by_role("radio", name="Poisson").click()
    expect(user.panel("Poisson noise")).to_contain_text("Inferred flows")
    expect(user.panel("Linear")).to_contain_text("no flows")
    params = user.tab.settle().params
    wanted = {"show": "change", "scale": "log", "basemap": "off", "flows": "on", "frame": "32"}
    assert params.items() >= (wanted | {"panel1": "ctmc:noise=poisson"}).items()
    assert float(params["map"].split("_")[2]) > 2

    user.page.reload()
    user.solved("Poisson noise").solved().tab.settle()
    assert user.tab.params == params
    restored = user.pixels()
    assert user.pixels(layer="ground") == 0

    user.tab.go_to("Learn").go_to("Explore")
    user.solved("Poisson noise").tab.settle()
    assert (user.tab.params, user.pixels()) == (params, restored)


def test_keyboard_and_reduced_motion(explore):
    user = explore(QUICK, reduced_motion="reduce").solved()
    expect(user.page.get_by_role("button", name="Play", exact=True)).to_be_visible()
    for key, time in [("ArrowRight", "06:04"), ("End", "10:00"), ("Home", "06:00")]:
        user.page.keyboard.press(key)
        expect(user.clock).to_have_text(time)
    for key, text in [("]", "speed=2"), ("+", "_1.5"), ("Enter", "cell=r")]:
        user.page.keyboard.press(key)
        user.wait_for_address(text)
    user.page.keyboard.press("Escape")
    expect(user.page.get_by_role("region", name="The clicked cell")).to_be_hidden()
    user.page.keyboard.press("Shift+R")
    user.page.get_by_role("button", name="Close the chart").press("Enter")
    expect(user.panels.first.locator(".surface")).to_be_focused()
    user.page.get_by_role("radio", name="Add").press("Space")
    expect(user.page.get_by_role("radio", name="3 · Observed")).to_be_focused()
    user.panels.first.locator(".surface").focus()
    user.page.keyboard.press("Space")
    expect(user.clock).not_to_have_text("06:00")

    controls = user.page.locator(".player :is(button, select, input):visible")
    assert controls.count() > 15
    unexplained = "all => all.filter(one => !one.title).map(one => one.outerHTML)"
    assert controls.evaluate_all(unexplained) == []


def test_one_panel_fails_and_bad_parameters_fall_back(explore):
    user = explore("data=line&panel1=path:nodes=3&panel2=ctmc:q=-1&show=<b>x</b>").solved()
    expect(user.panels.first.get_by_role("alert")).to_contain_text("Use more nodes")
    expect(user.page.get_by_test_id("stAlert")).to_have_count(2)
    expect(user.page.get_by_test_id("stAlert").last).to_contain_text("<b>x</b>")
    assert user.titles()[1] == "CTMC (q = 0.01)"
    user.wait_for_change(user.pixels(1), 1)


def test_the_player_can_change_the_sidebar(explore):
    user = explore("data=lake&panel1=linear&panel2=ctmc&show=error")
    user.press("Hide some")
    user.wait_for_address("every=2")
    expect(user.panels.first.locator(".score")).to_contain_text("misplaced")
    user.panels.nth(1).get_by_role("button", name="settings in the sidebar").click()
    expect(user.slider()).to_be_attached()


@pytest.mark.parametrize(("width", "dark"), [(1440, False), (800, True)])
def test_the_maps_fill_the_first_screen(explore, width, dark):
    user = explore(f"{AT_EIGHT}&panel3=observed", width=width, dark=dark).solved()
    player = user.page.locator(".player")
    box, stage = player.bounding_box(), user.page.locator(".stage").bounding_box()
    assert 860 < box["y"] + box["height"] <= 900
    assert stage["height"] > 0.55 * 900
    assert player.evaluate("node => node.scrollWidth <= node.clientWidth")
    assert ("dark" in player.get_attribute("class")) == dark


def test_a_drawn_region_shows_its_people_and_its_total(explore):
    user = explore(f"{AT_EIGHT}&panel3=observed&panel4=previous", height=1100).solved()
    assert len({round(user.centre(index)[0]) for index in range(4)}) == 2
    expect(user.page.locator(".dot-key")).to_contain_text("1 dot =")
    everyone, key = user.settled_dots(), user.texts(".dot-worth")
    user.page.keyboard.press("ArrowRight")
    user.wait_for_change(everyone, 0, "dots")
    user.page.keyboard.press("ArrowLeft")
    expect(user.clock).to_have_text("08:00")
    assert user.settled_dots() == everyone

    x, y = user.centre()
    user.page.get_by_role("button", name="drawing round it").click()
    user.page.mouse.move(x, y)
    user.page.mouse.down()
    for right, up in ((80, 0), (80, 120), (0, 120)):
        user.page.mouse.move(x + right, y - up, steps=12)
    user.page.mouse.up()
    user.wait_for_address("region=")
    corners = parse_region(user.tab.params["region"], "_")
    cells = cells_in(corners, SAMPLES["city"].load().space)
    chart = user.page.get_by_role("region", name="The picked region")
    expect(chart).to_contain_text(f"Total in {len(cells)} cells")
    assert 6 < len(cells) < 30
    expect(chart.locator(".stroke")).to_have_count(3)
    expect(user.page.locator(".dot-worth")).not_to_have_text(key)
    user.press("Flows")
    expect(user.panels.first.locator(".arrows")).to_contain_text("Arriving:")
    user.page.keyboard.press("Escape")
    expect(user.page.locator(".dot-worth")).to_have_text(key)
    expect(user.panels.first.locator(".arrows")).to_contain_text("km per person")
    user.page.mouse.click(*user.centre())
    user.press("Who comes and goes?")
    answer = re.compile("(?=.*06:00 and 10:00)(?=.*Picked cell)")
    expect(user.page.get_by_text(answer).first).to_be_visible()


def test_on_small_screens_the_pointer_finds_the_same_cell_in_every_panel(explore):
    panels = "panel1=ctmc:noise=gaussian:0.001:paper&panel2=ctmc&panel3=linear&panel4=observed"
    user = explore(f"data=city&size=4000&pair=6-10&frame=32&cell=r0c0&{panels}").solved()
    space = SAMPLES["city"].load().coarsen(4000).space
    outlines, cell = Outlines.of(space), space.ids.index("r5c1")
    for width, height in ((1280, 800), (1024, 768), (1366, 650)):
        user.page.set_viewport_size({"width": width, "height": height})
        user.tab.settle()
        for surface in user.panels.locator(".surface").all():
            box = surface.bounding_box()
            scale, shift = outlines.view(box["width"], box["height"])
            place = dict(zip("xy", outlines.centres[cell] * scale + shift, strict=True))
            surface.hover(position=place)
            expect(user.page.locator(".tooltip-heading")).to_contain_text("Cell r5c1 ")
            assert box["height"] > 170
    surface.click(position=place)
    user.wait_for_address("cell=r5c1")
    twins = user.page.locator(".moves th:has(.swatch)")
    expect(twins).to_have_count(2)
    assert len(set(twins.all_inner_texts())) == 2
    assert len({one.get_attribute("style") for one in twins.locator(".swatch").all()}) == 2


def test_on_a_phone_the_chart_and_the_settings_come_into_view(explore):
    user = explore(AT_EIGHT, width=390, height=844).solved()
    surface = user.panels.first.locator(".surface")
    surface.click()
    expect(user.page.locator(".chart")).to_be_in_viewport(ratio=1)
    expect(surface).to_be_in_viewport(ratio=1)
    map_box = surface.bounding_box()
    assert map_box["y"] + map_box["height"] < user.page.locator(".chart").bounding_box()["y"]
    user.panels.first.get_by_role("button", name="settings in the sidebar").click()
    expect(user.page.get_by_role("combobox", name="Method of panel 1")).to_be_in_viewport()


def test_own_data_asks_for_no_tiles_until_the_user_does(new_tab, app, tmp_path):
    rows = [f"{t},24.9{x},60.2{y},{1 + t + x}" for t in (1, 2) for x in range(3) for y in range(3)]
    (path := tmp_path / "own.csv").write_text("\n".join(["hour,lon,lat,people", *rows]))
    tab, asked = new_tab().open("data"), []
    tab.page.on("request", lambda request: asked.append("/tiles/" in request.url))
    user = Explorer(Uploader(tab).upload(path).tab.go_to("Explore")).solved("CTMC")
    tab.settle()
    assert not any(asked)
    with tab.page.expect_request("**/tiles/**"):
        user.press("Streets")


def test_it_draws_without_webgl_or_tiles(browser, app):
    user = Explorer(Tab(browser, app))
    user.page.add_init_script(ONLY_2D)
    user.page.route("**/tiles/**", lambda route: route.abort())
    user.open(QUICK).solved().wait_for_change(user.pixels())
    expect(user.page.locator(".credit")).to_have_text("GSHHG, GeoNames")
    assert user.share_of(LIGHT.water, "ground") > 0.05
    assert [problem for problem in user.tab.problems() if "/tiles/" not in problem] == []
    user.tab.close()


def test_gaps_estimates_and_bands_are_shown(explore):
    user = explore("data=week&size=2600&pair=52-53&gaps=on&panel1=linear&frame=30").solved()
    player = user.page.locator(".player")
    expect(player).to_contain_text("in a gap in the data")
    expect(user.panel("Linear")).to_contain_text("estimated")
    counts = user.pixels()
    user.press("Uncertainty")
    expect(player).to_contain_text("Reach of the 90% band")
    user.page.mouse.click(*user.centre(0))
    expect(user.page.get_by_role("region", name="The clicked cell")).to_contain_text("90% band")
    expect(player).not_to_contain_text("Calibrating")
    assert user.solved().pixels() not in (0, counts)
