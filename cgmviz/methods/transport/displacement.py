"""Optimal transport's own story of how people move."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from cgmviz.arrays import Floats, Ints
from cgmviz.errors import InputError
from cgmviz.lazy import cached_property
from cgmviz.methods.base import Method
from cgmviz.methods.chains.solved import require_converged
from cgmviz.methods.flows import Trips
from cgmviz.methods.pair import Pair
from cgmviz.methods.registry import register
from cgmviz.methods.result import Interpolation
from cgmviz.solver.transport.lines import crossings
from cgmviz.solver.transport.quadratic import quadratic_plan
from cgmviz.solver.walks.base import Moves, Walk, ratio
from cgmviz.solver.walks.single import Step

# The linear program's time grows as about the square of this, and is then about a minute.
MOST_CELLS = 15_000


@register
@dataclass(frozen=True)
class Displacement(Method):
    """Each person goes in a straight line at constant speed, by exact optimal transport.

    The plan is the one with the least squared distance. Between the snapshots a person counts in
    the cell with the nearest centre, so nothing keeps people off water or other holes in the map.

    References
    ----------
    McCann (1997), A convexity principle for interacting gases.

    Examples
    --------
    >>> import cgmviz as cg
    >>> cg.interpolate([9, 0, 0], [0, 0, 9], cg.Space.grid(1, 3), cg.Displacement()).at(0.5)
    array([0., 9., 0.])
    """

    key = "displacement"
    name = "Displacement"
    summary = "Optimal transport's own story: everyone goes in a straight line, at a steady speed."
    colour = "#dc2f45"

    def solve(self, pair: Pair) -> Interpolation:
        """Interpolate between two histograms."""
        if pair.space.size > MOST_CELLS:
            raise InputError(
                f"Displacement is limited to {MOST_CELLS:,} cells, but there are "
                f"{pair.space.size:,}. Coarsen the data."
            )
        (first, last), points = pair.shares, pair.space.positions
        sources, targets = np.flatnonzero(first), np.flatnonzero(last)
        exact = quadratic_plan(first[sources], last[targets], points[sources], points[targets])
        result = StraightLines(pair, sources[exact.rows], targets[exact.cols], exact.amounts)
        result.iterations = exact.rounds
        result.notes += ("The plan is exact optimal transport for squared distance.",)
        require_converged(result, self.name, pair.tolerance)
        return result


class StraightLines(Interpolation):
    """The share `amounts[k]` goes from `origins[k]` to `destinations[k]` at a steady speed."""

    has_flows = has_paths = straight = True

    def __init__(self, pair: Pair, origins: Ints, destinations: Ints, amounts: Floats) -> None:
        super().__init__(pair)
        self._origins, self._destinations, self._amounts = origins, destinations, amounts
        self.residual = max(
            float(np.abs(np.bincount(cells, amounts, pair.space.size) - shares).sum())
            for cells, shares in zip((origins, destinations), pair.shares, strict=True)
        )
        self.converged = self.residual <= pair.tolerance

    def trips(self) -> Trips:
        space = self.pair.space
        ways = space.positions[self._destinations] - space.positions[self._origins]
        lengths = np.linalg.norm(ways, axis=1) * space.cell_width
        return Trips.of(self._amounts, lengths, self._origins != self._destinations)

    @cached_property
    def walk(self) -> Walk:
        size = self.pair.space.size
        chances = ratio(self._amounts, np.bincount(self._origins, self._amounts)[self._origins])
        return Step(sparse.csr_array((chances, (self._origins, self._destinations)), (size, size)))

    def _shares(self, ts: Floats) -> Floats:
        frames = np.empty((len(ts), self.pair.space.size))
        for frame, t in zip(frames, ts, strict=True):
            frame[:] = np.bincount(
                self._moves.cells_at(t, self._origins), self._amounts, len(frame)
            )
        frames[ts == 0], frames[ts == 1] = self.pair.shares
        return frames

    @cached_property
    def _moves(self) -> Moves:
        return Moves(*crossings(self.pair.space.positions, self._origins, self._destinations))
