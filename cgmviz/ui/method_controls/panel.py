"""All the widgets of one method, built from `Method.parameters`."""

from collections.abc import Collection
from dataclasses import dataclass, replace
from typing import Any

import streamlit as st

from cgmviz.methods.base import Method
from cgmviz.methods.parameters import Choice, Duration, NoiseChoice, Number
from cgmviz.methods.transport.survey import Survey
from cgmviz.model import Snapshots
from cgmviz.text import escape_markdown
from cgmviz.ui.method_controls.control import Control
from cgmviz.ui.method_controls.duration import duration_control
from cgmviz.ui.method_controls.noise import noise_control
from cgmviz.ui.method_controls.relevance import matters, reason
from cgmviz.ui.method_controls.survey import survey_controls
from cgmviz.ui.method_controls.trip_table import with_trips
from cgmviz.viz.units import in_real_units


@dataclass
class _Memory:
    """The settings on show. They outlive the widgets, which Streamlit forgets on other pages."""

    given: Method
    returned: Method
    values: dict[str, Any]


def method_controls(
    key: str, default: Method, data: Snapshots, without: Collection[str] = ()
) -> Method:
    """Draw a control for each setting that matters, and return the method as the user has set it.

    The controls start from `default`, and start over when the caller passes another, so it is
    fine to pass back what was returned. Rates are restated for the intervals of `data`: pass
    the snapshots that will be solved. Settings named in `without` stay as in `default`.
    """
    # The trip table is the session's and no widget's, so a new one starts nothing over.
    default = replace(default, trips=None) if isinstance(default, Survey) else default
    memory = st.session_state.get(f"{key}.memory")
    if memory is None or default not in (memory.given, memory.returned):
        memory = st.session_state[f"{key}.memory"] = _Memory(default, default, {})
    memory.given = default

    control = Control(f"{key}.{default.key}", memory.values, data)
    changes = survey_controls(control, default) if isinstance(default, Survey) else {}
    captions = []
    for parameter in default.parameters:
        name, start = parameter.name, getattr(default, parameter.name)
        if name in without or name in changes:
            continue
        if not matters(name, default, data):
            changes[name] = getattr(memory.returned, name)
        elif isinstance(parameter, NoiseChoice):
            changes[name] = noise_control(control, parameter, start)
        elif isinstance(parameter, Duration):
            changes[name] = duration_control(control, parameter, start)
        elif isinstance(parameter, Number):
            with st.container(gap=None):
                automatic = getattr(type(default)(), name) is None
                changes[name] = control.number(parameter, start, automatic)
                captions.append((parameter, st.empty()))
        else:
            changes[name] = _explained_choice(control, parameter, start)

    method = memory.returned = replace(default, **changes)
    for parameter, caption in captions:
        if meaning := in_real_units(method, parameter, data):
            caption.caption(escape_markdown(meaning))
    return with_trips(method, data)


def _explained_choice(control: Control, parameter: Choice, start: Any) -> Any:
    with st.container(gap="xxsmall"):
        value = control.choice(parameter, start)
        if why := reason(parameter.name, value, control.data):
            st.caption(why)
    return value
