"""Step 1: a cost, a plan, and what ε does."""

from typing import Any

import numpy as np

import cgmviz as cg
from cgmviz.ui.learn.figures import add_ends, ink, label_table, panels, ribbons, table
from cgmviz.ui.learn.step import SETTINGS, Scene, Step
from cgmviz.viz.style import MUTED, translucent

A = np.array([10.0, 30, 35, 15, 10, 0, 0, 0])
B = np.array([0.0, 0, 5, 10, 15, 20, 35, 15])
EPSILONS = (0, 0.5, 1, 2, 5, 10, 30, 100)


def controls() -> dict[str, Any]:
    about = "The reward for spreading people over many routes. At 0 only the cost counts."
    return {"epsilon": SETTINGS.slide("epsilon", "Blur ε", EPSILONS, 0, help=about)}


def scene(epsilon: float, dark: bool) -> Scene:
    cost = cg.Space.grid(1, len(A)).distances() ** 2
    cheapest, plan = (cg.transport(A, B, cost, epsilon=value).plan() for value in (0, epsilon))
    titles = ["Who goes where", "Cost C: distance squared", "Plan T: people on each route"]
    figure = panels(titles, 1, 3, 430, dark, horizontal_spacing=0.08)
    labels: dict[str, Any] = {"texttemplate": "%{customdata:.0f}", "textposition": "outside"}
    add_ends(figure, A, B, 1.25 * A.max(), constraintext="none", cliponaxis=False, **labels)
    figure.add_trace(ribbons(plan, A.max()), 1, 1)
    greys = [translucent(MUTED, 0.05), translucent(MUTED, 0.6)]
    font = {"color": ink(dark)}
    hover = "Cell %{y} to cell %{x}: %{z:.1~f}"
    prices = table(cost, cost.max(), dark, hover, colorscale=greys, textfont=font)
    figure.add_trace(prices.update(texttemplate="%{z:.0f}"), 1, 2)
    figure.add_trace(table(plan, cheapest.max(), dark, hover + " people"), 1, 3)
    label_table(figure, 1, 2)
    label_table(figure, 1, 3)

    least, paid = (np.sum(cost * moves) / A.sum() for moves in (cheapest, plan))
    fewest, routes = ((moves >= 0.5).sum() for moves in (cheapest, plan))
    if epsilon == 0:
        notice = (
            f"The cheapest plan costs **{least:.2f}** a person and uses only **{fewest} routes**, "
            "none of which cross; raise ε to blur it."
        )
    else:
        notice = (
            f"At ε = {epsilon:g} the same people spread over **{routes} routes** instead of "
            f"{fewest}, and pay for it: **{paid:.2f}** a person instead of {least:.2f}."
        )
    return Scene(figure, notice)


STEP = Step(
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
)
