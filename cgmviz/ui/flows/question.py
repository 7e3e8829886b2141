"""The question at the top: which zone, and between which two times."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from cgmviz.arrays import shares_of
from cgmviz.errors import InputError
from cgmviz.io.export.window import parse_time
from cgmviz.model import Snapshots, Timeline
from cgmviz.model.zones import Zones
from cgmviz.text import escape_markdown
from cgmviz.ui.datasets import Dataset
from cgmviz.ui.flows.drawn import LINKED, joined, split
from cgmviz.ui.flows.zoning import overlaid
from cgmviz.ui.widgets import held
from cgmviz.viz.labels import number_label, time_label
from cgmviz.viz.scene.headline import noun_for
from cgmviz.viz.zone_map import time_ends

_EVERY_ZONE = "~"
_MOST_NAMED = 3


@dataclass(frozen=True, eq=False)
class Question:
    """How many come into `zone`, one of `zones`, or with None change zone, in this window.

    `parts` are the zones as they were before those that the user asks about were made one.
    """

    data: Snapshots
    zones: Zones
    zone: str | None
    start: Any
    end: Any
    parts: Zones

    @property
    def focus(self) -> int | None:
        """The position of `zone`."""
        return None if self.zone is None else self.zones.names.index(self.zone)

    @property
    def observed(self) -> bool:
        """Whether the window runs from one snapshot to another."""
        return self.start in self.data.times and self.end in self.data.times

    def brief(self, count: float, signed: bool = False) -> str:
        """A count to three digits. It is bare, unless counts are percentages."""
        sign = ("−" if count < 0 else "+") * bool(signed and count)
        return sign + number_label(abs(count)) + "%" * self.data.unit.startswith("%")

    @property
    def when(self) -> str:
        return "between {} and {}".format(*time_ends(self.data.timeline, self.start, self.end))


def ask_about(names: Sequence[str]) -> None:
    LINKED.write("zone", joined(names) or _EVERY_ZONE)


def choose_question(dataset: Dataset, zones: Zones, row: DeltaGenerator) -> Question:
    """Draw the question in `row`, with a box for each of its parts."""
    data, line = dataset.data, dataset.data.timeline
    usual = dataset.sample.pair if dataset.sample else _liveliest(data)
    pair = LINKED.read("pair", lambda text: _parse_pair(text, line), None) or usual
    peopled = [zones.names[zone] for zone in np.unique(zones.zone_of) if zone >= 0]
    asked = LINKED.read("zone", split, None)
    names = [name for name in dict.fromkeys(asked or ()) if name in peopled]
    if asked != [] and not names:
        gains = zones.members @ np.diff(shares_of(data.counts)[list(usual)], axis=0)[0]
        names = [max(peopled, key=lambda name: gains[zones.names.index(name)])]

    noun = noun_for(data.unit)
    many = "How many" if noun.endswith("counts") else f"How many {escape_markdown(noun)}"
    with row:
        held(st.multiselect, "flows-zone", names, ask_about)(
            f"{many} come into",
            sorted(peopled),
            placeholder="any zone",
            help="Choose several to count them as one. You can also click a zone on the map.",
        )
        for side, label in enumerate(("between", "and")):
            _pick_time(label, side, pair, line)
    start, end = (_time_at(position, line) for position in pair)
    parts = zones
    if len(names) > 1:
        more = len(names) - _MOST_NAMED
        together = " + ".join(names[:_MOST_NAMED]) + f" + {more} more" * (more > 0)
        cells = np.flatnonzero(np.isin(zones.zone_of, [zones.names.index(one) for one in names]))
        zones, names = overlaid(zones, {together: cells}), [together]
    return Question(data, zones, next(iter(names), None), start, end, parts)


def _pick_time(label: str, side: int, pair: tuple[float, float], line: Timeline) -> None:
    """A box for one end of the window. If that passes the other end, the window moves along."""
    last = len(line.times) - 1
    positions = sorted({*range(side, last + side), pair[side]})
    options = {time_label(line, _time_at(position, line)): position for position in positions}
    chosen = time_label(line, _time_at(pair[side], line))

    def store(text: str) -> None:
        try:
            new = options[text] if text in options else sum(line.locate(_typed(text, pair, line)))
        except InputError as error:
            st.toast(escape_markdown(error), icon=":material/error:")
            return
        ends, length = [*pair], pair[1] - pair[0]
        ends[side] = new
        if ends[0] >= ends[1]:
            ends = [new - length, new] if side else [new, new + length]
        if (first := max(ends[0], 0)) < (second := min(ends[1], last)):
            LINKED.write("pair", f"{first:.15g}-{second:.15g}")

    held(st.selectbox, f"flows-time-{side}", chosen, store)(
        label,
        list(options),
        accept_new_options=True,
        width=max(115, 60 + 8 * len(chosen)),
        help="A snapshot, or type any time between two." if side == 0 else None,
    )


def _typed(text: str, pair: tuple[float, float], line: Timeline) -> Any:
    """A bare time of day is one of the day on which the window starts."""
    if line.dated and re.fullmatch(r"\d\d?:\d\d", text.strip()):
        text = f"{_time_at(pair[0], line).date()} {text}"
    return parse_time(text, line)


def _time_at(position: float, line: Timeline) -> Any:
    return line.time_at(math.floor(position), position % 1)


def _parse_pair(text: str, line: Timeline) -> tuple[float, float]:
    try:
        first, last = map(float, text.split("-"))
    except ValueError:
        first = last = math.nan
    if not 0 <= first < last <= len(line.times) - 1:
        raise InputError(
            f"It must be two positions in order from 0 to {len(line.times) - 1}, such as 0-1, but "
            f"is “{text[:40]}”."
        )
    return first, last


def _liveliest(data: Snapshots) -> tuple[int, int]:
    """The first interval in which the crowd shifts nearly as much as it ever does."""
    change = abs(np.diff(shares_of(data.counts), axis=0)).sum(axis=1)
    first = int(np.argmax(change >= 0.8 * change.max()))
    return first, first + 1
