"""The tree as one figure, with a card of maps at each node."""

from __future__ import annotations

import textwrap
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import plotly.graph_objects as go

from cgmviz.arrays import Floats
from cgmviz.model import Space
from cgmviz.text import escape_html
from cgmviz.ui.trees.edge_list import Edges
from cgmviz.ui.trees.layout import arrange, outline
from cgmviz.viz.plotly.maps import CellMap, MapSheet
from cgmviz.viz.plotly.style import MUTED, translucent
from cgmviz.viz.scene.colours import fit_scale

_ROW_GAP = 44
_HEADING = 48
_FILL = 0.86
_PHONE_CARD, _PHONE_GAP, _INDENT = 270, 26, 0.08
# Plotly's buttons lie over the top of a figure, and on a touch screen they are always there.
_BUTTONS = 26
_PAPER = {"xref": "paper", "yref": "paper"}
_EDGE = {"color": MUTED, "width": 2}


@dataclass(frozen=True)
class Card:
    """A node's maps, side by side. An estimate has its method's `colour`."""

    panels: list[CellMap]
    colour: str | None = None

    def less(self, base: Floats) -> Card:
        return Card(
            [CellMap(panel.values - base, panel.title) for panel in self.panels], self.colour
        )


@dataclass(frozen=True)
class _Box:
    """A card's place on the sheet."""

    x: float
    width: float
    bottom: float
    top: float


def tree_figure(
    edges: Edges,
    cards: Mapping[str, Card],
    space: Space,
    legend: str,
    dark: bool,
    narrow: bool = False,
) -> go.Figure:
    """All maps share one colour scale, titled `legend`. A `narrow` figure has one card a row."""
    boxes, height = _in_a_column(edges) if narrow else _in_rows(edges, cards)
    values = np.array([panel.values for card in cards.values() for panel in card.panels])
    sheet = MapSheet(space, fit_scale(values, legend, bool((values < 0).any())), dark, height)
    layout = sheet.figure.layout
    layout.update(height=layout.height + _BUTTONS, margin={"t": _BUTTONS})
    for u, v, length in edges:
        (_add_branch if narrow else _add_edge)(sheet.figure, boxes[u], boxes[v], length)
    for node, box in boxes.items():
        _add_card(sheet, node, cards[node], box)
    return sheet.figure


def _in_rows(edges: Edges, cards: Mapping[str, Card]) -> tuple[dict[str, _Box], int]:
    """Each card's place, and the sheet's height in pixels."""
    rows = arrange(edges)
    across = max(3, *map(len, rows))
    card_height = _HEADING + max(80, min(860 // across, 600 // max(len(rows) + 1, 3)))
    height = len(rows) * (card_height + _ROW_GAP) - _ROW_GAP
    boxes = {}
    for down, row in enumerate(rows):
        top = 1 - down * (card_height + _ROW_GAP) / height
        for place, node in enumerate(row):
            if node is not None:
                width = _FILL * min(len(cards[node].panels) / across, 1 / len(row))
                bottom = max(top - card_height / height, 0)
                boxes[node] = _Box((place + 0.5) / len(row), width, bottom, top)
    return boxes, height


def _in_a_column(edges: Edges) -> tuple[dict[str, _Box], int]:
    indents = outline(edges)
    height = len(indents) * (_PHONE_CARD + _PHONE_GAP) - _PHONE_GAP
    step = min(_INDENT, 0.4 / max(1, *indents.values()))
    boxes = {}
    for down, (node, indent) in enumerate(indents.items()):
        top, left = 1 - down * (_PHONE_CARD + _PHONE_GAP) / height, indent * step
        boxes[node] = _Box((1 + left) / 2, 1 - left, max(top - _PHONE_CARD / height, 0), top)
    return boxes, height


def _add_branch(figure: go.Figure, first: _Box, second: _Box, length: float) -> None:
    """An edge in a column: down the margin of an indented card, and then into its side."""
    child, parent = sorted((first, second), key=lambda box: box.top)
    if child.width == parent.width:
        _add_edge(figure, first, second, length)
        return
    side, middle = 1 - child.width, (child.top + child.bottom) / 2
    stem = (1 - parent.width + side) / 2
    elbow = f"M{stem},{parent.bottom}V{middle}H{side}"
    figure.add_shape(type="path", path=elbow, line=_EDGE, **_PAPER)
    if length != 1:
        beside = {"x": side, "y": middle, "xanchor": "left", "yanchor": "middle"}
        figure.add_annotation(text=f"{length:g}", showarrow=False, **beside, **_PAPER)


def _add_edge(figure: go.Figure, first: _Box, second: _Box, length: float) -> None:
    if first.top == second.top:
        left, right = sorted((first, second), key=lambda box: box.x)
        x0, x1 = left.x + left.width / 2, right.x - right.width / 2
        y0 = y1 = (first.top + first.bottom) / 2
        shift: dict[str, str | int] = {"yshift": 11}
    else:
        lower, upper = sorted((first, second), key=lambda box: box.top)
        x0, y0, x1, y1 = lower.x, lower.top, upper.x, upper.bottom
        shift = {"xanchor": "left", "xshift": 3, "yshift": 6 if x0 > x1 else -6}
    figure.add_shape(type="line", x0=x0, y0=y0, x1=x1, y1=y1, line=_EDGE, **_PAPER)
    if length != 1:
        middle = {"x": (x0 + x1) / 2, "y": (y0 + y1) / 2, "xanchor": "center", "yanchor": "middle"}
        figure.add_annotation(text=f"{length:g}", showarrow=False, **middle | shift, **_PAPER)


def _add_card(sheet: MapSheet, node: str, card: Card, box: _Box) -> None:
    left, pixel = box.x - box.width / 2, 1 / sheet.height
    colour = card.colour or MUTED
    sheet.figure.add_shape(
        type="rect",
        x0=left,
        x1=left + box.width,
        y0=box.bottom + pixel,
        y1=box.top - pixel,
        line={"color": colour, "width": 2, "dash": "dash"} if card.colour else {"width": 0},
        fillcolor=translucent(colour, 0.05 if card.colour else 0.12),
        layer="below",
        **_PAPER,
    )
    room = max(int(90 * box.width), 6)
    short = node if len(node) <= room else node[: room - 1] + "…"
    sheet.figure.add_annotation(
        text=f"<b>{escape_html(short)}</b>",
        hovertext="<br>".join(map(escape_html, textwrap.wrap(node, 50))),
        x=box.x,
        y=box.top - 4 * pixel,
        xanchor="center",
        yanchor="top",
        showarrow=False,
        **_PAPER,
    )
    each = box.width / len(card.panels)
    for index, panel in enumerate(card.panels):
        across = (left + (index + 0.04) * each, left + (index + 0.96) * each)
        sheet.add(panel, across, (box.bottom + 8 * pixel, box.top - _HEADING * pixel))
