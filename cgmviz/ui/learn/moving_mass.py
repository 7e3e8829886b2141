"""A cost, a plan, and what ε does."""

from functools import cache
from typing import Any

import numpy as np

import cgmviz as cg
from cgmviz.arrays import Floats
from cgmviz.evaluation.metrics import misplaced_share
from cgmviz.methods.pair import Pair
from cgmviz.methods.transport.displacement import StraightLines
from cgmviz.ui.learn.exercise import Exercise, Outcome
from cgmviz.ui.learn.figures import add_ends, chart, ink, moves_chart, ribbons, table
from cgmviz.ui.learn.film import Film, Worked, numbered_line
from cgmviz.ui.learn.step import SETTINGS, Exhibit, LessonStep
from cgmviz.viz.labels import percent
from cgmviz.viz.plotly.style import MUTED, translucent

A = np.array([10.0, 30, 35, 15, 10, 0, 0, 0])
B = np.array([0.0, 0, 5, 10, 15, 20, 35, 15])
EPSILONS = (0, 0.5, 1, 2, 5, 10, 30, 100)

_SPACE = numbered_line(len(A))
_COST = _SPACE.distances() ** 2


def controls() -> dict[str, Any]:
    about = "The reward for spreading people over many routes. At 0 only the cost counts."
    return {"epsilon": SETTINGS.slide("epsilon", "Blur ε", EPSILONS, 0, help=about)}


@cache
def _plan(epsilon: float) -> Floats:
    return cg.transport(A, B, _COST, epsilon=epsilon).plan()


@cache
def _film(epsilon: float) -> Film:
    plan = _plan(epsilon) / A.sum()
    routes = np.nonzero(plan)
    lines = StraightLines(Pair(A, B, _SPACE), routes[0], routes[1], plan[routes])
    walk = Worked(lines, colour=cg.Displacement.colour)
    about = "each goes straight along a route of the plan"
    return Film.of((A, B), _SPACE, {"The plan, played": walk}, 250, journeys=about)


def scene(epsilon: float, dark: bool) -> Exhibit:
    cost, cheapest, plan = _COST, _plan(0), _plan(epsilon)
    who = chart("Who goes where", dark)
    labels: dict[str, Any] = {"texttemplate": "%{customdata:.0f}", "textposition": "outside"}
    add_ends(who, A, B, 1.5 * A.max(), constraintext="none", cliponaxis=False, **labels)
    who.add_trace(ribbons(plan, A.max()))
    greys = [translucent(MUTED, 0.05), translucent(MUTED, 0.6)]
    hover = "Cell %{y} to cell %{x}: %{z:.1~f}"
    prices = table(cost, cost.max(), dark, hover, colorscale=greys, textfont={"color": ink(dark)})
    people = table(plan, cheapest.max(), dark, hover + " people")
    figures = [
        who,
        moves_chart("Cost C: distance squared", prices.update(texttemplate="%{z:.0f}"), dark),
        moves_chart("Plan T: people on each route", people, dark),
    ]

    return Exhibit(_notice(epsilon), figures, _film(epsilon))


def _notice(epsilon: float) -> str:
    cheapest, plan = _plan(0), _plan(epsilon)
    least, paid = (np.sum(_COST * moves) / A.sum() for moves in (cheapest, plan))
    fewest, routes = ((moves >= 0.5).sum() for moves in (cheapest, plan))
    if epsilon == 0:
        return (
            f"The cheapest plan costs **{least:.2f}** a person and uses only **{fewest} routes**, "
            "none of which cross; raise ε to blur it."
        )
    spread = f"spread over **{routes} routes** instead of {fewest}"
    if routes <= fewest:
        rerouted = percent(misplaced_share(plan, cheapest))
        spread = f"still fill **{routes} routes**, but {rerouted} of them take a dearer one"
    return (
        f"At ε = {epsilon:g} the same people {spread}, and pay for it: **{paid:.2f}** a person "
        f"instead of {least:.2f}."
    )


def _run() -> Outcome:
    sent = _plan(EPSILONS[-1])[0]
    near, full, far = offered = sent[[2, 6, 7]]
    evidence = f"The plan sends {near:.1f} to cell 3, {full:.1f} to cell 7 and {far:.1f} to cell 8."
    return Outcome(sent.max() - offered, evidence, {"epsilon": EPSILONS[-1]})


EXERCISE = Exercise(
    f"At ε = {EPSILONS[-1]}, which cell gets the most of the {A[0]:.0f} people from cell 1?",
    {
        "Cell 3, the nearest with room": "Nearness decides while ε is small beside the costs. "
        "This ε is larger than any of them, so the cost hardly counts.",
        "Cell 7, the fullest at the end": "As ε grows, every cell shares its people out in "
        "proportion to the second count.",
        "Cell 8, the farthest": "ε does not reward long trips. It rewards spreading out, and the "
        "second count limits how many each cell can take.",
    },
    _run,
)

STEP = LessonStep(
    tab="Moving mass",
    title="Optimal transport is the cheapest way to move a crowd",
    intro=(
        "We count 100 people twice, but do not see who went where. A **plan** is a guess at that. "
        "Optimal transport (OT) picks the plan that costs least."
    ),
    formulas=(
        r"\min_{T \ge 0}\ \sum_{ij} C_{ij} T_{ij} + \varepsilon \sum_{ij} T_{ij} \log T_{ij}",
        r"\text{with}\quad \sum_j T_{ij} = a_i,\quad \sum_i T_{ij} = b_j",
    ),
    symbols=(
        "$T_{ij}$ people go from cell $i$ to cell $j$ and pay $C_{ij}$ each. With ε > 0 the "
        "answer is called the Sinkhorn plan. Routes with under half a person are not drawn or "
        "counted. Paper, section 2.1."
    ),
    controls=controls,
    scene=scene,
    exercise=EXERCISE,
)
