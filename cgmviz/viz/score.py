"""How near an estimate is to hidden snapshots."""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from cgmviz.arrays import Floats
from cgmviz.evaluation.metrics import FAR_OFF, misplaced_share, total_error
from cgmviz.viz.labels import error_label, percent


class Score(NamedTuple):
    """The share put in the wrong cell, and the error of the total as a share of the true one."""

    misplaced: float
    total_error: float

    @classmethod
    def of(cls, estimate: Floats, truth: Floats) -> Score:
        return cls(misplaced_share(estimate, truth), total_error(estimate, truth))

    @classmethod
    def mean(cls, scores: Iterable[Score]) -> Score:
        return cls(*np.mean(list(scores), axis=0).tolist())

    @property
    def far_off(self) -> bool:
        """Whether the total is so wrong that the share misplaced would flatter the estimate."""
        return self.total_error > FAR_OFF

    @property
    def label(self) -> str:
        """The score in a few words.

        >>> Score(0.25, 0.01).label, Score(0, 0.9).label
        ('25% misplaced', 'Total off by 90%; shares off by 0%')
        """
        misplaced = error_label(self.misplaced)
        if self.far_off:
            return f"Total off by {percent(self.total_error)}; shares off by {misplaced}"
        return f"{misplaced} misplaced"
