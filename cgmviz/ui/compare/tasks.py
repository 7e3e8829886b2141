"""The work behind the page, in pieces that run in the background and are remembered."""

from bisect import bisect
from collections.abc import Callable, Iterable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from cgmviz.arrays import Floats
from cgmviz.evaluation.folds import folds
from cgmviz.evaluation.holdout import Estimate, estimate, score
from cgmviz.evaluation.metrics import against_observed, excess
from cgmviz.lazy import cached_property
from cgmviz.methods.base import Method
from cgmviz.model import Snapshots
from cgmviz.viz.labels import method_label
from cgmviz.viz.task import Task


@dataclass(frozen=True, eq=False)
class Holdout:
    """The snapshots of `data` at the positions `hidden`, tested as `evaluate` has it."""

    data: Snapshots
    gap: int
    hidden: tuple[int, ...]
    outage: int | None = None

    @cached_property
    def visible(self) -> Snapshots:
        """One of the series that a method sees. Its settings are per interval of this."""
        return self.data if self.outage else self.data.select(slice(None, None, 2 * self.gap))

    def key(self, method: Method, level: float | None = None) -> tuple[object, ...]:
        return ("scoring", self.data.fingerprint, self.gap, self.outage, self.hidden, method, level)

    def brackets(self) -> list[tuple[int, int]]:
        """The visible snapshots on either side of each hidden one, or of each outage."""
        splits = folds(self.data, self.gap, self.outage, self.hidden)
        places = ((seen, bisect(seen, h)) for seen, hidden in splits for h in hidden)
        return sorted({(seen[place - 1], seen[place]) for seen, place in places})


class Scoring(Task):
    """One method's estimates of the hidden snapshots, by position, and then their `scores`.

    With a `level` the estimates have bands.
    """

    def __init__(self, holdout: Holdout, method: Method, level: float | None = None) -> None:
        super().__init__()
        self.holdout, self.method, self.level = holdout, method, level
        self.name = method_label(method, holdout.data.space, holdout.visible.timeline)
        self.estimates: dict[int, Estimate] = {}
        self.scores = pd.DataFrame()

    def solve(self) -> None:
        test, methods = self.holdout, {self.name: self.method}
        if left := [h for h in test.hidden if h not in self.estimates]:
            for found in estimate(
                test.data, methods, test.gap, outage=test.outage, hidden=left, level=self.level
            ):
                self.estimates[found.hidden] = found
        self.scores = score(test.data, self.estimates.values(), [self.name])
        self.done = True

    def errors(self, position: int | None) -> Floats:
        """Each cell's estimate less its truth, at the true total. With None, the mean size."""
        if position is None:
            return np.asarray(np.mean([np.abs(self.errors(h)) for h in self.estimates], axis=0))
        counts, truth = against_observed(
            self.estimates[position].counts, self.holdout.data, position
        )
        return np.asarray(excess(counts, truth) * truth.sum())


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
