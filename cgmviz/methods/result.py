"""What a method returns for a pair of histograms."""

from abc import ABC, abstractmethod
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from cgmviz.arrays import Floats, Ints, as_floats, as_whole
from cgmviz.errors import InputError
from cgmviz.methods.pair import Pair

MAX_PLAN_CELLS = 5_000


class Flows(NamedTuple):
    """`counts[k]` people go from cell `origins[k]` to cell `destinations[k]`; largest first."""

    origins: Ints
    destinations: Ints
    counts: Floats


class Interpolation(ABC):
    """The counts at every t between two histograms.

    `residual` is the L1 error of the marginals as a share of the total. Flows are inferred, not
    observed, and are counted in the total at t = 0. A subclass supplies `_shares`, and if it has
    flows also `_plan_rows`, `_plan_column` and `_strongest`, all for a total of 1.
    """

    converged: bool = True
    iterations: int = 0
    residual: float = 0.0
    has_flows: bool = False

    def __init__(self, pair: Pair) -> None:
        self.pair = pair
        self.totals = pair.totals
        self.notes: tuple[str, ...] = pair.notes

    def at(self, t: float) -> Floats:
        """The (n,) counts at `t`, from 0 to 1."""
        return np.asarray(self.frames([t])[0])

    def frames(self, times: ArrayLike) -> Floats:
        """The (len(times), n) counts at several t: faster than one by one."""
        ts = as_floats(times, "t")
        if ts.ndim != 1 or not ((ts >= 0) & (ts <= 1)).all():
            raise InputError(f"Each t must be a number from 0 to 1, but got {times!r}.")
        if len(ts) == 0:
            return np.empty((0, self.pair.space.size))
        totals = (1 - ts) * self.totals[0] + ts * self.totals[1]
        return self._shares(ts) * totals[:, None]

    def plan(self) -> Floats:
        """The dense (n, n) table of how many go from each cell to each other."""
        size = self.pair.space.size
        if size > MAX_PLAN_CELLS:
            raise InputError(
                f"A dense plan is limited to {MAX_PLAN_CELLS:,} cells, but there are {size:,}. "
                "Use flows(), outflow() or inflow(), or coarsen the data."
            )
        return self._plan_rows(np.arange(size)) * self.totals[0]

    def outflow(self, cell: int) -> Floats:
        """Where the people who start in `cell` end: one row of the plan."""
        return np.asarray(self._plan_rows(np.array([self._cell(cell)]))[0] * self.totals[0])

    def inflow(self, cell: int) -> Floats:
        """Where the people who end in `cell` started: one column of the plan."""
        return self._plan_column(self._cell(cell)) * self.totals[0]

    def flows(self, count: int = 100) -> Flows:
        """The `count` largest flows between different cells."""
        origins, destinations, shares = self._strongest(as_whole(count, "count", 1))
        return Flows(origins, destinations, shares * self.totals[0])

    @abstractmethod
    def _shares(self, ts: Floats) -> Floats:
        """The frames at `ts`, each with total 1."""

    def _plan_rows(self, cells: Ints) -> Floats:
        raise _no_flows()

    def _plan_column(self, cell: int) -> Floats:
        raise _no_flows()

    def _strongest(self, count: int) -> tuple[Ints, Ints, Floats]:
        raise _no_flows()

    def _cell(self, cell: int) -> int:
        size = self.pair.space.size
        if as_whole(cell, "cell", 0) >= size:
            raise InputError(f"cell must be from 0 to {size - 1}, but got {cell}.")
        return int(cell)


def _no_flows() -> InputError:
    return InputError(
        "This method estimates counts without saying who goes where, so it has no flows. "
        "Use a CGM method such as CTMC."
    )
