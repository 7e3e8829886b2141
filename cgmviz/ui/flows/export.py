"""The Export menu: the tables, and the figure for the report."""

from typing import Any

import streamlit as st

from cgmviz.text import escape_markdown, safe_file_name
from cgmviz.ui.datasets import Dataset
from cgmviz.ui.export.printing import figure_downloads
from cgmviz.ui.export.zones import zone_downloads
from cgmviz.ui.flows.answers import Answer
from cgmviz.ui.flows.tables import choose_step
from cgmviz.viz.figures.flows import plot_flows
from cgmviz.viz.figures.lettering import undrawable

_SHOWS = {"both": "Both maps", "flows": "Who goes where", "traffic": "By which way"}


def show_export(dataset: Dataset, answer: Answer) -> None:
    question, report = answer.question, answer.tables()
    stem = safe_file_name(f"{dataset.key if dataset.sample else 'flows'}-{answer.method.key}")
    tables, figure = st.tabs(["Tables", "Figure"])
    with tables:
        step = choose_step(question, "flows-export-step")
        zone_downloads(answer.report(step), stem, dataset.credit)
    with figure:
        title = st.text_input("Title", key="flows-title", placeholder="The zone and the times")
        credit = st.text_input("Data by", dataset.credit, key=f"flows-credit-{dataset.key}")
        show = st.segmented_control(
            "Maps",
            _SHOWS,
            default="both",
            format_func=_SHOWS.__getitem__,
            required=True,
            key="flows-show",
        )
        options: Any = {"zone": question.zone, "show": show, "title": title, "credit": credit}
        figure_downloads(
            lambda width: plot_flows(report.stretch, question.zones, width=width, **options),
            f"{stem}-map",
            "flows",
        )
        if missing := undrawable("".join([title, credit, *question.zones.names])):
            st.warning(
                f"No font on the server has “{escape_markdown(missing[:12])}”, so a PDF or PNG "
                "shows boxes there. Take the SVG, or install one that does, such as Noto Sans.",
                icon=":material/font_download_off:",
            )
