import pytest
from playwright.sync_api import expect

from tests.browser.harness import check_page


def notice(tab):
    return tab.page.get_by_test_id("stAlertContentInfo")


STEPS = {
    "2": "10 walkers",
    "2b": "free walker",
    "3": "one flock",
    "4": "After iteration 1,",
    "5": "drags",
    "6": "north shore",
    "walls": "Both films",
    "7": "stories",
}
# What each step's film says of its dots.
FILMS = {
    "1": "each goes straight along a route of the plan",
    "2": "the walkers are simulated",
    **dict.fromkeys(("2b", "3", "6", "walls"), "journeys are drawn from each model"),
}
# Charts that stick out or are squeezed, and titles or formulas that are cut off or covered.
_CRAMPED = """() => [
  ...[...document.querySelectorAll(".js-plotly-plot")].filter((chart) => {
    const box = chart.getBoundingClientRect();
    const title = chart.querySelector(".gtitle").getBoundingClientRect();
    const covered = chart.querySelector(".modebar").getBoundingClientRect().bottom > title.top;
    return box.right > innerWidth || box.width < 150 || title.width > box.width || covered;
  }),
  ...[...document.querySelectorAll(".katex-display .base")].filter((part) => {
    const box = part.getBoundingClientRect();
    return box.left < 0 || box.right > innerWidth;
  }),
].map((node) => node.textContent)"""
_WIDER_THAN_THEIR_CELLS = """() => [...document.querySelectorAll(".heatmap-label text")]
  .filter((entry) => {
    const chart = entry.closest(".js-plotly-plot");
    const table = chart.querySelector(".hm image").getBoundingClientRect();
    return entry.getBoundingClientRect().width > table.width / chart.calcdata[0][0].z[0].length;
  })
  .map((entry) => entry.textContent)"""
# Where on the page the tallest bar of a panel ends, once it is drawn.
_BAR_TOP = """(canvas) => {
  const { data } = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
  const row = Math.floor(data.findIndex((value) => value > 0) / 4 / canvas.width);
  const box = canvas.getBoundingClientRect();
  return row >= 0 && box.top + (row * box.height) / canvas.height;
}"""


def check_step(tab, step):
    page = tab.page
    if step in FILMS:
        player = page.locator(f".st-key-learn-film{step} .player")
        expect(player).to_contain_text("1 dot =")
        expect(player.locator(".dot-basis")).to_have_text(FILMS[step])
        player.scroll_into_view_if_needed()
        pixels = "node => [...node.querySelectorAll('canvas')].map(one => one.toDataURL()).join()"
        first = player.evaluate(pixels)
        page.wait_for_function(
            f"([node, first]) => ({pixels})(node) !== first", arg=[player.element_handle(), first]
        )
    if step not in ("2b", "6", "walls"):
        marks = page.locator(f".st-key-learn-figure{step}").locator(".hm image, .bars path")
        expect(marks.first).to_be_attached()
    expect(page.locator(".katex-display").first).to_be_visible()
    expect(page.locator(".katex-error")).to_have_count(0)
    assert tab.settle().page.evaluate(_CRAMPED) == []


def test_a_clicker_leads_through_steps_that_play_and_fit_a_phone(new_tab):
    tab = new_tab().open("learn")
    check_page(tab, "Learn")
    page = tab.page
    page.set_viewport_size({"width": 390, "height": 844})
    page.get_by_test_id("stSlider").get_by_role("slider").press("ArrowRight")
    expect(notice(tab)).to_contain_text("At ε = 0.5")
    check_step(tab, "1")
    for step, words in STEPS.items():
        page.keyboard.press("PageDown")
        expect(notice(tab).first).to_contain_text(words)
        check_step(tab, step)
    expect(page.get_by_role("button", name="Next")).to_be_disabled()
    assert tab.params == {"step": "7", "epsilon": "0.5"}


@pytest.mark.parametrize("step", ["1", "2", "3"])
def test_tables_can_be_read_three_abreast_on_a_tablet(visit, step):
    tab = visit("learn", step=step, width=800)
    expect(tab.page.locator(".heatmap-label text").first).to_be_attached()
    assert tab.settle().page.evaluate(_WIDER_THAN_THEIR_CELLS) == []


def test_a_panels_note_leaves_the_top_of_a_full_bar_in_view(visit):
    panel = visit("learn", step=3, width=800).page.locator(".player .panel").nth(1)
    expect(panel.locator(".fading")).to_contain_text("No journeys")
    bars = panel.locator("canvas.values").element_handle()
    top = panel.page.wait_for_function(_BAR_TOP, arg=bars).json_value()
    note = panel.locator(".fading").bounding_box()
    assert top >= note["y"] + note["height"]


def test_full_screen_lasts_while_the_arrow_keys_turn_the_steps_after_a_click_on_a_tab(visit):
    tab = visit("learn", step="4")
    tab.page.get_by_role("button", name="Full screen").first.click()
    expect(tab.page.get_by_test_id("stHeader")).to_be_hidden()
    tab.page.get_by_role("radio", name="The bridge").click()
    expect(notice(tab)).to_contain_text("free walker")
    tab.settle().page.keyboard.press("ArrowLeft")
    expect(notice(tab)).to_contain_text("10 walkers")
    assert tab.settle().params == {"step": "2"}
    assert tab.page.evaluate("document.fullscreenElement !== null")


def test_a_step_opens_explore_with_its_settings_and_is_still_there_afterwards(visit):
    tab = visit("learn", step=3, cost="squared")
    tab.page.get_by_text("Debiased", exact=True).click()
    expect(notice(tab)).to_contain_text("hits both ends")
    tab.settle().page.get_by_role("link", name="Play it in Explore").click()
    expect(tab.page).to_have_title("Explore · cgmviz")
    assert tab.settle().params["data"] == "line"
    assert tab.params["panel3"] == "barycenter:epsilon=1,cost=squared,debiased=yes"
    expect(notice(tab.go_to("Learn"))).to_contain_text("hits both ends")


def test_histograms_are_drawn_with_the_mouse_or_the_keys(visit):
    tab = visit("learn", step=7)
    page = tab.page
    page.get_by_role("button", name="Clear").first.click()
    expect(notice(tab)).to_contain_text("Start a is empty")

    box = page.get_by_role("group", name="Start a").bounding_box()
    page.mouse.move(box["x"] + 0.01 * box["width"], box["y"] + box["height"] / 2)
    page.mouse.down()
    page.mouse.move(box["x"] + 0.24 * box["width"], box["y"] + box["height"] / 2)
    page.mouse.up()
    expect(notice(tab)).to_contain_text("stories")
    assert tab.settle().params["a"] == "-".join(["50"] * 5 + ["0"] * 15)

    first = page.get_by_role("slider", name="Start a, cell 1", exact=True)
    first.press("ArrowUp")
    page.wait_for_url("**a=60-50-*")
    plot = "document.querySelector('.js-plotly-plot')"
    page.wait_for_function(f"{plot}?.calcdata?.[0][0].s === 60")
    page.go_back()
    expect(first).to_have_attribute("aria-valuenow", "50")
