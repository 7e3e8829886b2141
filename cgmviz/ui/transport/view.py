"""Solves the four models, and lays out their distances and one of their plans."""

from dataclasses import dataclass

import numpy as np
import streamlit as st

import cgmviz as cg
from cgmviz.arrays import Floats
from cgmviz.evaluation.metrics import misplaced_share
from cgmviz.methods.transport import Transport
from cgmviz.paths import ASSETS
from cgmviz.text import escape_markdown
from cgmviz.ui.charts import is_dark, show_chart
from cgmviz.ui.datasets import choose_dataset
from cgmviz.ui.page import explained
from cgmviz.ui.transport.controls import SETTINGS, Question, ask
from cgmviz.ui.transport.figures import fit_figure, group_size, matrix_figure
from cgmviz.ui.transport.study import Model, mean_trip, plan_csv, strongest
from cgmviz.ui.waiting import remembered
from cgmviz.viz.colours import fit_scale
from cgmviz.viz.labels import length_label
from cgmviz.viz.maps import LEGEND_HEIGHT, Panel, map_figure, number

_ARCS = 50
_HEIGHT = 320
_VALUE = (
    "The distance is the least that the plan can cost a person: travel, plus ε times the plan's "
    "negative entropy, plus any penalty for missing the counts. The entropy can take it below 0, "
    "so compare it within a model, and compare models by their mean trip."
)


@dataclass(frozen=True, eq=False)
class _Answer:
    """A model's result for the counts on show and, if noise was added, for the clean ones."""

    result: Transport
    clean: Transport | None


def show_transport() -> None:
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
            answers[key] = _Answer(_solve(data, counts, question.price, model), before)
            _card(model, answers[key], counts, data)
    st.caption(_reading(question, answers, clipped))
    if answers:
        _details(question, answers, counts, data)
    st.caption(f"Flows are inferred, not observed. {escape_markdown(dataset.credit)}")


def _solve(data: cg.Snapshots, counts: Floats, price: float, model: Model) -> Transport:
    def solve() -> Transport:
        cost = price * data.space.distances()
        return cg.transport(counts[0], counts[1], cost, model.epsilon, model.noise)

    key = (data.fingerprint, counts.tobytes(), price, model.epsilon, repr(model.noise))
    return remembered(key, f"Solving {model.name}", solve)


def _card(model: Model, answer: _Answer, counts: Floats, data: cg.Snapshots) -> None:
    result, clean, space = answer.result, answer.clean, data.space
    st.metric(
        f"**{model.name}** distance",
        f"{result.value:,.3f}",
        f"{result.value - clean.value:+,.3f}" if clean else None,
        delta_color="off",
        help=f"{model.about} {_VALUE}",
    )
    plan = result.plan()
    trip = round(mean_trip(plan, space.distances()), 3) * space.cell_width
    lines = [
        f"Mean trip **{length_label(trip, space)}**",
        f"Fitted total **{plan.sum() / counts.sum(axis=1).mean():,.1%}**",
    ]
    if clean:
        moved = misplaced_share(plan, clean.plan())
        lines.append(f"Rerouted **{moved:.1%}**")
    st.markdown("  \n".join(lines))
    if clean:
        st.progress(moved)


def _reading(question: Question, answers: dict[str, _Answer], clipped: int) -> str:
    """How to read the cards."""
    text = "The mean trip counts those who stay. The fitted total is a share of the observed one. "
    if question.pair[0] == question.pair[1]:
        text += "**From and To are the same snapshot:** choose another to see movement. "
    moving = {key: _moving(answer.result.plan()) for key, answer in answers.items()}
    for key, share in moving.items():
        if share < 0.01 * moving.get("exact", 0):
            text += (
                f"{question.models[key].name} would rather doubt the counts than pay for travel: "
                "lower the cost to see it move. "
            )
    if question.disturbance is None:
        return text + "Add noise in the sidebar to see how far each answer moves."
    text += (
        "The small number is how far the noise moved the distance, and the bar is the share of "
        "people whom it put on another route. "
    )
    if clipped:
        text += f"Noise took {clipped:,} of the counts below 0; they were set to 0."
    return text


def _moving(plan: Floats) -> float:
    return float(max(1 - np.trace(plan) / plan.sum(), 0))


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
    row.download_button(
        "Download",
        lambda: plan_csv(result.plan(), data.space),
        f"plan-{key}.csv",
        "text/csv",
        on_click="ignore",
        icon=":material/download:",
        help="This plan as a CSV file: a row for each route with over 1e-8 of the total.",
    )
    labels = [data.timeline.labels[snapshot] for snapshot in question.pair]
    with st.container(horizontal=True, gap="medium", key="transport-charts"):
        with st.container(gap="xxsmall"):
            _map(result.plan(), counts, data, dark)
        with st.container(gap="xxsmall"):
            _matrix(result.plan(), data, dark)
        with st.container(gap="xxsmall"):
            _fit(result, question.models[key], counts, labels, data)


def _map(plan: Floats, counts: Floats, data: cg.Snapshots, dark: bool) -> None:
    st.subheader("Largest moves", anchor=False)
    flows, change = strongest(plan, _ARCS), counts[1] - counts[0]
    scale = fit_scale(change, f"Observed change, {data.unit}", signed=True, log=False)
    figure = map_figure(
        data.space, [Panel(change, "", flows)], scale, dark=dark, row_height=_HEIGHT
    )
    show_chart(figure, key="transport-map", alt="The plan's largest moves, as arrows on the map")
    if len(flows.counts):
        widest = f"{number(flows.counts[0])} {escape_markdown(data.unit)}"
        text = f"{_moving(plan):.1%} change cell. The widest arrow is {widest}."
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
    fitted = np.array(result.fitted)
    figure = fit_figure(counts, fitted, data.space, labels, data.unit, _HEIGHT + LEGEND_HEIGHT)
    show_chart(figure, key="transport-fit", alt="Each cell's observed and fitted counts")
    if model.noise is None:
        text = "With no noise model the plan meets every cell's share exactly."
    else:
        missed = np.abs(fitted - counts).sum() / counts.sum()
        text = f"The fit is off the counts by {missed:.1%} of their total."
    st.caption(escape_markdown(" ".join([text, *result.notes])))
