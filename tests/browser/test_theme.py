"""Switching the theme from the menu."""

import pytest

from tests.released.releases import CURRENT

# What the server drew in the charts, without the template that Streamlit restyles by itself.
_DRAWN = """JSON.stringify([...document.querySelectorAll(".js-plotly-plot")].map(
  ({ data, layout }) => [data, layout.images, layout.coloraxis, layout.shapes]
))"""
PAGES = {
    "learn": {"step": 6, "drift": "whirl"},
    "transport": {"data": "lake"},
    "trees": {"data": "city", "size": 8000},
    "compare": {"data": "city", "size": 8000, "methods": "none", "most": 6, "view": "maps"},
    "data": {},
}


def switch(tab, theme):
    tab.page.get_by_role("button", name="Main menu").click()
    tab.page.get_by_role("menuitemradio", name=theme).click()
    tab.page.keyboard.press("Escape")


@pytest.mark.parametrize("path", PAGES)
def test_charts_are_redrawn_as_if_the_page_had_opened_in_that_theme(visit, path):
    tab = visit(path, dark=True, **PAGES[path])
    if path == "data":
        tab.page.locator("input[type=file]").set_input_files(CURRENT / "inputs" / "plain.csv")
    tab.page.locator(".js-plotly-plot").first.wait_for()
    dark = tab.settle().page.evaluate(_DRAWN)
    switch(tab, "Light")
    tab.page.wait_for_function(f"dark => {_DRAWN} !== dark", arg=dark, polling=50)
    switch(tab.settle(), "Dark")
    tab.page.wait_for_function(f"dark => {_DRAWN} === dark", arg=dark, polling=50)
