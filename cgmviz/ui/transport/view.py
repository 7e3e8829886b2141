"""Solves the four models, and lays out the travel they imply and one of their plans."""

from dataclasses import dataclass, replace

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
from cgmviz.ui.transport.controls import SETTINGS, Question, ask, ask_observed, open_on_example
from cgmviz.ui.transport.figures import fit_figure, group_size, matrix_figure
from cgmviz.ui.transport.sentences import contrast, percent, points, small_number
from cgmviz.ui.transport.study import Model, plan_csv, strongest
from cgmviz.ui.wording import spoken
from cgmviz.ui.work import result_of
from cgmviz.viz.labels import length_label, number_label
from cgmviz.viz.plotly.maps import LEGEND_HEIGHT, CellMap, map_figure, number
from cgmviz.viz.scene.colours import fit_scale

_VISITED = "transport.visited"
_ARCS = 50
_HEIGHT = 320
# A smaller misfit is the solver's rounding.
_NO_MISFIT = 1e-9
_CLOSED = (
    "These four models keep everyone on the map, so this page leaves out those who enter and "
    "leave, and compares the snapshots as shares. The CTMC in Explore and Flows takes them."
)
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
    clean: "_Answer | None" = None


def show_transport() -> None:
    unasked = not st.query_params and _VISITED not in st.session_state
    st.session_state[_VISITED] = True
    dataset = choose_dataset(start_cells=500, max_cells=1_500)
    if dataset is None:
        return
    if unasked:
        open_on_example(dataset)
    with st.sidebar:
        question = ask(dataset)
    data = dataset.data
    clean = data.counts[list(question.pair)]
    if not clean.any(axis=1).all():
        raise cg.InputError(
            "A plan needs people at both ends. Choose snapshots that are not empty."
        )
    counts, clipped = question.disturbance.apply(clean) if question.disturbance else (clean, 0)
    if not counts.any(axis=1).all():
        raise cg.InputError("The noise left a snapshot empty. Add less, or try another seed.")
    answers = {}
    st.html(ASSETS / "transport.css")
    sentence = st.empty()
    cards = st.container(horizontal=True, key="transport-cards")
    for key, model in question.models.items():
        with cards.container(border=True, height="stretch", gap="xxsmall"), explained():
            if key == "poisson" and question.lacks_total:
                st.markdown(f"**{model.name}**")
                st.caption("These counts are shares or averages, so it needs one more figure.")
                ask_observed()
                continue
            answer = _solve(f"Solving {model.name}", data.space, counts, question.price, model)
            if question.disturbance:
                label = f"Solving {model.name} for the clean counts"
                answer = replace(
                    answer, clean=_solve(label, data.space, clean, question.price, model)
                )
            answers[key] = answer
            _card(model, answer, data.space)
    moving = {key: answer.trips.moving for key, answer in answers.items()}
    before = {key: answer.clean.trips.moving for key, answer in answers.items() if answer.clean}
    labels = [escape_markdown(data.timeline.labels[snapshot]) for snapshot in question.pair]
    sentence.markdown(contrast(labels, moving, before))
    if data.space.network.outside:
        st.info(_CLOSED, icon=":material/info:")
    st.caption(_reading(question, answers, clipped))
    if answers:
        _details(question, answers, counts, data)
    st.caption(f"Flows are inferred, not observed. {escape_markdown(dataset.credit)}")
    show_downloads()


def _solve(label: str, space: cg.Space, counts: Floats, price: float, model: Model) -> _Answer:
    def solve() -> _Answer:
        if model.noise is None:
            space.network.require_ways(*counts)
        cost = price * space.travel_distances()
        result = cg.transport(counts[0], counts[1], cost, model.epsilon, model.noise)
        return _Answer(result, Trips.in_plan(result.plan(), space))

    return result_of(label, (space.fingerprint, counts.tobytes(), price, model), solve)


def _card(model: Model, answer: _Answer, space: cg.Space) -> None:
    result, trips, clean = answer.result, answer.trips, answer.clean
    st.metric(
        model.name,
        f"{percent(trips.moving)} move",
        points(trips.moving - clean.trips.moving) if clean else None,
        delta_color="off",
        delta_arrow="off",
        help=f"{model.about}\n\n{_OBJECTIVE}" + f"\n\n{_MISFIT}" * bool(model.noise),
    )
    length = length_label(float(f"{trips.mean_trip:.3g}"), space)
    lines = [f"Mean trip **{length}**" if trips.moving else "No trips"]
    if result.misfit is None:
        lines.append("Meets the counts")
    elif any(note.startswith(POOR_FIT) for note in result.notes):
        lines.append(f":orange[Misfit **{number_label(result.misfit, 2)}**: a poor fit]")
    elif result.misfit < _NO_MISFIT:
        lines.append("Keeps the counts as they are")
    else:
        lines.append(f"Misfit **{small_number(result.misfit)}**")
    lines.append(f":gray[Objective {result.value:z,.3f}]".replace("-", "−"))
    if clean:
        moved = misplaced_share(result.plan(), clean.result.plan())
        lines.append(f"Rerouted **{moved:.1%}**")
    st.markdown("  \n".join(lines))


def _reading(question: Question, answers: dict[str, _Answer], clipped: int) -> str:
    """How to read the cards."""
    text = "To move is to end in another cell, and the mean trip is that of those who do. "
    if any(round(answer.result.value, 3) < 0 for answer in answers.values()):
        text += "An objective is below 0 where the reward for spreading out exceeds the costs. "
    if question.pair[0] == question.pair[1]:
        text += "**From and To are the same snapshot:** choose another to see movement. "
    if question.disturbance is None:
        return text + "Add noise in the sidebar to see how far each answer moves."
    text += "“Rerouted” is the share of people whom the added noise gave another start or end. "
    if clipped:
        text += f"Noise took {clipped:,} of the counts below 0; they were set to 0."
    return text


def _details(
    question: Question, answers: dict[str, _Answer], counts: Floats, data: cg.Snapshots
) -> None:
    names = {key: model.name.removesuffix(" noise") for key, model in question.models.items()}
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
            help="This plan as a CSV file: a row for each route with over 1e-8 of the total. "
            "Survey takes it as a trip table.",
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
        text = f"{percent(answer.trips.moving)} change cell. The widest arrow is {widest}."
        text += " An arrow joins a trip's ends, and is not its way." * (
            not data.space.network.plain
        )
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
    st.caption(escape_markdown(spoken(" ".join([text, *result.notes, *scaling]))))
