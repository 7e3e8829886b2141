"""The choice of a noise model: calibrated, unless the user asks for the paper's."""

import math
from dataclasses import replace
from typing import Any

import streamlit as st

from cgmviz.methods.parameters import NoiseChoice, Number
from cgmviz.model import Snapshots
from cgmviz.solver.noise import Gaussian, Poisson, are_people
from cgmviz.text import escape_markdown
from cgmviz.ui.method_controls.control import Control, log_steps
from cgmviz.ui.wording import AS_IN_THE_PAPER, PEOPLE_OBSERVED
from cgmviz.viz.labels import number_label

# Errors as shares of the mean cell: the slider's ends, and where it starts.
_LEAST_ERROR, _USUAL_ERROR, _MOST_ERROR = 1e-4, 0.05, 1.0


def noise_control(control: Control, choice: NoiseChoice, start: Any) -> Gaussian | Poisson | None:
    """Draw the choice, and what the chosen model needs. `start` is kept exactly until changed."""
    values = control.values
    start = values.setdefault("noise.first", start)
    values.setdefault(choice.name, "None" if start is None else type(start).__name__)
    values.setdefault(AS_IN_THE_PAPER.name, start is not None and not start.calibrated)
    kind = control.buttons(choice, ("None", "Gaussian", "Poisson"))
    if values.setdefault("noise.before", kind) != kind:
        values["noise.before"], values[AS_IN_THE_PAPER.name] = kind, False
    if kind == "None":
        return None
    noise = _gaussian(control, start) if kind == "Gaussian" else _poisson(control, start)
    return replace(noise, calibrated=not control.choice(AS_IN_THE_PAPER, False))


def error_setting(data: Snapshots) -> tuple[Number, float]:
    """The Gaussian error in the data's own unit, and the value to start from."""
    mean = float(data.counts.mean())
    setting = Number(
        "people",
        f"Error per cell ({escape_markdown(data.unit)})",
        "How far off each count may be, as a standard deviation. The larger it is, the more of "
        "the change between snapshots is taken for noise.",
        low=_LEAST_ERROR * mean,
        high=_MOST_ERROR * mean,
    )
    return setting, log_steps(setting.low, _USUAL_ERROR * mean)[-1]


def error_in_words(noise: Gaussian, data: Snapshots) -> str:
    """An error beside the counts, and as the paper writes it."""
    total = _total(data)
    error = noise.deviation(total)
    share, sigma = 100 * error / data.counts.mean(), error / math.sqrt(total)
    return f"{number_label(share, 2)}% of the mean cell (σ = {number_label(sigma, 2)})"


def _gaussian(control: Control, start: Any) -> Gaussian:
    setting, first = error_setting(control.data)
    if given := isinstance(start, Gaussian):
        first = start.people or float(f"{start.deviation(_total(control.data)):.3g}")
    # What a link's σ stands for changes with the data's total, and the slider follows it.
    before = control.values.get(f"{setting.name}.first")
    if given and before != first and control.values.get(setting.name) == before:
        control.values.update({setting.name: first, f"{setting.name}.first": first})
    with st.container(gap=None):
        people = control.number(setting, first)
        noise: Gaussian = start if given and people == first else Gaussian(people=people)
        st.caption(error_in_words(noise, control.data))
    return noise


def _poisson(control: Control, start: Any) -> Poisson:
    """Asks how many were observed, if the counts do not tell."""
    total = control.values.setdefault(PEOPLE_OBSERVED.name, getattr(start, "total", None))
    if total is None and are_people(control.data.counts):
        return Poisson()
    total = control.widget(
        st.number_input,
        PEOPLE_OBSERVED,
        # Only a box that starts empty can be emptied again.
        value=None,
        min_value=min(float(PEOPLE_OBSERVED.low), total or math.inf),
        step=1000.0,
        format="%.12g",
        placeholder="Needed, such as 50000",
    )
    return Poisson(total=total)


def _total(data: Snapshots) -> float:
    return float(data.counts.sum(axis=1).mean())
