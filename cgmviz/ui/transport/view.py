"""Solves the four models, and lays out the travel they imply and one of their plans."""

from dataclasses import dataclass

import numpy as np
import streamlit as st

import cgmviz as cg
from cgmviz.arrays import Floats
from cgmviz.evaluation.metrics import misplaced_share
from cgmviz.methods.fitting import POOR_FIT
from cgmviz.methods.flows import Trips
from cgmviz.methods.pair import totals_differ
from cgmviz.methods.transport.distance import Transport
from cgmviz.paths import ASSETS
from cgmviz.text import escape_markdown
from cgmviz.ui.charts import is_dark, show_chart
from cgmviz.ui.datasets import choose_dataset
from cgmviz.ui.downloads import download_button, show_downloads
from cgmviz.ui.page import explained
from cgmviz.ui.transport.controls import SETTINGS, Question, ask, settle_calibration
from cgmviz.ui.transport.figures import fit_figure, group_size, matrix_figure
from cgmviz.ui.transport.study import Model, plan_csv, strongest
from cgmviz.ui.waiting import remembered
from cgmviz.viz.labels import length_label, number_label
from cgmviz.viz.plotly.maps import LEGEND_HEIGHT, CellMap, map_figure, number
from cgmviz.viz.scene.colours import fit_scale

_ARCS = 50
_HEIGHT = 320
_MISFIT = (
    "Misfit is χ² per count: how far the plan's own counts are from the observed ones, measured "
    "in the error that the model expects. Up to about 1, that error explains it."
)
_OBJECTIVE = (
    "The objective is what the model minimises, per person: the cost of travel, less a reward for "
    "spreading over many routes, plus any penalty for missing the counts. It is no distance. The "
    "reward can take it below 0, so compare it only within one model."
)


@dataclass(frozen=True, eq=False)
class _Answer:
    """A model's result for the counts on show and, if noise was added, for the clean ones."""

    result: Transport
    trips: Trips
    clean: Transport | None


def show_transport() -> None:
    settle_calibration()
    dataset = choose_dataset(start_cells=500, max_cells=1_500)
    if dataset is None:
        return
    with st.sidebar:
        question = ask(dataset)
    data = dataset.data
    clean = data.counts[list(question.pair)]
    counts, clipped = question.disturbance.apply(clean) if question.disturbance else (clean, 0)
    if not counts.any(axis=1).all():
        raise cg.InputError("The noise left a snapshot empty. Add less, or try another seed.")
    answers = {}
    st.html(ASSETS / "transport.css")
    cards = st.container(horizontal=True, key="transport-cards")
    for key, model in question.models.items():
        with cards.container(border=True, height="stretch", gap="xxsmall"), explained():
            before = _solve(data, clean, question.price, model) if question.disturbance else None
            result = _solve(data, counts, question.price, model)
            answers[key] = _Answer(result, Trips.in_plan(result.plan(), data.space), before)
            _card(model, answers[key], data.space)
    st.caption(_reading(question, answers, clipped))
    if answers:
        _details(question, answers, counts, data)
    st.caption(f"Flows are inferred, not observed. {escape_markdown(dataset.credit)}")
    show_downloads()


def _solve(data: cg.Snapshots, counts: Floats, price: float, model: Model) -> Transport:
    def solve() -> Transport:
        cost = price * data.space.distances()
        return cg.transport(counts[0], counts[1], cost, model.epsilon, model.noise)

    key = (data.fingerprint, counts.tobytes(), price, model.epsilon, repr(model.noise))
    return remembered(key, f"Solving {model.name}", solve)


def _card(model: Model, answer: _Answer, space: cg.Space) -> None:
    result, trips, clean = answer.result, answer.trips, answer.clean
    st.metric(
        f"**{model.name}**",
        f"{_percent(trips.moving)} move",
        f"{100 * (trips.moving - Trips.in_plan(clean.plan(), space).moving):+.1f} points"
        if clean
        else None,
        delta_color="off",
        help=f"{model.about}\n\n{_OBJECTIVE}" + f"\n\n{_MISFIT}" * bool(model.noise),
    )
    length = length_label(float(f"{trips.mean_trip:.3g}"), space)
    lines = [f"Mean trip **{length}**" if trips.moving else "No trips"]
    if result.misfit is None:
        lines.append("Meets the counts")
    elif any(note.startswith(POOR_FIT) for note in result.notes):
        lines.append(f":orange[Misfit **{number_label(result.misfit, 2)}**: a poor fit]")
    else:
        lines.append(f"Misfit **{number_label(round(result.misfit, 2), 2)}**")
    lines.append(f":gray[Objective {result.value:,.3f}]")
    if clean:
        moved = misplaced_share(result.plan(), clean.plan())
        lines.append(f"Rerouted **{moved:.1%}**")
    st.markdown("  \n".join(lines))
    if clean:
        st.progress(moved)


def _percent(share: float) -> str:
    return "under 0.1%" if 0 < share < 0.001 else f"{share:.1%}"


