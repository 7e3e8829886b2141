"""The work behind the page, in pieces that run in the background and are remembered."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from cgmviz.arrays import Floats
from cgmviz.evaluation.holdout import Estimate, estimate, score
from cgmviz.evaluation.metrics import excess
from cgmviz.methods.base import Method
from cgmviz.model import Snapshots
from cgmviz.viz.labels import method_label
from cgmviz.viz.task import Task


@dataclass(frozen=True, eq=False)
class Holdout:
    """The snapshots of `data` at the positions `hidden`, each estimated from `gap` away."""

    data: Snapshots
    gap: int
    hidden: tuple[int, ...]

    def key(self, method: Method) -> tuple[object, ...]:
        return ("scoring", self.data.fingerprint, self.gap, self.hidden, method)


class Scoring(Task):
    """One method's estimates of the hidden snapshots, by position, and then their `scores`."""

    def __init__(self, holdout: Holdout, method: Method) -> None:
        super().__init__()
        self.holdout, self.method, self.name = holdout, method, method_label(method)
        self.estimates: dict[int, Estimate] = {}
        self.scores = pd.DataFrame()

    def solve(self) -> None:
        data, gap = self.holdout.data, self.holdout.gap
        if missing := [h for h in self.holdout.hidden if h not in self.estimates]:
            for found in estimate(data, {self.name: self.method}, gap, hidden=missing):
                self.estimates[found.hidden] = found
        self.scores = score(data, self.estimates.values(), [self.name])
        self.done = True

    def errors(self, position: int | None) -> Floats:
        """Each cell's estimate less its truth, at the true total. With None, the mean size."""
        if position is None:
            return np.asarray(np.mean([np.abs(self.errors(h)) for h in self.estimates], axis=0))
        truth = self.holdout.data.counts[position]
        return np.asarray(excess(self.estimates[position].counts, truth) * truth.sum())


def all_scores(scorings: Iterable[Scoring]) -> pd.DataFrame:
    """The table that `evaluate` would give for these methods."""
    return pd.concat([scoring.scores for scoring in scorings], ignore_index=True)


class Planning(Task):
    """One account of who goes where. `plan` stays None for a method that has no flows."""

    def __init__(self, name: str, colour: str, work: Callable[[], Floats | None]) -> None:
        super().__init__()
        self.name, self.colour, self._work = name, colour, work
        self.plan: Floats | None = None

    def solve(self) -> None:
        self.plan = self._work()
        self.done = True
