"""Users' text in Streamlit's own Markdown, which does more than the standard's."""

import sys

from tests.browser.harness import Tab, running_app

TEXTS = [
    "EPSG:3035",
    "from 07:30:00 to 2024-03-01T09:00:00+02:00",
    "see https://localhost/a?b=c, www.localhost.test or someone@localhost.test",
    ":smile: :+1: :100: :streamlit: :material/home: :material_home: ::smile::",
    ":red[x] :red[] :help[y] :blue-badge[z] a:b {c}",
    "a -> b <- c <-> d -- e >= f <= g ~= h",
    "**x** _y_ `z` ~~w~~ $1$ [a](b) ![c](d) <b>e</b> &amp; \\ | # 東京",
    "- 1. >",
]
SCRIPT = f"""
import streamlit as st
from cgmviz.text import escape_markdown

for text in map(escape_markdown, {TEXTS!r}):
    st.markdown(text)
    st.info(text)
    st.button(text)
"""


def test_text_is_shown_and_copied_as_it_is(profile, tmp_path):
    (script := tmp_path / "texts.py").write_text(SCRIPT, encoding="utf-8")
    options = ["--server.port={port}", "--server.address=localhost", "--server.headless=true"]
    options += ["--browser.gatherUsageStats=false", "--logger.hideWelcomeMessage=true"]
    with running_app(command=[sys.executable, "-m", "streamlit", "run", script, *options]) as app:
        tab = Tab(profile, app).open()
        lines = tab.page.get_by_test_id("stMain").locator("p:visible")
        lines.nth(3 * len(TEXTS) - 1).wait_for()
        copied = lines.evaluate_all(
            "all => all.map(p => (getSelection().selectAllChildren(p), `${getSelection()}`.trim()))"
        )
        assert copied[::3] == copied[1::3] == lines.all_text_contents()[2::3] == TEXTS
        assert lines.locator(":not(span:empty)").count() == 0
        tab.close()
