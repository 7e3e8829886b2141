"""The Flows page from top to bottom."""

from collections.abc import Sequence
from typing import Any

import streamlit as st

from cgmviz.paths import ASSETS
from cgmviz.text import escape_markdown
from cgmviz.ui.datasets import choose_dataset
from cgmviz.ui.downloads import show_downloads
from cgmviz.ui.flows import tables, wording
from cgmviz.ui.flows.answers import Answer, answers_to
from cgmviz.ui.flows.drawn import LINKED
from cgmviz.ui.flows.export import show_export
from cgmviz.ui.flows.maps import show_maps
from cgmviz.ui.flows.methods import choose_methods, choose_survey
from cgmviz.ui.flows.question import choose_question
from cgmviz.ui.flows.truth import show_truth
from cgmviz.ui.flows.zones import choose_zones, keep_zones
from cgmviz.ui.page import explained
from cgmviz.ui.widgets import held
from cgmviz.ui.wording import spoken
from cgmviz.viz.labels import length_label

_OF_THE_DATA = ("pair", "zone", "column", "drawn", "methods", "survey", "by")
_VIEWS = {
    "zones": "Each zone",
    "pairs": "Origins and destinations",
    "steps": "Step by step",
    "truth": "Against true trips",
}


def show_flows() -> None:
    show_downloads()
    if (dataset := choose_dataset()) is None:
        return
    LINKED.tie(_OF_THE_DATA, (dataset.key, dataset.title))
    with st.container(key="zone_messages"):
        zones = choose_zones(dataset)
    if zones is None:
        return
    with st.sidebar:
        methods = choose_methods(dataset)
    row = st.container(horizontal=True, vertical_alignment="bottom")
    question = choose_question(dataset, zones, row)
    keep_zones(dataset, question.zones)

    # What the user knows decides the answer, but is asked for below it.
    status, summary = st.container(key="flows_messages"), st.container()
    with st.container(border=True):
        doubts, facts = st.columns(2, gap="medium")
    with facts:
        survey = choose_survey(question)
    with status:
        answers, failures = answers_to(question, [survey, *methods] if survey else methods)
    for method, failure in failures.items():
        why = escape_markdown(
            f"{method.name} has no answer. {spoken(failure, question.data.space)}"
        )
        (facts if method is survey else status).warning(why, icon=":material/warning:")
    for answer in (one for one in answers if one.method is survey):
        with facts, explained():
            st.markdown(wording.estimate(question, answer.tables(), "With that, Survey"))
    if not answers:
        return
    with row:
        answer = _choose_answer(answers)
    with summary, explained():
        _show_answer(answer)
        show_maps(answer)
        with row, st.popover("Export", icon=":material/download:", key="flows-export"):
            show_export(dataset, answer)
        with doubts, st.container(gap="xsmall"):
            st.markdown(f"**How far to trust it.** {wording.trust(question, answer.tables())}")
            notes = [spoken(note, question.data.space) for note in answer.tables().notes[1:]]
            if notes:
                with st.expander(f"What was assumed ({len(notes)})"):
                    st.markdown("\n".join(f"- {escape_markdown(note)}" for note in notes))
    with explained():
        _show_details(answer, answers)


def _choose_answer(answers: Sequence[Answer]) -> Answer:
    by_key = {answer.method.key: answer for answer in answers}
    answer = by_key.get(LINKED.read("by", str, ""), answers[0])
    held(st.selectbox, "flows-by", answer.method.key, lambda key: LINKED.write("by", key))(
        "according to",
        list(by_key),
        format_func=lambda key: by_key[key].method.name,
        help="The sidebar has more methods, and their settings.",
        width=150,
    )
    return answer


def _show_answer(answer: Answer) -> None:
    question, report = answer.question, answer.tables()
    sentences = (
        wording.estimate(question, report, answer.method.name),
        wording.least(question, report),
        wording.origins(question, report),
    )
    said = st.markdown(" ".join(sentences))
    _show_figures(answer)
    # The ways can take longer than all the rest, which is on show meanwhile.
    traffic, own = answer.traffic()
    if own:
        said.markdown(" ".join([*sentences, wording.ways_in(question, traffic)]))


def _show_figures(answer: Answer) -> None:
    question, report = answer.question, answer.tables()
    totals = wording.totals_of(question, report)
    st.html(ASSETS / "flows.css")
    with st.container(horizontal=True, gap="medium", key="flows_figures"):
        st.metric(
            "Distance per person",
            length_label(float(f"{answer.trips.mean_distance:.2g}"), question.data.space),
            help="From where each person starts to where they end, averaged over everyone on the "
            "map, those who stay included. Unlike the share who move, it hardly depends on the "
            "size of the cells.",
            **_beside("on the whole map"),
        )
        for side in ("in", "out") if question.zone else ("in",):
            least = _beside(f"at least {question.brief(totals[f'least_{side}'])}")
            st.metric(
                side.capitalize() if question.zone else "Change zone",
                question.brief(totals[side]),
                **least,
            )
        if question.zone is not None:
            st.metric(
                "Net flow", question.brief(totals["net"], signed=True), **_beside("in, less out")
            )
        if question.zone is not None and question.observed:
            change = question.brief(totals["observed_change"], signed=True)
            remark = f"from {question.brief(totals['present_at_start'])}"
            if totals["remainder"]:
                remainder = question.brief(totals["remainder"], signed=True)
                remark = f"of which {remainder} from a changing total"
            st.metric("Observed change", change, **_beside(remark))


def _beside(text: str) -> dict[str, Any]:
    return {"delta": text, "delta_color": "off", "delta_arrow": "off", "width": "content"}


def _show_details(answer: Answer, answers: Sequence[Answer]) -> None:
    view = LINKED.pick(
        st.segmented_control, "view", "A closer look", _VIEWS, "zones", required=True
    )
    if view == "zones":
        tables.show_zones(answers)
    elif view == "pairs":
        tables.show_pairs(answer)
    elif view == "steps":
        tables.show_steps(answer)
    else:
        show_truth(answers)
