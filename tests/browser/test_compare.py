import pandas as pd
from playwright.sync_api import expect

import cgmviz as cg
from tests.browser.explorer import Explorer
from tests.browser.harness import check_page

SMALL = {"data": "city", "size": 8000}
OPENED = "() => document.querySelector('details[open]')?.getAnimations().length === 0"


def rows(tab):
    """The ranking's rows, without the heading."""
    ranking = tab.page.locator(".st-key-compare_ranking")
    return ranking.get_by_test_id("stHorizontalBlock").filter(has=tab.page.get_by_role("link"))


def look_at(tab, view):
    tab.settle().page.get_by_role("radio", name=view).click()
    return tab.settle()


def test_the_ranking_can_be_read_downloaded_and_watched(visit):
    tab = visit("compare", methods="ctmc:q=0.3", **SMALL)
    page = tab.page
    expect(rows(tab)).to_have_count(4)
    check_page(tab.settle(), "Compare")
    methods = {"CTMC (q = 0.3)": cg.CTMC(0.3), "Linear": cg.Linear(), "PCHIP": cg.Pchip()}
    scores = cg.evaluate(cg.sample("city").coarsen(8000), methods | {"Previous": cg.Previous()})
    order = list(scores.groupby("method").misplaced.mean().sort_values().index)
    expect(rows(tab)).to_contain_text(order)
    expect(page.locator(".st-key-compare_verdict")).to_contain_text(f"{order[0]} is best")

    with page.expect_download() as download:
        page.get_by_role("button", name="Download CSV").click()
    saved = pd.read_csv(download.value.path())
    pd.testing.assert_frame_equal(saved.iloc[:, :4], scores.iloc[:, :4])

    expect(look_at(tab, "Time of day").page.get_by_role("table")).to_contain_text("20–22")
    maps = look_at(tab, "Maps").page.locator(".st-key-compare_gallery .imagelayer image")
    expect(maps).to_have_count(4)
    assert len(set(maps.evaluate_all("all => all.map(map => map.href.baseVal)"))) == 4

    rows(tab).filter(has_text="CTMC").get_by_role("link").click()
    titles = Explorer(tab).panels.locator(".title")
    expect(titles).to_have_text(["CTMC (q = 0.3)", "Linear", "Observed"])


def test_methods_can_be_added_and_removed_in_a_narrow_window(visit):
    tab = visit("compare", methods="none", width=800, dark=True, **SMALL)
    page = tab.page
    page.get_by_role("button", name="Add a method").click()
    page.get_by_role("menuitem", name="Gravity").click()
    expect(rows(tab)).to_have_count(4)
    assert tab.settle().params["methods"] == "gravity"
    for link in rows(tab).get_by_role("link").all():
        expect(link).to_be_in_viewport()
    page.get_by_test_id("stExpander").get_by_text("Gravity").first.click()
    # While the expander opens, its button can move between the press and the release.
    tab.settle().page.wait_for_function(OPENED)
    page.get_by_role("button", name="Remove").click()
    expect(rows(tab)).to_have_count(3)
