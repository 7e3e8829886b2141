"""What a method returns for a pair of histograms."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable
from copy import copy
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.spatial.distance import cdist

from cgmviz import progress
from cgmviz.arrays import Floats, Ints, allow_underflow, as_whole
from cgmviz.errors import InputError
from cgmviz.methods.duration import TripDuration, share_of_interval
from cgmviz.methods.flows import Flows, Trips
from cgmviz.methods.pair import Pair
from cgmviz.methods.paths import Draw, Paths, as_shares_of_time
from cgmviz.model.alignment import cell_positions
from cgmviz.solver.walks.base import Walk
from cgmviz.solver.walks.flows import plan_rows, strongest_flows
from cgmviz.solver.walks.timing import Staggered

MAX_PLAN_CELLS = 5_000
# Up to this many cells, the whole plan is about as quick to find as a sample of paths.
_MOST_CELLS_SUMMED = 600
# This many paths give a mean trip to about 1%.
_PATHS_FOR_TRIPS = 20_000
_ROWS_AT_ONCE = 1_000


class Interpolation(ABC):
    """The counts at every t between two histograms, with the flows and paths behind them.

    Flows and paths are inferred, not observed, and are counted in the total at t = 0.

    Attributes
    ----------
    converged : bool
        Whether the solver reached its tolerance. Only a `ConvergenceError` holds one that did not.
    iterations : int
        How many steps the solver took.
    residual : float
        The L1 error of the marginals, as a share of the total.
    misfit : float or None
        χ² per value of the fitted against the observed counts; None with no noise model. It is
        about 1 or less when the noise explains the difference.
    has_flows, has_paths : bool
        Whether the method says who goes where, and whether it says how they get there.
    notes : tuple of str
        What was assumed, and what to beware of.

    Notes
    -----
    A subclass supplies `_shares`. For flows and paths it also supplies `walk`; for flows alone,
    `_plan_rows`, `_plan_column` and `_strongest`, all for a total of 1.
    """

    converged: bool = True
    iterations: int = 0
    residual: float = 0.0
    misfit: float | None = None
    has_flows: bool = False
    has_paths: bool = False
    # Whether people go straight from start to end, rather than hop.
    straight: bool = False
    # Whether a move can be of any length, and then stands for the quickest way.
    jumps: bool = False
    # The share of the interval that a trip takes. `_shares` and `walk` are those for 1.
    duration: float = 1.0
    # Set where the ends are fitted: carries people at once from one fit of a snapshot to another.
    rejoin: Callable[[Floats, Floats], Interpolation] | None = None

    def __init__(self, pair: Pair) -> None:
        self.pair = pair
        self.totals = pair.totals
        self.notes: tuple[str, ...] = pair.notes

    def __repr__(self) -> str:
        about = [f"{self.pair.space.size:,} cells", f"residual {self.residual:.1g}"]
        about += [] if self.converged else ["not converged"]
        about += [] if self.misfit is None else [f"misfit {self.misfit:,.3g}"]
        about += ["flows"] * self.has_flows + ["paths"] * self.has_paths
        about += [f"notes: {len(self.notes)}"] * bool(self.notes)
        return f"Interpolation({', '.join(about)})"

    def at(self, t: float) -> Floats:
        """The counts at `t`, from 0 to 1, with shape (n,)."""
        return np.asarray(self.frames([t])[0])

    @allow_underflow
    def frames(self, times: ArrayLike) -> Floats:
        """The counts at several t, with shape (len(times), n): faster than one by one."""
        if len(ts := as_shares_of_time(times)) == 0:
            return np.empty((0, self.pair.space.size))
        return self._timed_shares(ts) * self._totals(ts)[:, None]

    def with_duration(self, duration: TripDuration) -> Interpolation:
        """The same result where a trip takes `duration`, as in `CTMC`. It needs no new solve."""
        if not self.has_paths or self.straight:
            raise InputError("Only the chains and Survey have a trip `duration`. Use one of them.")
        result = copy(self)
        result.duration = share_of_interval(duration, self.pair.seconds)
        return result

    @allow_underflow
    def plan(self) -> Floats:
        """How many go from each cell (a row) to each cell (a column), with shape (n, n)."""
        size = self.pair.space.size
        if size > MAX_PLAN_CELLS:
            raise InputError(
                f"A dense plan is limited to {MAX_PLAN_CELLS:,} cells, but there are {size:,}. "
                "Use flows(), outflow() or inflow(), or coarsen the data."
            )
        return self._plan_rows(np.arange(size)) * self.totals[0]

    @allow_underflow
    def outflow(self, cell: int | str) -> Floats:
        """Where the people who start in `cell` end: one row of the plan.

        A number is a position in the space, and a text is a cell's id.
        """
        cells = cell_positions(self.pair.space, [cell], "cell")
        return np.asarray(self._plan_rows(cells)[0] * self.totals[0])

    @allow_underflow
    def inflow(self, cell: int | str) -> Floats:
        """Where the people who end in `cell` started: one column of the plan. See `outflow`."""
        cells = cell_positions(self.pair.space, [cell], "cell")
        return self._plan_column(int(cells[0])) * self.totals[0]

    @allow_underflow
    def flows(self, count: int = 100) -> Flows:
        """The `count` largest flows between different cells."""
        origins, destinations, shares = self._strongest(as_whole(count, "count", 1))
        flows = Flows(origins, destinations, shares * self.totals[0])
        flows.space = self.pair.space
        return flows

    @allow_underflow
    def trips(self) -> Trips:
        """The share who move and their mean trip, to hold against what is known of the place."""
        space = self.pair.space
        points = space.positions * space.cell_width
        if self.has_paths and not self.straight and space.size > _MOST_CELLS_SUMMED:
            paths = self.paths(_PATHS_FOR_TRIPS, moving=True)
            start, end = paths.start, paths.cells_at(1)
            lengths = np.linalg.norm(points[end] - points[start], axis=1)[start != end]
            moving = paths.people * len(lengths) / self.totals[0]
            return Trips(moving, float(lengths.sum()) / max(len(lengths), 1), sampled=True)
        movers = distance = 0.0
        for first in range(0, space.size, _ROWS_AT_ONCE):
            progress.report(first / space.size)
            cells = np.arange(first, min(first + _ROWS_AT_ONCE, space.size))
            rows = self._plan_rows(cells)
            rows[cells - first, cells] = 0
            movers += float(rows.sum())
            distance += float(np.vdot(rows, cdist(points[cells], points)))
        return Trips(movers, distance / movers if movers else 0.0)

    @allow_underflow
    def paths(
        self,
        count: int = 1000,
        seed: int = 0,
        moving: bool = False,
        *,
        origins: Any = None,
        destinations: Any = None,
    ) -> Paths:
        """Draw whole journeys, exactly as the solved model has them.

        Parameters
        ----------
        count : int
            How many to draw. There are none if nobody meets the conditions below.
        seed : int
            The same seed gives the same paths.
        moving : bool
            Draw only among people who make at least one move.
        origins, destinations : sequence of int or str, optional
            Draw only among people who start, or end, in these cells: positions or ids.

        Returns
        -------
        Paths

        Raises
        ------
        InputError
            If the method has no journeys, as `has_paths` tells beforehand.

        Examples
        --------
        >>> import cgmviz as cg
        >>> result = cg.interpolate([9, 0, 0], [0, 0, 9], cg.Space.grid(1, 3), cg.CTMC())
        >>> result.paths(1).to_dataframe()["cell"].tolist()
        ['r0c0', 'r0c1', 'r0c2']
        """
        draw = Draw(count, seed, moving, origins, destinations)
        return draw.of(self._timed_walk, self.at(0), self.pair.space, self.straight, None)

    @property
    def walk(self) -> Walk:
        """The Markov process that each person follows."""
        if self.has_flows:
            raise InputError(
                "This method finds each frame by an optimisation of its own, so nobody is followed "
                "from one frame to the next and there are no paths. Use Displacement for optimal "
                "transport with journeys, or a chain such as CTMC."
            )
        raise InputError(
            "This method estimates counts without saying who goes where, so it has no flows and "
            "no paths. Use a CGM method such as CTMC."
        )

    @abstractmethod
    def _shares(self, ts: Floats) -> Floats:
        """The frames at `ts`, each with total 1."""

    @property
    def _timed_walk(self) -> Walk:
        return self.walk if self.duration == 1 else Staggered(self.walk, self.duration)

    def _timed_shares(self, ts: Floats) -> Floats:
        if self.duration == 1:
            return self._shares(ts)
        return Staggered(self.walk, self.duration).frames(self._shares, ts)

    def _totals(self, ts: Floats) -> Floats:
        return (1 - ts) * self.totals[0] + ts * self.totals[1]

    @property
    def _start(self) -> Floats:
        return np.asarray(self._shares(np.zeros(1))[0])

    def _plan_rows(self, cells: Ints) -> Floats:
        return plan_rows(self.walk, self._start, cells)

    def _plan_column(self, cell: int) -> Floats:
        return self._start * self.walk.pull(np.eye(1, self.pair.space.size, cell)[0])

    def _strongest(self, count: int) -> tuple[Ints, Ints, Floats]:
        return strongest_flows(self.walk, self._start, count)
