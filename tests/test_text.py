import html
import unicodedata

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from markdown_it import MarkdownIt

from cgmviz.paths import APP_ROOT
from cgmviz.text import escape_html, escape_markdown, restore_cell, safe_cell, safe_file_name

awkward = st.text("</script>*_$=+-@'\"`[]()!#&:\\ \t1xä.")
quick = settings(max_examples=100, derandomize=True, deadline=None)


@quick
@given(awkward)
def test_escaped_markdown_renders_as_the_text_itself(text):
    (line,) = MarkdownIt().parseInline(escape_markdown(text))
    assert all(token.type == "text" for token in line.children)
    shown = "".join(token.content for token in line.children)
    assert shown.replace(":red[]", "") == " ".join(text.split())


def test_no_source_writes_a_character_that_cannot_be_seen():
    suffixes = (".py", ".js", ".css")
    for folder in ("cgmviz", "assets", "pages"):
        for path in (one for one in (APP_ROOT / folder).rglob("*") if one.suffix in suffixes):
            text = path.read_text(encoding="utf-8")
            assert not [sign for sign in set(text) if unicodedata.category(sign) == "Cf"], path
    assert escape_markdown("EPSG:3035 at 07:30:00") == r"EPSG\:3035 at 07\:30\:00"


@quick
@given(awkward)
def test_escaped_html_has_no_markup_and_decodes_to_the_text(text):
    assert not set(escape_html(text)) & set("<>$\"'")
    assert html.unescape(escape_html(text)) == text


@quick
@given(awkward)
def test_a_safe_cell_can_be_restored(text):
    assert not safe_cell(text).lstrip().startswith(("=", "@"))
    assert restore_cell(safe_cell(text)) == text


@pytest.mark.parametrize(
    ("text", "name"),
    [("../../x.csv", "x.csv"), ("...", "data"), ("NUL.csv", "_NUL.csv"), ("é" * 99, "é" * 60)],
)
def test_file_names_are_valid_everywhere(text, name):
    assert safe_file_name(text) == name
