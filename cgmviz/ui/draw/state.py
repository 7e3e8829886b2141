"""What Draw remembers for one browser session, and how the address follows it."""

from dataclasses import dataclass, field, replace
from typing import Any

import streamlit as st

from cgmviz.samples.drawing import Drawing
from cgmviz.ui.draw.presets import OPENING, PRESETS
from cgmviz.ui.draw.sketch import Sketch
from cgmviz.ui.history import last_return

# Streamlit forgets a widget when its page is left, so this one's absence means an arrival.
PRESET_PICKER = "draw.preset"
_PARAMETERS = ("scene", "ctmc", "barycenter", "ways", "drawing")


@dataclass
class State:
    """`edition` rises when the drawing is replaced other than on the pad.

    `returned` is the last return to this page by Back or Forward. `taken` names the strokes and
    pictures that have been applied, and `played` is the drawing that the player has.
    """

    sketch: Sketch = PRESETS[OPENING].sketch
    edition: int = 0
    returned: str | None = None
    notices: list[str] = field(default_factory=list)
    taken: set[int | str] = field(default_factory=set)
    played: Drawing | None = None

    @property
    def preset(self) -> str | None:
        """The preset whose drawing is on show."""
        drawing = self.sketch.drawing
        return next((key for key, one in PRESETS.items() if one.sketch.drawing == drawing), None)

    def change(self, **fields: Any) -> None:
        self.sketch, self.notices = replace(self.sketch, **fields), []

    def open(self, sketch: Sketch) -> None:
        self.sketch, self.notices = sketch, []
        self.edition += 1

    def params(self) -> dict[str, str]:
        """The URL parameters that hold the whole sketch."""
        if key := self.preset:
            return {"scene": key} | self.sketch.to_params(PRESETS[key].sketch)
        return self.sketch.to_params(PRESETS[OPENING].sketch)


def draw_state() -> State:
    """The state, with the sketch of any link that led here.

    At other times the address only follows: a quick hand's requests may repeat an old one.
    """
    state: State = st.session_state.setdefault("draw.state", State())
    params, returned = st.query_params.to_dict(), last_return("draw")
    linked = PRESET_PICKER not in st.session_state and params.keys() & set(_PARAMETERS)
    if linked or returned != state.returned:
        key = params.get("scene", OPENING)
        sketch, notices = PRESETS.get(key, PRESETS[OPENING]).sketch.with_params(params)
        if key not in PRESETS:
            notices.append(
                f"The link's scene was not used. It must be one of {', '.join(PRESETS)}."
            )
        state.open(sketch)
        state.notices, state.returned = notices, returned
    return state


def write_address(state: State) -> None:
    if st.query_params.to_dict() != (params := state.params()):
        st.query_params.from_dict(params)
