"""What a plan says of who goes where: its largest flows, and how far people travel."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
import pandas as pd

from cgmviz.arrays import Floats, Ints
from cgmviz.model import Space

# A share of the total that is far below any solver's tolerance.
_ROUNDING = 1e-12


class _Arrays(NamedTuple):
    origins: Ints
    destinations: Ints
    counts: Floats


class Flows(_Arrays):
    """`counts[k]` people go from cell `origins[k]` to cell `destinations[k]`; largest first.

    It unpacks as these three arrays. Cells are positions in `space`.
    """

    space: Space | None = None

    def to_dataframe(self) -> pd.DataFrame:
        """The columns `origin`, `destination` and `count`, with cells by id."""
        ends = {"origin": self.origins, "destination": self.destinations}
        if self.space is not None:
            ids = np.array(self.space.ids, dtype=object)
            ends = {name: ids[cells] for name, cells in ends.items()}
        return pd.DataFrame({**ends, "count": self.counts})


class Trips(NamedTuple):
    """How much travel a plan implies. Lengths join cell centres, in metres (or plain units).

    Attributes
    ----------
    moving : float
        The share of people who end in another cell than they start in.
    mean_trip : float
        The mean length of their trips, or 0 if there are none.
    sampled : bool
        Whether the figures come from a sample of paths, and so are good to about 1%.
    """

    moving: float
    mean_trip: float
    sampled: bool = False

    @classmethod
    def of(cls, amounts: Floats, lengths: Floats, away: np.ndarray) -> Trips:
        """For `amounts` of people whose trips have `lengths`, and leave their cell if `away`."""
        movers = float(amounts[away].sum())
        mean = float(amounts[away] @ lengths[away]) / movers if movers else 0.0
        return cls(movers / float(amounts.sum()), mean)

    @classmethod
    def in_plan(cls, plan: Floats, space: Space) -> Trips:
        """For a whole (n, n) plan. A route that holds only rounding is no trip."""
        away = ~np.eye(len(plan), dtype=bool) & (plan > _ROUNDING * plan.sum())
        return cls.of(plan, space.distances() * space.cell_width, away)

    @property
    def mean_distance(self) -> float:
        """The mean over everyone, those who stay included."""
        return self.moving * self.mean_trip
