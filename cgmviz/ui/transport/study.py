"""The models that the page compares, noise to disturb them with, and what is measured."""

from typing import NamedTuple

import numpy as np
import pandas as pd

import cgmviz as cg
from cgmviz import progress
from cgmviz.arrays import Floats
from cgmviz.methods.flows import Flows
from cgmviz.methods.transport.trip_tables import COLUMNS
from cgmviz.solver.walks.flows import largest_moves
from cgmviz.text import safe_cell

# The solver's tolerance: a smaller share of the total cannot be told from 0.
ROUNDING = 1e-8
# About a tenth of a second of writing.
_ROWS_PER_REPORT = 40_000


class Model(NamedTuple):
    """`epsilon` and `noise` are the last two arguments of `transport`."""

    name: str
    about: str
    epsilon: float
    noise: cg.Gaussian | cg.Poisson | None = None

    @property
    def fits_shares(self) -> bool:
        """Whether each snapshot counts as shares of its own total."""
        return self.noise is None or self.noise.calibrated


class Disturbance(NamedTuple):
    """Seeded noise, "gaussian" or "poisson", that is a share `size` of an average cell's count."""

    kind: str
    size: float
    seed: int

    def error(self, counts: Floats) -> float:
        """Its standard deviation in an average cell."""
        return self.size * float(counts.mean())

    def observed(self, counts: Floats) -> float:
        """How many a sample with this much noise holds."""
        return counts.shape[1] / self.size**2

    def apply(self, counts: Floats) -> tuple[Floats, int]:
        """The noisy counts, and how many fell below 0 and were set to it."""
        rng = np.random.default_rng(self.seed)
        if self.kind == "poisson":
            # As if each detection stood for this many, which also suits shares and densities.
            weight = self.size * self.error(counts)
            return np.asarray(weight * rng.poisson(counts / weight), float), 0
        noisy = rng.normal(counts, self.error(counts))
        return np.maximum(noisy, 0), int((noisy < 0).sum())


def models(
    epsilon: float, error: float, observed: float | None, calibrated: bool
) -> dict[str, Model]:
    """The four models. `error` is in the unit of the counts, and `observed` is Poisson's total."""
    return {
        "exact": Model(
            "Exact OT",
            "The cheapest plan that meets both snapshots exactly. Of equally cheap plans it takes "
            "the one with the least squared distance.",
            0.0,
        ),
        "sinkhorn": Model(
            "Sinkhorn", "Meets both snapshots exactly, and is rewarded for spreading out.", epsilon
        ),
        "gaussian": Model(
            "Gaussian noise",
            "Like Sinkhorn, but may miss each count, and pays the square of what it misses by.",
            epsilon,
            cg.Gaussian(people=error, calibrated=calibrated),
        ),
        "poisson": Model(
            "Poisson noise",
            "Like Sinkhorn, but may miss each count, a large one by more than a small one.",
            epsilon,
            cg.Poisson(total=observed, calibrated=calibrated),
        ),
    }


def plan_csv(plan: Floats, space: cg.Space) -> str:
    """A row for each route that carries more than rounding, as `Survey` takes its trips."""
    ids = np.array([safe_cell(name) for name in space.ids], dtype=object)
    origins, destinations = np.nonzero(plan > ROUNDING * plan.sum())
    routes = dict(
        zip(COLUMNS, (ids[origins], ids[destinations], plan[origins, destinations]), strict=True)
    )
    table, pieces = pd.DataFrame(routes), [",".join(routes) + "\n"]
    for start in range(0, len(table), _ROWS_PER_REPORT):
        progress.report(start / len(table))
        rows = table[start : start + _ROWS_PER_REPORT]
        pieces.append(
            rows.to_csv(index=False, header=False, float_format="%.10g", lineterminator="\n")
        )
    return "".join(pieces)


def strongest(plan: Floats, count: int) -> Flows:
    """The `count` largest moves between different cells, leaving out what is only rounding."""
    moves = np.where(plan > ROUNDING * plan.sum(), plan, 0)
    return Flows(*largest_moves(moves, np.arange(len(plan)), count))
