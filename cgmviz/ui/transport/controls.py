"""The Transport page's sidebar."""

import math
from dataclasses import dataclass

import streamlit as st

from cgmviz.errors import InputError
from cgmviz.model import Snapshots
from cgmviz.solver.noise import are_people
from cgmviz.text import escape_markdown
from cgmviz.ui.datasets import Dataset
from cgmviz.ui.linked import Linked
from cgmviz.ui.method_controls import log_steps
from cgmviz.ui.method_controls.noise import error_setting
from cgmviz.ui.transport.study import Disturbance, Model, models
from cgmviz.ui.wording import AS_IN_THE_PAPER, PEOPLE_OBSERVED

SETTINGS = Linked("transport")

_EXAMPLE_DATA = "tokyo"
_EXAMPLE = {"from": 11, "to": 12, "noise": "poisson"}
_NOISES = {"none": "None", "gaussian": "Gaussian", "poisson": "Poisson"}
_NOISE_SIZES = {size: f"{size:.0%}" for size in (0.01, 0.02, 0.05, 0.1, 0.2, 0.5)}


@dataclass(frozen=True)
class Question:
    """The positions of two snapshots, the cost of moving one cell width, and who is asked."""

    pair: tuple[int, int]
    price: float
    models: dict[str, Model]
    disturbance: Disturbance | None
    lacks_total: bool


def open_on_example(dataset: Dataset) -> None:
    """Start a first visit to the simulated city on a quiet hour, with noise added.

    In the rush hour the change dwarfs any noise, and all four models agree.
    """
    if dataset.key == _EXAMPLE_DATA:
        for name, value in _EXAMPLE.items():
            SETTINGS.write(name, value)


def ask(dataset: Dataset) -> Question:
    """Draw the controls, and return what they say."""
    data = dataset.data
    SETTINGS.tie(("from", "to"), (dataset.key, data.timeline.labels))
    SETTINGS.tie(("noise", "observed"), dataset.key)
    pair, disturbance = _pair(dataset), _disturbance()
    SETTINGS.tie(("error",), (data.fingerprint, disturbance and disturbance.size))
    st.subheader("Models", anchor=False)
    price = SETTINGS.slide(
        "cost",
        "Cost per cell width",
        log_steps(0.01, 10),
        1.0,
        help="What one person pays to travel the width of a cell; the paper uses 1. The cheaper "
        "travel is, the more a noise model explains by moves rather than by errors.",
    )
    epsilon = SETTINGS.slide(
        "epsilon",
        "Blur ε",
        log_steps(0.001, 10),
        0.1,
        help="The reward for spreading people over many routes, in all models but Exact OT. At 1 "
        "the plan is the likeliest one of a crowd of random walkers.",
    )
    counts = data.counts[list(pair)]
    paper = SETTINGS.toggle("paper", AS_IN_THE_PAPER.label, False, help=AS_IN_THE_PAPER.help)
    error = _error(data, paper, disturbance and disturbance.error(counts))
    observed = disturbance and disturbance.observed(counts)
    # Until it has a figure, the box stands in Poisson's card.
    if not (observed or are_people(counts)) and SETTINGS.read("observed", _people, None):
        observed = ask_observed()
    compared = models(epsilon, error, observed, calibrated=not paper)
    return Question(pair, price, compared, disturbance, not (observed or are_people(counts)))


def _pair(dataset: Dataset) -> tuple[int, int]:
    labels = dict(enumerate(dataset.data.timeline.labels))
    first, last = dataset.sample.pair if dataset.sample else (0, 1)
    # Dates need the sidebar's whole width.
    places = st.columns(2) if max(map(len, labels.values())) <= 7 else [st.container()] * 2
    with places[0]:
        about = "The snapshot that people leave."
        first = SETTINGS.pick(st.selectbox, "from", "From", labels, first, help=about)
    with places[1]:
        about = "The snapshot that people arrive in."
        return first, SETTINGS.pick(st.selectbox, "to", "To", labels, last, help=about)


def _error(data: Snapshots, paper: bool, added: float | None) -> float:
    # The paper's fit strays by a few times the error's square, so its errors are near this root.
    root = math.sqrt(data.counts.mean())
    calibrated, start = error_setting(data)
    stops = log_steps(min(root / 100, start / 10), max(10 * root, calibrated.high))
    usual = max(
        (stop for stop in stops if stop <= (root / 4 if paper else start)), default=stops[0]
    )
    if added and not paper:
        usual = float(f"{added:.2g}")
    return SETTINGS.slide(
        "error",
        f"Gaussian error, {escape_markdown(data.unit)}",
        sorted({*stops, usual}),
        usual,
        help="The standard deviation that the Gaussian model expects of each count: the paper's "
        "σ·√F for a total of F. It starts at that of any noise that you add.",
    )


def ask_observed() -> float | None:
    """How many the Poisson model is told were observed, where the counts do not tell."""
    return SETTINGS.enter(
        st.number_input,
        "observed",
        PEOPLE_OBSERVED.label,
        _people,
        None,
        # Only a box that starts empty can be emptied again.
        value=None,
        min_value=float(PEOPLE_OBSERVED.low),
        step=1000.0,
        format="%.12g",
        placeholder="Such as 50000",
        help=PEOPLE_OBSERVED.help,
    )


def _people(text: str) -> float | None:
    if text == "None":
        return None
    if not PEOPLE_OBSERVED.low <= (people := PEOPLE_OBSERVED.parse(text)) < math.inf:
        raise InputError(f"It must be {PEOPLE_OBSERVED.low} or more.")
    return people


def _disturbance() -> Disturbance | None:
    kind = SETTINGS.pick(
        st.segmented_control,
        "noise",
        "Add noise to the data",
        _NOISES,
        "none",
        required=True,
        width="stretch",
        help="Disturbs both snapshots at random, to show how far each model's answer moves. "
        "Gaussian noise is as large in every cell. Poisson noise is that of a small sample, and "
        "grows with the count. Both noise models are told its size.",
    )
    if kind == "none":
        return None
    about = "The noise's standard deviation in an average cell, as a share of that cell's count."
    size = SETTINGS.pick(st.select_slider, "amount", "Amount", _NOISE_SIZES, 0.1, help=about)
    about = "The same seed gives the same noise. Press + to draw it anew."
    return Disturbance(kind, size, SETTINGS.whole("seed", "Seed", range(1, 1000), help=about))
