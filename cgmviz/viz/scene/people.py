"""The dots of a panel, and how many people one of them stands for."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from cgmviz import progress
from cgmviz.arrays import Floats, Ints
from cgmviz.methods.result import Interpolation
from cgmviz.viz.scene.colours import negligible, next_round
from cgmviz.viz.scene.dots import Dots
from cgmviz.viz.scene.fades import fades
from cgmviz.viz.scene.journeys import journeys
from cgmviz.viz.scene.panel import Panel
from cgmviz.viz.span import Span
from cgmviz.viz.task import Task

# Enough to show a crowd's shape, and few enough to leave its cells in view.
_DOTS_PER_CELL, _FEWEST, _MOST = 2.5, 600, 2_500
_MORE_IF_SHORT = 3
# The cells that count are the fullest, which together hold this share of a snapshot.
_CROWD = 0.95
# For a long series, this bounds the time to sample and the bytes to send.
_MOST_IN_ALL = 40_000
# Those of a few cells all pass through one spot.
_FEWEST_PICKED = 150


class People(Task):
    """The people who move in a panel, or with `cells` those who leave them or reach them.

    It takes the intervals and frames that are there so far, and `whole` says whether that is all
    it needs.
    """

    def __init__(self, panel: Panel, cells: Ints | None = None) -> None:
        super().__init__()
        self.panel_key = panel.key
        self.cells = cells
        self.whole = panel.ready_for_dots
        self._solved = sorted(panel.solved.items())
        self.dots: list[Dots] = []
        self._panel: Panel | None = panel
        self._sampled: list[list[Dots]] = []

    def solve(self) -> None:
        if (panel := self._panel) is None:
            return
        span, count = panel.span, self._count(panel.span)
        if panel.has_paths:
            for done in range(len(self._sampled), len(self._solved)):
                with progress.part(done, len(self._solved)):
                    self._sampled.append(self._journeys(span, *self._solved[done], count))
            found = [dots for interval in self._sampled for dots in interval]
        else:
            cells = np.arange(span.data.space.size) if self.cells is None else self.cells
            found = [fades(span, dict(panel.frames), cells, count, np.random.default_rng(0))]
        rounding = negligible(span.data.counts)
        found = [dots for dots in found if len(dots) and dots.people > rounding]
        # A quiet interval needs fewer dots than the busiest.
        finest = max((dots.people / len(dots) for dots in found), default=1)
        needed = [min(int(dots.people / finest) + 1, len(dots)) for dots in found]
        self.dots = [dots.only(np.arange(kept)) for dots, kept in zip(found, needed, strict=True)]
        # A cache would count the panel's memory a second time.
        self._panel, self._solved, self._sampled = None, [], []
        self.done = True

    def _count(self, span: Span) -> int:
        if self.cells is not None:
            return int(min(_FEWEST_PICKED * np.sqrt(len(self.cells)), _FEWEST))
        held = np.cumsum(-np.sort(-span.data.counts[[span.first, span.last]]), axis=1)
        crowded = (held < _CROWD * held[:, -1:]).sum(axis=1).max()
        return int(np.clip(_DOTS_PER_CELL * crowded, _FEWEST, _MOST))

    def _journeys(self, span: Span, index: int, result: Interpolation, most: int) -> list[Dots]:
        # Where trips are short, few are on their way at any one time.
        most = int(most * min(result.duration**-0.5, _MORE_IF_SHORT))
        count = max(min(most, _MOST_IN_ALL // len(span.intervals)), 1)
        random = np.random.default_rng(index)
        if self.cells is None:
            return [journeys(span, index, result.paths(count, index, moving=True), random)]
        found = []
        for way, end in enumerate(("origins", "destinations")):
            paths = result.paths(count, index, moving=True, **{end: self.cells})
            dots = journeys(span, index, paths, random)
            # Those who only move within the cells are no part of it.
            crossing = dots.crossing(self.cells)[way]
            share = crossing.sum() / max(len(dots), 1)
            found.append(replace(dots.only(crossing), people=float(dots.people * share)))
        return found


def people_per_dot(shown: Iterable[People], counts: Floats) -> float | None:
    """The least round number for which every panel has dots enough, or None if nobody moves."""
    tasks = [people for people in shown if people.dots]
    if not tasks:
        return None
    least = next_round(max(dots.people / len(dots) for people in tasks for dots in people.dots))
    # Where people are counted whole, so is a dot.
    return float(np.ceil(least)) if (counts == np.rint(counts)).all() else least
