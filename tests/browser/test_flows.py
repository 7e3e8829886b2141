from playwright.sync_api import expect


def point_on_map(page, across, down):
    box = page.locator("[class*=st-key-flows-map] .nsewdrag").bounding_box()
    return box["x"] + across * box["width"], box["y"] + down * box["height"]


def test_a_zone_is_clicked_then_drawn_and_its_figure_saved(visit):
    tab = visit("flows", data="city", zones="compass", pair="7-8", methods="ctmc", zone="Centre")
    page, main = tab.page, tab.page.get_by_test_id("stMain")
    expect(main).to_contain_text("people come into Centre between 07:00 and 08:00")
    expect(page.locator(".st-key-flows-traffic .imagelayer image, .im image").first).to_be_visible()

    page.mouse.move(*point_on_map(page, 0.2, 0.38), steps=3)
    expect(page.locator(".hovertext")).to_contain_text("To Centre")
    page.mouse.down()
    page.mouse.up()
    expect(main).to_contain_text("come into West between")

    page.get_by_text("Draw a zone").click()
    expect(tab.settle().page.get_by_text("Drag a line round the new zone")).to_be_visible()
    page.mouse.move(*point_on_map(page, 0.35, 0.05))
    page.mouse.down()
    for corner in ((0.75, 0.05), (0.75, 0.3), (0.35, 0.3)):
        page.mouse.move(*point_on_map(page, *corner), steps=4)
    page.mouse.up()
    expect(main).to_contain_text("come into Drawn zone 1 between")
    assert tab.settle().params["drawn"].startswith("Drawn zone 1~")

    page.get_by_role("button", name="Export").first.click()
    page.get_by_role("tab", name="Figure").click()
    with page.expect_download() as download:
        page.get_by_role("button", name="SVG").locator("visible=true").click()
    assert (
        ">Flows into and out of Drawn zone 1, 07:00 to 08:00<"
        in download.value.path().read_text(encoding="utf-8")
    )
