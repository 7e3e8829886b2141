"""What a step of the lesson consists of."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import plotly.graph_objects as go

from cgmviz.ui.learn.exercise import Exercise
from cgmviz.ui.learn.film import Film
from cgmviz.ui.linked import Linked

SETTINGS = Linked("learn")


@dataclass(frozen=True)
class Exhibit:
    """Pictures and the one sentence to say about them, all worked out from the same numbers.

    `explore` holds the URL parameters that show the same data on the Explore page. `more` goes
    below the formulas.
    """

    notice: str
    figures: Sequence[go.Figure] = ()
    film: Film | None = None
    explore: Mapping[str, str] | None = None
    more: "Exhibit | None" = None


@dataclass(frozen=True)
class LessonStep:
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
    scene: Callable[..., Exhibit]
    exercise: Exercise
    board: Callable[[], dict[str, Any]] = dict
