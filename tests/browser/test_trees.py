from playwright.sync_api import expect

from tests.browser.harness import check_page


def maps(tab):
    return tab.page.locator(".st-key-trees-figure .imagelayer image").locator("visible=true")


def test_a_dozen_nodes_all_draw_with_the_barycenter_beside_the_chain(visit):
    tab = visit("trees", data="city", size=4000, leaves=11)
    check_page(tab, "Trees")
    expect(maps(tab)).to_have_count(13)
    # Midnight and 02:00 may look alike.
    assert len(set(maps(tab).evaluate_all("all => all.map(map => map.href.baseVal)"))) >= 12
    expect(tab.page.get_by_text("At the centre, CTMC and Barycenter")).to_be_visible()


def test_a_typed_tree_keeps_its_names_as_text_and_a_cycle_is_explained(visit):
    tab = visit("trees", data="city", size=4000, tree="own")
    page, edges = tab.page, tab.page.get_by_role("textbox", name="Edges")
    edges.fill("a, b\nb, c\nc, a")
    edges.press("Control+Enter")
    expect(page.get_by_test_id("stAlertContentError")).to_contain_text("A tree has no cycle")

    edges.fill("a, <i>$x$\n<i>$x$, c, 0.5\nc, d")
    edges.press("Control+Enter")
    expect(maps(tab)).to_have_count(4)
    expect(page.locator(".annotation-text").filter(has_text="<i>$x$")).to_be_visible()
    tab.settle().choose("<i>$x$", "02:00")
    expect(page.get_by_text("estimates 1 of the 4 nodes")).to_be_visible()
    tab.go_to("Learn").go_to("Trees")
    expect(page.get_by_text("estimates 1 of the 4 nodes")).to_be_visible()
