"""What a method returns for a pair of histograms."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Callable
from copy import copy
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from cgmviz import progress
from cgmviz.arrays import Floats, Ints, allow_underflow
from cgmviz.errors import InputError
from cgmviz.methods.duration import TripDuration, share_of_interval
from cgmviz.methods.movement import Movement
from cgmviz.methods.pair import Pair
from cgmviz.methods.paths import Draw, Paths, as_shares_of_time, conditioned
from cgmviz.model import Space
from cgmviz.solver.walks.base import Plan, Rows, Walk, off_diagonal
from cgmviz.solver.walks.plans import blocks, from_rows, rows_of, with_outside
from cgmviz.solver.walks.timing import Staggered
from cgmviz.solver.walks.windows import Windows


class Interpolation(Movement):
    """The counts at every t between two histograms, with the flows and paths behind them.

    Flows and paths are inferred, not observed. In a closed space they are counted in the total at
    t = 0.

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
    duration : float
        The share of the interval that a trip takes.
    notes : tuple of str
        What was assumed, and what to beware of.

    Notes
    -----
    A subclass supplies `_shares`. For flows and paths it also supplies `walk`; for flows alone,
    `_plan_rows` or `_plan_during`, for a total of 1.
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
    # `_shares` and `walk` are those of trips that take the whole interval.
    _duration = 1.0
    # Set where the ends are fitted: carries people at once from one fit of a snapshot to another.
    rejoin: Callable[[Floats, Floats], Interpolation] | None = None

    def __init__(self, pair: Pair) -> None:
        self.pair = pair
        # How many people a share of 1 stands for at each end, the outside's included.
        self.totals = pair.totals
        self.notes: tuple[str, ...] = pair.notes

    def __repr__(self) -> str:
        about = [f"{self.space.size:,} cells", f"residual {self.residual:.1g}"]
        about += [] if self.converged else ["not converged"]
        about += [] if self.misfit is None else [f"misfit {self.misfit:,.3g}"]
        about += ["flows"] * self.has_flows + ["paths"] * self.has_paths
        about += [f"notes: {len(self.notes)}"] * bool(self.notes)
        return f"Interpolation({', '.join(about)})"

    @property
    def space(self) -> Space:
        return self.pair.space

    @property
    def duration(self) -> float:
        return self._duration

    def at(self, t: float) -> Floats:
        """The counts at `t`, from 0 to 1, with shape (n,)."""
        return np.asarray(self.frames([t])[0])

    @allow_underflow
    def frames(self, times: ArrayLike) -> Floats:
        """The counts at several t, with shape (len(times), n): faster than one by one."""
        if len(ts := as_shares_of_time(times)) == 0:
            return np.empty((0, self.space.size))
        return self._timed_shares(ts)[:, : self.space.size] * self._totals(ts)[:, None]

    def with_duration(self, duration: TripDuration) -> Interpolation:
        """The same result where a trip takes `duration`, as in `CTMC`. It needs no new solve."""
        if not self.has_paths or self.straight:
            raise InputError("Only the chains and Survey have a trip `duration`. Use one of them.")
        result = copy(self)
        result._duration = share_of_interval(duration, self.pair.seconds)
        return result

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
            Draw only among people who start, or end, in these cells: positions or ids. In an
            open space, "outside" is one of them.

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
        return draw.of(self._timed_walk, self._start * self.totals[0], self, None)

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
        return self.walk if self._duration == 1 else Staggered(self.walk, self._duration)

    def _timed_shares(self, ts: Floats) -> Floats:
        if self._duration == 1:
            return self._shares(ts)
        return Staggered(self.walk, self._duration).frames(self._shares, ts)

    def _totals(self, ts: Floats) -> Floats:
        return (1 - ts) * self.totals[0] + ts * self.totals[1]

    @property
    def _start(self) -> Floats:
        return np.asarray(self._shares(np.zeros(1))[0])

    def _present(self, t: float) -> float:
        """How many people are on the map."""
        return float(
            self.at(t).sum() if self.space.network.outside else self._totals(np.array([t]))[0]
        )

    @property
    def growth(self) -> float:
        return self.totals[1] / self.totals[0]

    def _plan_rows(self, cells: Ints) -> Floats:
        """Rows of the whole plan."""
        raise NotImplementedError

    def _plan_during(self, start: float, end: float) -> Plan:
        """The plan from where people are at one t to where they are at another."""
        if self.has_paths or not self.has_flows:
            return self._timed_walk.during(self._start, Windows.single(start, end))
        if (start, end) != (0, 1):
            raise InputError(
                "This method has flows only from one snapshot to another. Choose such times, or "
                "use a chain such as the CTMC."
            )
        return from_rows(self.space.size, self._plan_rows)

    def _table(self) -> Plan:
        return self._table_during(0, 1, self.totals[0])

    def _table_during(self, start: float, end: float, unit: float) -> Plan:
        return with_outside(self._plan_during(start, end), self.space.size, unit)

    def _traffic(self, first: Floats | None, last: Floats | None) -> sparse.csr_array:
        return self.totals[0] * self._traffic_during(0, 1, first, last)

    def _traffic_during(
        self, start: float, end: float, first: Floats | None, last: Floats | None
    ) -> sparse.csr_array:
        size, moves = self.space.size, self._moves_during(start, end, first, last)
        if self.has_paths and not (self.jumps or self.straight):
            return off_diagonal(sparse.csr_array(moves(np.arange(size))[:, :size]))
        total = sparse.csr_array((size, size))
        for done, cells in enumerate(batches := blocks(np.arange(size), size)):
            with progress.part(done, len(batches)):
                total += self.space.network.traffic(moves(cells)[:, :size], cells)
        return total

    def _moves_during(
        self, start: float, end: float, first: Floats | None, last: Floats | None
    ) -> Rows:
        """Every single move, where `first` and `last` weigh people as in `_traffic`."""
        if self.straight or not self.has_paths:
            table, ones = self._table_during(start, end, 1), np.ones(self.space.size + 1)
            left, right = (ones if weights is None else weights for weights in (first, last))
            return lambda cells: (
                sparse.diags_array(left[cells]) @ rows_of(table, cells) @ sparse.diags_array(right)
            )
        walk, mass = self._timed_walk, self._start
        if first is not None or last is not None:
            if (start, end) != (0, 1):
                raise InputError(
                    "Traffic by origin or destination is counted from one snapshot to another. "
                    "Choose such times, or count all traffic."
                )
            walk, mass = conditioned(walk, mass, first, last)
        return walk.passes(mass, Windows.single(start, end))

    def _sample(self, count: int) -> tuple[Ints, Ints, float]:
        paths = self.paths(count, moving=True)
        return paths.start, paths.cells_at(1), paths.people
