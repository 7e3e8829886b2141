"""The data at a glance: what was read, the totals over time and the notes."""

import numpy as np
import plotly.graph_objects as go
import streamlit as st

from cgmviz.io.read.crs import position_label
from cgmviz.io.read.options import WARNING, Reading
from cgmviz.model import Snapshots, Space, earth
from cgmviz.model.missing import describe_missing
from cgmviz.text import counted, escape_html, escape_markdown
from cgmviz.ui.data.wording import crs_name, for_the_page
from cgmviz.viz.labels import length_label
from cgmviz.viz.plotly.maps import number
from cgmviz.viz.plotly.style import ACCENT, styled, translucent

_MOST_TICKS = 4


def show_facts(data: Snapshots, reading: Reading) -> None:
    """Four cards, each with a finding and where it came from."""
    space, labels, source = data.space, data.timeline.labels, reading.summary
    totals = data.counts.sum(axis=1)
    width = "about " * (space.lattice is None) + length_label(space.cell_width, space)
    amounts = " to ".join(dict.fromkeys([number(totals.min()), number(totals.max())]))
    timed = len(labels) > 1 or data.timeline.dated or data.timeline.unit
    span = " to ".join(dict.fromkeys([labels[0], labels[-1]])) if timed else "No time is given"
    gaps = len(data.timeline.gaps)
    cards = {
        "Place": (
            f"{counted(space.size, 'cell')} of {width}",
            f"From {source.get('Place', 'the file')}",
        ),
        "Time": (
            counted(len(labels), "snapshot") + f", with {counted(gaps, 'gap')}" * bool(gaps),
            span + f", from {source.get('Time', 'the file')}" * bool(timed),
        ),
        "Counts": (f"{amounts} {data.unit}", f"From {source.get('Counts', 'the file')}"),
        "Coordinates": (crs_name(space.crs) if space.crs else "Plain numbers", _where(space)),
    }
    with st.container(horizontal=True, key="data-facts", gap="xsmall"):
        for title, (finding, origin) in cards.items():
            with st.container(border=True, gap=None, height="stretch"):
                st.caption(title)
                st.markdown(f"**{escape_markdown(finding)}**")
                st.caption(escape_markdown(origin))


def _where(space: Space) -> str:
    """The middle of the data on the Earth, which gives a wrong CRS away."""
    if space.crs is None:
        return "No basemap until you set a coordinate system"
    middle = np.median(space.centres, axis=0, keepdims=True)
    lon, lat = earth.transform(middle, space.crs, earth.LON_LAT)[0]
    if not np.isfinite([lon, lat]).all():
        return "Not on the Earth: check the coordinate system"
    return f"Around {position_label(lon, lat)}"


def pick_snapshot(data: Snapshots) -> int:
    labels = data.timeline.labels
    if len(labels) == 1:
        return 0
    return st.select_slider(
        "Snapshot on the map",
        range(len(labels)),
        format_func=labels.__getitem__,
        key=f"data-snapshot-{hash(labels)}",
        persist_state="session",
        help="Step through the times, to see that each was read as you expect.",
    )


def totals_figure(data: Snapshots, snapshot: int) -> go.Figure:
    """The total at each time, with a dot on the snapshot that the map shows."""
    totals, offsets = data.counts.sum(axis=1), data.timeline.offsets
    labels = np.array([escape_html(label) for label in data.timeline.labels])
    sizes = np.where(np.arange(len(totals)) == snapshot, 12, 5 * (len(totals) <= 60))
    line = go.Scatter(
        x=offsets,
        y=totals,
        mode="lines+markers",
        line={"color": ACCENT, "width": 2},
        marker={"size": sizes, "opacity": 1, "line": {"width": 0}},
        fill="tozeroy",
        fillcolor=translucent(ACCENT, 0.12),
        text=[
            f"{when}<br><b>{number(total)}</b>" for when, total in zip(labels, totals, strict=True)
        ],
        hovertemplate="%{text}<extra></extra>",
        cliponaxis=False,
    )
    count = _MOST_TICKS if len(labels[0]) <= 10 else 2
    wanted = np.linspace(0, offsets[-1], min(count, len(offsets)))
    ticks = np.unique(np.abs(offsets - wanted[:, None]).argmin(axis=1))
    figure = styled(go.Figure(line), 190).update_layout(margin={"t": 8}, dragmode=False)
    # The labels at the ends are centred on them, and need room.
    rim = 0.013 * len(labels[0]) * offsets[-1]
    figure.update_xaxes(tickvals=offsets[ticks], ticktext=labels[ticks], tickangle=0)
    figure.update_xaxes(range=(-rim, offsets[-1] + rim))
    return figure.update_yaxes(range=(0, 1.1 * totals.max()))


def show_notes(data: Snapshots, drawn: Space) -> None:
    """`drawn` is the space on the map, which has the routes and barriers."""
    st.markdown("**Notes**", help="Everything that was assumed, repaired or left out.")
    with st.container(key="data-notes"):
        # Warnings and gaps stand at the top of the page.
        gaps = describe_missing(data.missing, data.filling)[:1]
        notes = [note for note in data.notes if not note.startswith(WARNING) and note not in gaps]
        if not drawn.network.plain:
            notes = [note for note in notes if note not in data.space.notes] + list(drawn.notes)
        notes = notes or [f"Nothing {'else ' * bool(data.notes)}was assumed or repaired."]
        st.markdown("\n".join(f"- {for_the_page(note)}" for note in notes))
