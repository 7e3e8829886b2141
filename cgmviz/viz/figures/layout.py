"""Where each part of a picture goes."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

from cgmviz.viz.figures.lettering import Lettering
from cgmviz.viz.figures.sheet import Box
from cgmviz.viz.scene.look import UNITS

MARGIN = 28
INNER = UNITS - 2 * MARGIN
PANEL_TITLE, CREDIT = Lettering(21, bold=True), Lettering(15)
HEADLINE, STRESSED = Lettering(20), Lettering(20, bold=True)
TITLE_INDENT, TITLE_LINE, CREDIT_LINE, HEADLINE_LINE = 20, 25, 19, 26
HEADER = 66
# From a panel's last title line to its map. The caption goes between.
CAPTION_ROOM = 34

_GAP, _RULER_ROOM, _FOOTER = 18, 22, 74
_TALLEST_STAGE, _FLATTEST_MAP, _NARROWEST = 660, 120, 280


@dataclass(frozen=True)
class Layout:
    """The lines of the headline, a box for each panel's map, the lines of its title, the footer."""

    headline: list[str]
    maps: list[Box]
    titles: list[list[str]]
    footer: Box
    credit: list[str]

    @property
    def height(self) -> float:
        return self.footer.bottom + CREDIT_LINE * len(self.credit) + MARGIN / 2

    @classmethod
    def of(cls, titles: Sequence[str], aspect: float, headline: str, credit: str) -> Layout:
        """The arrangement that shows maps of this width over height largest."""
        count = len(titles)
        options = [n for n in range(1, count + 1) if _panel_width(n) >= _NARROWEST]
        columns = max(options, key=lambda n: _merit(n, count, aspect))
        width, height = _panel_width(columns), _map_height(columns, count, aspect)
        wrapped = [PANEL_TITLE.lines(title, width - TITLE_INDENT, 3) for title in titles]
        heading = TITLE_LINE * max(map(len, wrapped)) + CAPTION_ROOM
        pitch = heading + height + _RULER_ROOM
        said = HEADLINE.lines(headline, 0.98 * INNER, 3)
        top = HEADER + HEADLINE_LINE * len(said) + 8
        maps = [
            Box(MARGIN + col * (width + _GAP), top + row * pitch + heading, width, height)
            for row, col in (divmod(index, columns) for index in range(count))
        ]
        footer = Box(MARGIN, maps[-1].bottom + _RULER_ROOM, INNER, _FOOTER)
        return cls(said, maps, wrapped, footer, CREDIT.lines(credit, INNER, 4))


def _panel_width(columns: int) -> float:
    return (INNER + _GAP) / columns - _GAP


def _map_height(columns: int, count: int, aspect: float) -> float:
    room = _TALLEST_STAGE / math.ceil(count / columns) - TITLE_LINE - CAPTION_ROOM - _RULER_ROOM
    return max(min(_panel_width(columns) / aspect, room), _FLATTEST_MAP)


def _merit(columns: int, count: int, aspect: float) -> tuple[float, int]:
    size = min(_panel_width(columns) / aspect, _map_height(columns, count, aspect))
    return size * (0.8 if count % columns else 1), columns
