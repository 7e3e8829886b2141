"""The reader's messages, which name keywords, in terms of the page's controls."""

import os
import re
from collections.abc import Sequence

from cgmviz.model import earth
from cgmviz.text import escape_markdown
from cgmviz.ui.data.settings import SETTINGS

_NARROW = 24
_LABELS = {name: setting.label for name, setting in SETTINGS.items()} | {"where": "Filters"}
_NAMES = "|".join(sorted(_LABELS, key=len, reverse=True))
_CODE_LIKE = "|".join(name for name in _LABELS if "_" in name or name in ("crs", "nodata"))
# Quoted text comes first, so that the user's own words are passed over.
_TERMS = re.compile(
    r"""(?P<quoted>(?<!\w)'[^']*'|"[^"]*")"""
    r"|(?<=with )(?P<paired>x|cell)(?= and (?:y|join)\b)"
    r"|(?:(?<=with x and )|(?<=with cell and ))(?P<partner>y|join)\b"
    rf"|\b(?P<flagged>{_NAMES}) \(--[^)]*\)|(?P<flag> \(--[^)]*\))"
    rf"|\b(?P<verb>[Pp]ass)\b(?: (?P<passed>{_NAMES})\b(?!=))?|\b(?P<bare>{_CODE_LIKE})\b(?!=)"
)


def in_page_terms(message: object) -> str:
    """A message with the labels of controls in place of keywords and flags.

    >>> in_page_terms("Correct 'cell_size', or pass the right crs (--crs).")
    "Correct 'cell_size', or set the right “Coordinate system”."
    >>> in_page_terms("Name them with x and y (--x, --y).")
    'Name them with “Longitude or x” and “Latitude or y”.'
    """
    return _TERMS.sub(_replacement, str(message))


def for_the_page(message: object) -> str:
    """The same as Markdown."""
    return escape_markdown(in_page_terms(message))


def _replacement(match: re.Match[str]) -> str:
    name = next(filter(None, match.group("paired", "partner", "flagged", "passed", "bare")), None)
    verb = {"pass": "set", "Pass": "Set"}.get(match["verb"])
    return " ".join(filter(None, [match["quoted"], verb, name and f"“{_LABELS[name]}”"]))


def shared_start(names: Sequence[str]) -> str:
    return os.path.commonprefix(list(names))  # noqa: RUF071 (they are labels, not paths)


def told_apart(names: Sequence[str]) -> dict[str, str]:
    """Labels for a narrow list, in which long names lose the words that they all start with.

    >>> names = ["population_by_hour_2024_sat.csv", "population_by_hour_2024_sun.csv"]
    >>> list(told_apart(names).values())
    ['…sat.csv', '…sun.csv']
    """
    start = re.sub(r"[^\W_]*$", "", shared_start(names))
    if len(names) < 2 or not start or max(map(len, names)) <= _NARROW:
        return {name: name for name in names}
    return {name: "…" + name.removeprefix(start) for name in names}


def crs_name(crs: str) -> str:
    """A CRS's code, or if it has none its name or its projection's."""
    if len(crs) <= 30:
        return crs
    parsed = earth.parse_crs(crs)
    unnamed = parsed.name == "unknown" and parsed.coordinate_operation
    return str(parsed.coordinate_operation.method_name if unnamed else parsed.name)[:60]
