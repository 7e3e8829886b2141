"""The two maps. On the first, a click asks about a zone, and a drawn shape makes one."""

import numpy as np
import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from cgmviz.text import escape_markdown
from cgmviz.ui.charts import is_dark
from cgmviz.ui.flows import drawn
from cgmviz.ui.flows.answers import Answer
from cgmviz.ui.flows.question import Question, ask_about
from cgmviz.ui.map_chart import show_map_chart
from cgmviz.viz.figures.flows import traffic_scale
from cgmviz.viz.figures.maps import ground_key
from cgmviz.viz.plotly.zones import WIDTH, ZoneSheet
from cgmviz.viz.scene.look import DARK, LIGHT
from cgmviz.viz.zone_map import ZoneMap, arrow_key, traffic_key

_PICKS, _DRAWN, _DRAWING = "flows.picks", "flows.maps", "flows-drawing"


def show_maps(answer: Answer) -> None:
    question, matrix, (traffic, own) = answer.question, answer.tables().matrix, answer.traffic()
    space, unit, focus = question.data.space, question.data.unit, question.focus
    left, right = (column.container(gap="xxsmall") for column in st.columns(2))
    help = "Then drag a line round an area. It takes the cells whose centres it holds."
    drawing = _heading(left, "Who goes where").toggle("Draw a zone", key=_DRAWING, help=help)
    help = "Otherwise both maps close in on the zone and its flows."
    whole = _heading(right, "By which way").toggle(
        "Whole map", key="flows-whole", help=help, disabled=focus is None or drawing
    )
    # Most clicks on the page leave the maps as they are, and they are slow to draw.
    content = (answer.key, focus, whole, drawing, is_dark())
    if st.session_state.get(_DRAWN, [None])[0] != content:
        zones = ZoneMap.of(question.zones, space)
        lines = zones.desire_lines(matrix, focus)
        corners = zones.surroundings(lines, None if whole or drawing else focus, space)
        sheet = ZoneSheet(space, zones, focus, corners, is_dark())
        flows = sheet.desire_lines(matrix, unit).update_layout(dragmode=drawing and "lasso")
        ways = sheet.traffic(traffic, traffic_scale(traffic, unit)).update_layout(dragmode=False)
        st.session_state[_DRAWN] = content, lines, flows, ways
    _, lines, flows, ways = st.session_state[_DRAWN]
    with left:
        # A new key after each pick clears its mark.
        key = f"flows-map-{st.session_state.setdefault(_PICKS, 0)}"
        picks = ("lasso",) if drawing else ("points",)
        show_map_chart(
            flows, key, WIDTH, on_select=lambda: _take_pick(key, question), selection_mode=picks
        )
        theme = DARK if is_dark() else LIGHT
        kinds = {} if focus is None else {"In.": theme.dots, "Out.": theme.arrows}
        inks = " ".join(f':color[━]{{foreground="{ink}"}} {word}' for word, ink in kinds.items())
        hint = "Drag a line round the new zone." if drawing else "Click a zone to ask about it."
        st.caption(f"{inks} {escape_markdown(arrow_key(lines, unit))} {hint}")
    with right:
        show_map_chart(ways, "flows-traffic", WIDTH)
        said = [traffic_key(question.zone if own else None), *ground_key(space)]
        if space.network.plain:
            said.append("They know of no road or rail until you add routes in the sidebar.")
        st.caption(escape_markdown(" ".join(said)))


def _heading(place: DeltaGenerator, title: str) -> DeltaGenerator:
    """A row with a title, and room for a switch."""
    row = place.container(horizontal=True, vertical_alignment="center")
    row.markdown(f"**{title}**", width="stretch")
    return row


def _take_pick(key: str, question: Question) -> None:
    selection = st.session_state[key].selection
    st.session_state[_PICKS] += 1
    if selection.lasso:
        corners = np.column_stack([selection.lasso[-1]["x"], selection.lasso[-1]["y"]])
        drawn.add_shape(drawn.simplified(corners), question.data.space)
        st.session_state[_DRAWING] = False
    elif clicked := [point["customdata"] for point in selection.points if "customdata" in point]:
        # A second click on the zone lets go of it.
        name = question.zones.names[int(np.ravel(clicked)[0])]
        ask_about([] if name == question.zone else [name])
