"""Addresses that were shared from a release still open the same view."""

import time

from tests.browser.harness import PATIENCE
from tests.released.checks import shown
from tests.released.releases import CURRENT, each

_CONTROLS = "input:not([type=file]), select, textarea, [role=radio], [role=switch], [aria-pressed]"
_DESCRIBE = """controls => controls.map(control => {
  const said = name => control.getAttribute(`aria-${name}`);
  const label = said("label") ?? (control.labels?.[0] ?? control).textContent;
  const ticked = ["checkbox", "radio"].includes(control.type) ? `${control.checked}` : null;
  const state = ticked ?? said("pressed") ?? said("checked");
  if (state !== null) return `${label.trim()}: ${state === "true" ? "on" : "off"}`;
  const slider = control.closest("[data-testid=stSlider]");
  const thumb = slider?.querySelector("[data-testid=stSliderThumbValue]");
  return `${label.trim()}: ${thumb?.textContent ?? control.value}`;
})"""
# Components keep their text in shadow roots, which the page's own text leaves out.
_TEXTS = """() => [...document.querySelectorAll("body, body *")]
  .flatMap(node => node === document.body ? [node] : [...(node.shadowRoot?.children ?? [])])
  .filter(node => node.checkVisibility())
  .flatMap(node => (node.innerText ?? "").split("\\n"))"""


def lines_of(page):
    """Each control as `Label: value`, and each line of text."""
    return page.locator(_CONTROLS).evaluate_all(_DESCRIBE) + page.evaluate(_TEXTS)


def never_shown(page, texts):
    """Those of `texts` that are still not on the page after a patient wait."""
    deadline = time.monotonic() + PATIENCE
    while True:
        lines = lines_of(page)
        absent = {name: text for name, text in texts.items() if not shown(text, lines)}
        if not absent or time.monotonic() > deadline:
            return absent
        page.wait_for_timeout(100)


@each("links.json")
def test_every_parameter_of_a_link_takes_effect(name, promise, new_tab):
    tab = new_tab(reduced_motion="reduce").open(promise["url"].removeprefix("/"))
    for step in (promise, *promise.get("then", ())):
        if "click" in step:
            tab.page.get_by_role("button", name=step["click"]).first.click()
        if "upload" in step:
            tab.page.locator("input[type=file]").first.set_input_files(CURRENT / step["upload"])
        assert never_shown(tab.page, step["shows"]) == {}, lines_of(tab.page)
    trouble = "[data-testid=stAlertContentError], [data-testid=stException]"
    assert tab.page.locator(trouble).all_inner_texts() == []
    assert not shown("The link's", lines_of(tab.page))
