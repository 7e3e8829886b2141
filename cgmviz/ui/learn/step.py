"""What a step of the lesson consists of."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import plotly.graph_objects as go

from cgmviz.ui.linked import Linked
from cgmviz.viz.labels import number_label

SETTINGS = Linked("learn")


@dataclass(frozen=True)
class Scene:
    """A figure and the one sentence to say about it, both worked out from the same numbers.

    `explore` holds the URL parameters that show the same data on the Explore page.
    """

    figure: go.Figure | None
    notice: str
    explore: Mapping[str, str] | None = None


@dataclass(frozen=True)
class Step:
    """`controls` draws the widgets and returns the arguments of `scene`, but for `dark`.

    `board` does the same for input that needs the page's full width. `formulas` are LaTeX, and
    `symbols` says in words what they hold.
    """

    tab: str
    title: str
    intro: str
    formulas: tuple[str, ...]
    symbols: str
    controls: Callable[[], dict[str, Any]]
    scene: Callable[..., Scene]
    board: Callable[[], dict[str, Any]] = dict


def percent(share: float) -> str:
    """A share to two significant digits.

    >>> percent(0.256), percent(1), percent(0.0000123), percent(0)
    ('26%', '100%', '0.0012%', '0%')
    """
    return f"{number_label(100 * share, 2)}%"
