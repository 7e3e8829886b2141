"""How the Data page words messages, the names of files and coordinate systems."""

import os
import re
from collections.abc import Sequence

from cgmviz.model import earth
from cgmviz.text import escape_markdown
from cgmviz.ui.wording import spoken

_NARROW = 24


def for_the_page(message: object) -> str:
    """A message as Markdown, with the labels of controls in place of the reader's keywords."""
    return escape_markdown(spoken(message))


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