def _reading(question: Question, answers: dict[str, _Answer], clipped: int) -> str:
    """How to read the cards."""
    text = "To move is to end in another cell, and the mean trip is that of those who do. "
    if any(answer.result.value < 0 for answer in answers.values()):
        text += "An objective is below 0 where the reward for spreading out exceeds the costs. "
    fitted = [answer.result for key, answer in answers.items() if question.models[key].noise]
    if any(result.misfit is not None and result.misfit < 0.005 for result in fitted):
        text += "A misfit of 0 means that the model found the counts better left as they are. "
    if question.pair[0] == question.pair[1]:
        text += "**From and To are the same snapshot:** choose another to see movement. "
    moving = {key: answer.trips.moving for key, answer in answers.items()}
    for key, share in moving.items():
        if share < 0.01 * moving.get("exact", 0):
            text += (
                f"{question.models[key].name} would rather doubt the counts than pay for travel: "
                "lower the cost to see it move. "
            )
    if question.disturbance is None:
        return text + "Add noise in the sidebar to see how far each answer moves."
    text += (
        "The small number is how far the noise changed the share who move, and the bar is the "
        "share of people whom it put on another route. "
    )
    if clipped:
        text += f"Noise took {clipped:,} of the counts below 0; they were set to 0."
    return text


def _details(
    question: Question, answers: dict[str, _Answer], counts: Floats, data: cg.Snapshots
) -> None:
    names = {key: model.name for key, model in question.models.items()}
    about = "Chooses the model whose plan the three charts show."
    row = st.container(
        horizontal=True, horizontal_alignment="distribute", vertical_alignment="bottom"
    )
    with row:
        key = SETTINGS.pick(
            st.segmented_control, "model", "Plan", names, "gaussian", required=True, help=about
        )
    if key not in answers:
        st.info(f"{names[key]} has no plan with these settings. Its card above says why.")
        return
    result, dark = answers[key].result, is_dark()
    with row:
        download_button(
            "Download",
            f"plan-{key}.csv",
            lambda: plan_csv(result.plan(), data.space).encode(),
            icon=":material/download:",
            help="This plan as a CSV file: a row for each route with over 1e-8 of the total.",
        )
    labels = [data.timeline.labels[snapshot] for snapshot in question.pair]
    with st.container(horizontal=True, gap="medium", key="transport-charts"):
        with st.container(gap="xxsmall"):
            _map(answers[key], counts, data, dark)
        with st.container(gap="xxsmall"):
            _matrix(result.plan(), data, dark)
        with st.container(gap="xxsmall"):
            _fit(result, question.models[key], counts, labels, data)


def _map(answer: _Answer, counts: Floats, data: cg.Snapshots, dark: bool) -> None:
    st.subheader("Largest moves", anchor=False)
    flows, change = strongest(answer.result.plan(), _ARCS), counts[1] - counts[0]
    scale = fit_scale(change, f"Observed change, {data.unit}", signed=True, log=False)
    figure = map_figure(data.space, CellMap(change, "", flows), scale, dark, _HEIGHT)
    show_chart(figure, key="transport-map", alt="The plan's largest moves, as arrows on the map")
    if len(flows.counts):
        widest = f"{number(flows.counts[0])} {escape_markdown(data.unit)}"
        text = f"{_percent(answer.trips.moving)} change cell. The widest arrow is {widest}."
    else:
        text = "Nobody changes cell."
    st.caption(text)


def _matrix(plan: Floats, data: cg.Snapshots, dark: bool) -> None:
    st.subheader("The whole plan", anchor=False)
    figure = matrix_figure(plan, data.space, data.unit, dark, _HEIGHT)
    show_chart(figure, key="transport-matrix", alt="The plan as a matrix")
    group = group_size(data.space.size)
    rows = "A row for each cell" if group == 1 else f"Each row sums {group} cells"
    st.caption(f"{rows}. Those who stay are on the diagonal.")


def _fit(
    result: Transport, model: Model, counts: Floats, labels: list[str], data: cg.Snapshots
) -> None:
    st.subheader("Observed against fitted", anchor=False)
    fitted, totals = np.array(result.fitted), counts.sum(axis=1)
    # A plan has one total, so one that fits shares would seem to miss both snapshots.
    rescaled = model.fits_shares and totals_differ(*totals.tolist())
    if rescaled:
        fitted *= (totals / totals.mean())[:, None]
    figure = fit_figure(counts, fitted, data.space, labels, data.unit, _HEIGHT + LEGEND_HEIGHT)
    show_chart(figure, key="transport-fit", alt="Each cell's observed and fitted counts")
    if model.noise is None:
        text = "With no noise model the plan meets every cell's share exactly."
    else:
        missed = np.abs(fitted - counts).sum() / counts.sum()
        text = f"The fit is off the counts by {missed:.1%} of their total."
    scaling = ["The chart scales the fit back to each snapshot's total."] * rescaled
    st.caption(escape_markdown(" ".join([text, *result.notes, *scaling])))
