"""axe-core's rules for WCAG 2.1 AA, on every page in both themes."""

import os

import pytest
from playwright.sync_api import expect

from cgmviz.paths import APP_ROOT
from cgmviz.ui.navigation import PAGES
from tests.browser.harness import check_page

AXE = APP_ROOT / "node_modules" / "axe-core" / "axe.min.js"
QUICK = {
    "Compare": {"data": "city", "size": 8000, "methods": "ctmc", "most": 6},
    "Transport": {"data": "city", "size": 8000},
}
_VIOLATIONS = """async () => {
  const runOnly = ["wcag2a", "wcag2aa", "wcag21a", "wcag21aa"];
  const { violations } = await axe.run({ runOnly, resultTypes: ["violations"] });
  return violations.flatMap(rule => rule.nodes.map(node => `${node.html} ${node.failureSummary}`));
}"""


@pytest.mark.parametrize("title", PAGES)
def test_a_page_opens_by_its_address_and_breaks_no_rule(visit, title):
    if not AXE.exists():
        (pytest.fail if os.environ.get("CI") else pytest.skip)("no axe-core: run `npm ci`")
    tab = visit(title.lower(), **QUICK.get(title, {}))
    check_page(tab, title)
    expect(tab.page.locator("[aria-busy=true], [data-testid=stProgress]")).to_have_count(0)
    tab.page.evaluate(AXE.read_text(encoding="utf-8"))
    assert tab.settle().page.evaluate(_VIOLATIONS) == []

    tab.page.emulate_media(color_scheme="dark")
    expect(tab.page.get_by_test_id("stApp")).to_have_css("color", "rgb(230, 235, 241)")
    assert tab.settle().page.evaluate(_VIOLATIONS) == []
