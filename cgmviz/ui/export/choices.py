"""What the user has set in the Export menu. It outlives the menu, and each data set has its own."""

from dataclasses import dataclass, field
from functools import partial
from typing import Any

import streamlit as st

from cgmviz.ui.datasets import Dataset
from cgmviz.ui.widgets import Draw, held
from cgmviz.viz.span import Span

ANIMATION, FIGURE, NUMBERS = SECTIONS = ("Animation", "Figure", "Numbers")


@dataclass
class Choices:
    """`panel` is a position among the estimates, and `look` has the fields of `Look` that are set.

    The times are texts, and hold for the snapshots from one of the `limits` to the other.
    """

    section: str = ANIMATION
    look: dict[str, Any] = field(default_factory=dict)
    heading: str = ""
    outlined: bool = False
    panel: int = 0
    by_zone: bool = False
    band: bool = False
    limits: tuple[int, int] = (0, 0)
    start: str | None = None
    end: str | None = None
    step: str | None = None
    times: list[str] = field(default_factory=list)

    def kept(self, draw: Draw, name: str) -> Draw:
        """The widget `draw`, made to show and set this field."""
        return held(draw, f"export.{name}", getattr(self, name), partial(setattr, self, name))


def choices_for(dataset: Dataset, span: Span) -> Choices:
    found: Choices = st.session_state.setdefault(f"export.choices.{dataset.title}", Choices())
    if found.limits != (span.first, span.last):
        found.limits, found.times = (span.first, span.last), []
        found.start = found.end = found.step = None
    return found
