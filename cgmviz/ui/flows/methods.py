"""Which methods answer: those in the sidebar, and `Survey` once the user knows something."""

from collections.abc import Sequence

import streamlit as st

from cgmviz.errors import InputError
from cgmviz.evaluation.lineup import BASELINES
from cgmviz.methods.base import Method
from cgmviz.methods.registry import METHODS, format_method
from cgmviz.methods.transport.survey import Survey
from cgmviz.text import escape_markdown
from cgmviz.ui.datasets import Dataset
from cgmviz.ui.flows.drawn import LINKED
from cgmviz.ui.flows.question import Question
from cgmviz.ui.links import linked_method
from cgmviz.ui.method_controls import method_controls, with_trips
from cgmviz.ui.method_controls.survey import survey_facts
from cgmviz.ui.widgets import held

_USUAL, _MOST = ("ctmc", "barycenter"), 4
_FACTS = "flows.facts"
_KNOWN = ("mean_trip", "moving", "trips")


def choose_methods(dataset: Dataset) -> list[Method]:
    """Draw the sidebar's controls. There is always a method."""
    suited = {method.key: method for method in dataset.sample.methods} if dataset.sample else {}
    kinds = {key: kind for key, kind in METHODS.items() if _offered(kind)}
    linked: list[Method] = LINKED.read("methods", _parse, [])
    # A Survey from Explore's panels brings its facts along.
    for survey in (method for method in linked if isinstance(method, Survey)):
        LINKED.write("survey", format_method(survey))
    chosen = {method.key: method for method in linked if method.key in kinds}
    able = [
        key for key in _USUAL if kinds[key].takes_outside or not dataset.data.space.network.outside
    ]
    chosen = chosen or {key: suited.get(key) or kinds[key]() for key in able}

    def store(keys: Sequence[str]) -> None:
        _keep([chosen.get(key) or suited.get(key) or kinds[key]() for key in keys or _USUAL[:1]])

    held(st.multiselect, "flows-methods", list(chosen), store)(
        "Methods",
        list(kinds),
        format_func=lambda key: kinds[key].name,
        max_selections=_MOST,
        help="Each gets its own figures. Where they differ, the counts cannot tell which is right.",
    )
    methods = []
    for key, method in chosen.items():
        with st.expander(method.name, key=f"flows-settings-{key}"):
            st.caption(method.summary)
            methods.append(method_controls(f"flows-method-{key}", method, dataset.data))
    if methods != (linked or list(chosen.values())):
        _keep(methods)
    return methods


def choose_survey(question: Question) -> Method | None:
    """Draw the boxes for what the user knows of trips. Returns None if that is nothing."""
    data, line = question.data, question.data.timeline
    first = line.locate(question.start)[0]
    interval = escape_markdown(line.duration(line.offsets[first + 1] - line.offsets[first]))
    st.markdown(
        "**Do you know more?** One fact about trips helps more than any choice of method. "
        f"Give either or both, from one snapshot to the next ({interval})."
    )
    start = LINKED.read("survey", _parse_survey, Survey())
    # The boxes start over when the address changes by other means, as with other data.
    edition, last = st.session_state.get(_FACTS, (0, start))
    edition += start != last
    typed = survey_facts(f"flows-survey-{edition}", data, start)
    st.session_state[_FACTS] = edition, typed
    if typed != start:
        LINKED.write("survey", format_method(typed))
        # The newest knowledge answers.
        LINKED.forget("by")
    survey = with_trips(typed, data)
    return survey if any(getattr(survey, name) is not None for name in _KNOWN) else None


def _offered(kind: type[Method]) -> bool:
    return kind is not Survey and kind() not in BASELINES


def _keep(methods: Sequence[Method]) -> None:
    LINKED.write("methods", "~".join(map(format_method, methods)))


def _parse(text: str) -> list[Method]:
    words = [word for word in text.split("~") if word]
    if len(words) > _MOST:
        raise InputError(f"It can name at most {_MOST} methods, but names {len(words)}.")
    return [linked_method(word) for word in words]


def _parse_survey(text: str) -> Survey:
    if not isinstance(method := linked_method(text), Survey):
        raise InputError(f"It must be a Survey, such as survey:moving=0.5, but is “{text[:40]}”.")
    return method
