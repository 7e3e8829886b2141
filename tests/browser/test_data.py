import json

import pandas as pd
from playwright.sync_api import expect

from tests.browser.explorer import Explorer
from tests.browser.harness import check_page
from tests.browser.uploader import Uploader

MARKUP = "</script>**x**$x$=1+1"
# The reader takes what comes before a slash for a folder.
TITLE = "script>**x**$x$=1+1.csv"
# What the text would turn into if it were taken for Markdown or for a formula.
RENDERED = ".katex, .MathJax_SVG, :is(strong, b):text-is('x')"


def file(name, text):
    return {"name": name, "mimeType": "text/plain", "buffer": text.encode()}


def marked_files():
    """Counts on 4 × 3 outlines, with markup in the file's name, two headers and every id."""
    ids = [f"=1+1{MARKUP}{cell}" for cell in range(12)]
    rows = [
        f"{name},{hour},{kind}{MARKUP},{1 + (cell + hour) % 5}"
        for hour in (1, 2, 3)
        for kind in "ab"
        for cell, name in enumerate(ids)
    ]
    square = [(0, 0), (1, 0), (1, 1), (0, 1), (0, 0)]
    features = [
        {
            "type": "Feature",
            "properties": {"id": name},
            "geometry": {
                "type": "Polygon",
                "coordinates": [[[(cell % 4 + x) / 100, (cell // 4 + y) / 100] for x, y in square]],
            },
        }
        for cell, name in enumerate(ids)
    ]
    return ids, [
        file(f"{MARKUP}.csv", "\n".join([f"id,hour,kind{MARKUP},n{MARKUP}", *rows])),
        file("map.geojson", json.dumps({"type": "FeatureCollection", "features": features})),
    ]


def shown(locator):
    return locator.inner_text().replace("\u2060", "")


def hover_a_map(tab):
    """The label of a cell in the first static map."""
    # Compare draws its maps again as each method ends, which would drop the label.
    expect(tab.page.get_by_role("progressbar")).to_have_count(0)
    area = tab.settle().page.locator(".js-plotly-plot .im image").first
    area.scroll_into_view_if_needed()
    box = area.bounding_box()
    tab.page.mouse.move(box["x"] + box["width"] / 8, box["y"] + box["height"] / 6, steps=3)
    return tab.page.locator(".hovertext").first.text_content()


def test_users_text_stays_text_on_every_page(visit):
    ids, files = marked_files()
    tab = visit("data")
    page, uploader = tab.page, Uploader(tab).upload(*files)
    assert f"Which 'kind{MARKUP}'" in shown(uploader.question)
    assert page.locator(RENDERED).count() == 0
    uploader.question.get_by_role("button").first.click()
    expect(uploader.facts).to_contain_text("12 cells")
    tab.settle()
    assert f"'n{MARKUP}'" in shown(uploader.facts)
    assert f"kind{MARKUP} = a{MARKUP}" in shown(uploader.notes)
    assert f"Rows with kind{MARKUP}" in shown(page.get_by_test_id("stSidebar"))
    assert TITLE in shown(page.get_by_test_id("stMain"))
    assert ids[8] in hover_a_map(tab)
    assert page.locator(RENDERED).count() == 0

    uploader.press("Open in Explore")
    explorer = Explorer(tab)
    explorer.panels.first.wait_for()
    explorer.solved()
    x, y = explorer.centre()
    page.mouse.move(x + 10, y, steps=3)
    expect(page.locator(".player .tooltip")).to_contain_text(ids[6])
    assert TITLE in shown(page.get_by_test_id("stMain"))
    uploader.press("Show the code")
    expect(page.get_by_test_id("stCode").first).to_contain_text(f'"kind{MARKUP}": "a{MARKUP}"')
    expect(page.get_by_test_id("stCode").first).to_contain_text(f'"{MARKUP}.csv"')
    assert page.locator(RENDERED).count() == 0
    page.keyboard.press("Escape")

    for title in ("Compare", "Transport", "Trees", "Learn", "Data"):
        check_page(tab.go_to(title), title)
        if title == "Compare":
            page.get_by_role("radio", name="Maps").click()
        if title != "Learn":  # It has formulas of its own, and shows no upload.
            assert MARKUP in hover_a_map(tab)
            assert page.locator(RENDERED).count() == 0


def test_a_template_is_downloaded_cropped_and_restored_from_its_link(visit, tmp_path):
    tab = visit("data")
    with tab.page.expect_download() as download:
        Uploader(tab).press("Download")
    download.value.save_as(path := tmp_path / download.value.suggested_filename)
    west = pd.read_csv(path).query("lon < 2.356").groupby("time")["count"].sum()

    with (large := tmp_path / "large.tif").open("wb") as sparse:
        sparse.truncate(201 * 2**20)
    uploader = Uploader(tab).upload(path, large)
    expect(tab.page.get_by_test_id("stAlertContentWarning")).to_contain_text("'large.tif'")
    expect(uploader.facts).to_contain_text("96 cells")
    uploader.drag((0.01, 0.01), (0.5, 0.99))
    expect(uploader.facts).to_contain_text("48 cells")
    expect(uploader.facts).to_contain_text(f"{west.min()} to {west.max()} people")

    uploader.upload(file("broken.zip", "PK\x03\x04 cut short"))
    expect(tab.page.get_by_test_id("stAlertContentError")).to_contain_text("broken.zip")
    uploader.press("Undo").press("Open in Explore")
    Explorer(tab).panels.first.wait_for()

    tab.page.reload()
    expect(tab.page.get_by_test_id("stAlert")).to_contain_text(f"“{path.name}” open. Reloading")
    tab.page.get_by_role("link", name="Open the Data page").click()
    expect(uploader.upload(path).facts).to_contain_text("48 cells")


def test_questions_and_a_gap_are_each_settled_with_a_click(visit):
    rows = [
        f"{hour},{24.9 + cell % 2 / 50:.2f},{60.1 + cell // 2 / 100:.2f},{10 * hour},{cell + hour}"
        for hour in (7, 8, 9)
        for cell in range(4)
    ]
    rows[5] = rows[5].replace(",80,", ",,")
    table = file("city.csv", "\n".join(["hour,x,y,visitors,workers", *rows]))
    tab = visit("data")
    page, uploader = tab.page, Uploader(tab)
    expect(page.get_by_test_id("stMain")).to_contain_text("Reloading drops your files")
    expect(uploader.upload(table).question).to_be_visible()

    page.reload()
    expect(page.get_by_test_id("stAlert")).to_contain_text("“city.csv” open. Reloading a tab drops")
    tab.settle()
    expect(uploader.upload(table).question).to_contain_text("3 times, with 38 on average")
    expect(uploader.press("visitors").question).to_contain_text("look like degrees")
    uploader.press("Around 60.1")
    expect(page.locator(".st-key-data-filled")).to_contain_text("Estimated 1 of 12 counts")
    expect(uploader.facts).to_contain_text("280 to 360 visitors")
    expect(uploader.press("Read them as 0").facts).to_contain_text("240 to 360 visitors")
