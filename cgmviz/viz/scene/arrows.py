"""The flows that a panel draws as arrows, for each of its intervals."""

from typing import Any

import numpy as np

from cgmviz import progress
from cgmviz.arrays import Floats
from cgmviz.methods.flows import Flows
from cgmviz.methods.result import Interpolation
from cgmviz.viz.labels import trips_label
from cgmviz.viz.scene.colours import negligible
from cgmviz.viz.scene.panel import Panel
from cgmviz.viz.task import Task

_LARGEST = 60
_PER_CELL = 12
# A flow below this share of the largest beside it would be drawn far wider than it is.
_VISIBLE = 0.01


class Arrows(Task):
    """The largest flows of a solved panel, or with `cell` those out of and into that cell.

    `intervals` holds what the player needs for each interval, ready for JSON.
    """

    def __init__(self, panel: Panel, cell: int | None = None) -> None:
        super().__init__()
        self.panel = panel
        self.cell = cell
        self.intervals: list[dict[str, Any]] = []

    def solve(self) -> None:
        results, least = self.panel.results, negligible(self.panel.span.data.counts)
        for index in range(len(self.intervals), len(results)):
            with progress.part(index, len(results)):
                if self.cell is None:
                    self.intervals.append(_overall(results[index], least))
                else:
                    self.intervals.append(_of_cell(results[index], self.cell, least))
        self.done = True


def _overall(result: Interpolation, least: float) -> dict[str, Any]:
    with progress.part(0, 2):
        largest = _listed(result.flows(_LARGEST), least)
    with progress.part(1, 2):
        return {"largest": largest, "trips": trips_label(result.trips(), result.pair.space)}


def _of_cell(result: Interpolation, cell: int, least: float) -> dict[str, Any]:
    leaving, arriving = result.outflow(cell), result.inflow(cell)
    stay = float(leaving[cell])
    leaving[cell] = arriving[cell] = 0
    goals, sources = _largest(leaving), _largest(arriving)
    totals = {"stay": stay, "leave": float(leaving.sum()), "arrive": float(arriving.sum())}
    return {
        "cell": result.pair.space.ids[cell],
        **{name: total * (total > least) for name, total in totals.items()},
        "outward": _listed(Flows(np.full_like(goals, cell), goals, leaving[goals]), least),
        "inward": _listed(Flows(sources, np.full_like(sources, cell), arriving[sources]), least),
    }


def _largest(counts: Floats) -> np.ndarray:
    return np.argsort(-counts)[:_PER_CELL]


def _listed(flows: Flows, least: float) -> dict[str, list[float]]:
    shown = flows.counts > max(least, _VISIBLE * flows.counts.max(initial=0))
    return {name: values[shown].tolist() for name, values in flows._asdict().items()}
