"""Optimal transport's own story of how people move."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from cgmviz.arrays import Floats, Ints
from cgmviz.errors import InputError
from cgmviz.lazy import cached_property
from cgmviz.methods.chains.solved import require_converged
from cgmviz.methods.movement import MAX_PLAN_CELLS
from cgmviz.methods.pair import Pair
from cgmviz.methods.registry import register
from cgmviz.methods.result import Interpolation
from cgmviz.methods.transport.costs import passable
from cgmviz.methods.transport.ways import WAYS, ByWays
from cgmviz.model import Space
from cgmviz.solver.transport import exact_plan
from cgmviz.solver.transport.convoys import ASIDE, Convoys
from cgmviz.solver.transport.exact import DenseCosts
from cgmviz.solver.transport.quadratic import quadratic_plan
from cgmviz.solver.transport.ties import evenly_spread, with_ties
from cgmviz.solver.walks.base import Moves, Walk, ratio
from cgmviz.solver.walks.single import Step

# The linear program's time grows as about the square of this, and is then about a minute.
MOST_CELLS = 15_000


@register
@dataclass(frozen=True)
class Displacement(ByWays):
    """Each person takes the quickest way at a steady pace, by exact optimal transport.

    Parameters
    ----------
    ways : {"quickest", "straight"}
        Whether people heed the space's routes and barriers, or go in straight lines through them.

    Notes
    -----
    The plan has the least squared travel cost, and of such plans it is the most even. The people
    of one trip are strung out over about a cell's length of its way, and each counts in the cell
    with the nearest centre. Only a barrier keeps them off water or other holes in the map.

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
    summary = "Optimal transport's own story: everyone takes the quickest way, at a steady pace."
    colour = "#dc2f45"
    parameters = (WAYS,)

    def _solve(self, pair: Pair) -> Interpolation:
        (first, last), space, network = pair.shares, pair.space, pair.space.network
        if space.size > (limit := most_cells(space)):
            raise InputError(
                f"Displacement{'' if network.plain else ' with routes or barriers'} is limited to "
                f"{limit:,} cells, but there are {space.size:,}. Coarsen the data."
            )
        sources, targets = np.flatnonzero(first), np.flatnonzero(last)
        ends = first[sources], last[targets]
        if network.plain:
            exact = quadratic_plan(*ends, space.positions[sources], space.positions[targets])
        else:
            costs = passable(network.costs(sources).take(targets, axis=1)) ** 2
            exact = evenly_spread(with_ties(exact_plan(*ends, costs), DenseCosts(costs)))
        origins, destinations = sources[exact.rows], targets[exact.cols]
        # Rounding may leave a trace on a route with no way. The residual counts it.
        kept = network.pieces[origins] == network.pieces[destinations]
        result = StraightLines(pair, origins[kept], destinations[kept], exact.amounts[kept])
        result.iterations = exact.rounds
        result.notes += ("The plan is exact optimal transport for squared distance.",)
        require_converged(result, self.name, pair.tolerance)
        return result


def most_cells(space: Space) -> int:
    """The limit of `Displacement`. Off plain ground it needs a table of all costs."""
    return MOST_CELLS if space.network.plain else MAX_PLAN_CELLS


class StraightLines(Interpolation):
    """The share `amounts[k]` goes from `origins[k]` to `destinations[k]` at a steady pace."""

    has_flows = has_paths = straight = jumps = True

    def __init__(self, pair: Pair, origins: Ints, destinations: Ints, amounts: Floats) -> None:
        super().__init__(pair)
        self._origins, self._destinations, self._amounts = origins, destinations, amounts
        self.residual = max(
            float(np.abs(np.bincount(cells, amounts, pair.space.size) - shares).sum())
            for cells, shares in zip((origins, destinations), pair.shares, strict=True)
        )
        self.converged = self.residual <= pair.tolerance

    @cached_property
    def walk(self) -> Walk:
        size = self.pair.space.size
        chances = ratio(self._amounts, np.bincount(self._origins, self._amounts)[self._origins])
        return Step(sparse.csr_array((chances, (self._origins, self._destinations)), (size, size)))

    def _shares(self, ts: Floats) -> Floats:
        frames = np.empty((len(ts), self.pair.space.size))
        for frame, t in zip(frames, ts, strict=True):
            amounts, (cells,) = self._together(lane.parts(t) for lane in self._lanes)
            frame[:] = np.bincount(cells, amounts, len(frame))
        frames[ts == 0], frames[ts == 1] = self.pair.shares
        return frames

    def _plan_during(self, start: float, end: float) -> sparse.csr_array:
        if (start, end) == (0, 1):
            return self._matrix(self._amounts, np.array([self._origins, self._destinations]))
        return self._matrix(*self._together(lane.parts(start, end) for lane in self._lanes))

    def _traffic_during(
        self, start: float, end: float, first: Floats | None, last: Floats | None
    ) -> sparse.csr_array:
        if first is not None or last is not None:
            return super()._traffic_during(start, end, first, last)
        return self._matrix(*self._together(lane.passes(start, end) for lane in self._lanes))

    def _together(self, lanes: Iterable[tuple[Ints, Floats, Ints]]) -> tuple[Floats, Ints]:
        """Shares of each lane's convoys as shares of everyone, with their cells."""
        trips, shares, cells = map(np.hstack, zip(*lanes, strict=True))
        return self._amounts[trips] * shares / len(self._lanes), cells

    def _matrix(self, amounts: Floats, cells: Ints) -> sparse.csr_array:
        used = amounts > 0
        return sparse.csr_array((amounts[used], tuple(cells[:, used])), (self.space.size,) * 2)

    @cached_property
    def _lanes(self) -> list[Convoys]:
        ways = self.pair.space.network.ways(self._origins, self._destinations)
        return [Convoys(self._origins, Moves(*ways.steps(aside))) for aside in (ASIDE, -ASIDE)]
