from playwright.sync_api import expect

from tests.browser.harness import check_page


def notice(tab):
    return tab.page.get_by_test_id("stAlertContentInfo")


def test_next_leads_through_seven_steps_with_a_figure_and_a_formula_each(visit):
    tab = visit("learn")
    check_page(tab, "Learn")
    page = tab.page
    page.get_by_role("slider").press("ArrowRight")
    expect(notice(tab)).to_contain_text("At ε = 0.5")
    for step, words in enumerate(
        ["10 walkers", "one flock", "After iteration 1,", "drags", "north shore", "stories"], 2
    ):
        page.get_by_role("button", name="Next").click()
        expect(notice(tab)).to_contain_text(words)
        marks = page.locator(f".st-key-learn-figure{step}").locator(".hm image, .bars path")
        expect(marks.first).to_be_attached()
        expect(page.locator(".katex-display").first).to_be_visible()
        expect(page.locator(".katex-error")).to_have_count(0)
    expect(page.get_by_role("button", name="Next")).to_be_disabled()
    assert tab.params == {"step": "7", "epsilon": "0.5"}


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
