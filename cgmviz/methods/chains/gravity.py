"""A chain that suits commuting: people jump straight to where people are."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache, partial

import numpy as np

from cgmviz.arrays import Floats, as_number
from cgmviz.errors import InputError
from cgmviz.methods.bridge import PER, Chain
from cgmviz.methods.chains.clock import CLOCK, DURATION
from cgmviz.methods.movement import MAX_PLAN_CELLS
from cgmviz.methods.pair import Pair, mean_shares
from cgmviz.methods.parameters import NoiseChoice, Number
from cgmviz.methods.registry import register
from cgmviz.methods.result import Interpolation
from cgmviz.model import Snapshots, Space, earth
from cgmviz.solver.kernels.base import Kernel
from cgmviz.solver.kernels.decay import MEAN_SQUARE_JUMP, Decay, DenseDecay, RasterDecay
from cgmviz.solver.kernels.graph import Graph
from cgmviz.solver.kernels.gravity import gravity_kernel

# Up to this many cells, a table of all distances is quicker than a raster.
_FEW_CELLS = 400
# Cells that are not on a flat raster keep their exact distances up to this many.
_MOST_EXACT = 2_000
# A raster has this many rows and columns at most. Its step, in reaches, grows until it has.
_LONGEST_SIDE, _FINE_STEP, _COARSER = 1_000, 0.25, 1.25
_REACHES_ACROSS = 15

_JUMP_RATE = Number(
    "q",
    "Jump rate q",
    "How many jumps a person makes on average between two snapshots, before the counts are "
    "taken into account.",
    low=0.01,
    high=10,
    unit="rate",
)
_REACH = Number(
    "reach",
    "Reach",
    "The distance over which a place's pull falls to about a third. A typical jump is twice "
    "as long. Left automatic, it is a fifteenth of the side of a square that holds as many "
    "cells as the map, and at least one cell.",
    low=100,
    high=1e6,
    unit="metres",
)


@register
@dataclass(frozen=True)
class Gravity(Chain):
    """A chain for commuting: people jump straight to places that are near and populous.

    Parameters
    ----------
    q : float
        The mean number of jumps per person and interval, counting those that end in their own cell.
    reach : float, optional
        The distance over which a place's pull falls to about a third, in metres (plain units with
        no CRS). For n cells the default is √n / 15 cell widths, and at least one.
    noise, clock, per, duration
        As for `CTMC`.

    Notes
    -----
    The generator is Q_ij ∝ m_j · decay(d_ij / reach), where m is the mean of the snapshots and d
    the cost of the quickest way. The decay is within a sixth of exp(-d) out to ten reaches, and
    keeps falling at any distance.

    Examples
    --------
    Nobody enters a cell that is empty in every snapshot:

    >>> import cgmviz as cg
    >>> cg.interpolate([9, 0, 1], [1, 0, 9], cg.Space.grid(1, 3), cg.Gravity()).at(0.5).round(6)
    array([5., 0., 5.])
    """

    key = "gravity"
    name = "Gravity"
    summary = "A CGM for commuting: people jump straight to places that are near and populous."
    colour = "#009e73"
    parameters = (_JUMP_RATE, _REACH, DURATION, CLOCK, PER, NoiseChoice())

    jumps = True

    q: float = 0.5
    reach: float | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        object.__setattr__(self, "q", as_number(self.q, "q"))
        if self.reach is not None:
            object.__setattr__(self, "reach", as_number(self.reach, "reach"))

    def kernel(self, space: Space, population: Floats, length: float = 1.0) -> Kernel:
        """exp(length · Q)."""
        reach = default_reach(space) if self.reach is None else self.reach / space.cell_width
        decay, neighbours = _layout(space, reach)
        jump_square = MEAN_SQUARE_JUMP * reach**2
        return gravity_kernel(decay, population, self.q * length, neighbours, jump_square)

    def solver_for(self, data: Snapshots) -> Callable[[Pair], Interpolation]:
        """Every interval is drawn to the mean of the whole series."""
        return partial(self.solve_among, mean_shares(data.counts))


def default_reach(space: Space) -> float:
    """A reach in cell widths that stays about the same in metres when cells are merged."""
    return max(1.0, math.sqrt(space.size) / _REACHES_ACROSS)


@lru_cache(maxsize=2)
def _layout(space: Space, reach: float) -> tuple[Decay, Graph]:
    """What all the intervals of a series share."""
    return _decay(space, reach), Graph(space.adjacency())


def _decay(space: Space, reach: float) -> Decay:
    """The decay between cells, for a `reach` in cell widths."""
    if not space.network.plain:
        if space.size > MAX_PLAN_CELLS:
            raise InputError(
                f"Gravity with routes or barriers is limited to {MAX_PLAN_CELLS:,} cells, but "
                f"there are {space.size:,}. Coarsen the data, or use the CTMC."
            )
        return DenseDecay(space.network.costs() / reach)
    flat = space.crs is None or earth.is_flat(space.crs)
    on_raster = space.lattice is not None and flat
    if space.size <= (_FEW_CELLS if on_raster else _MOST_EXACT):
        return DenseDecay(space.network.costs() / reach)
    points = space.positions / reach
    if space.crs and not flat:
        local = earth.local_crs(space.centres, space.crs)
        points = earth.transform(space.centres, space.crs, local) / (space.cell_width * reach)
    points = points - points.min(axis=0)
    # Off a raster, each centre moves to the nearest point of one that is fine beside the reach.
    step = _FINE_STEP
    snapped = points if on_raster else np.rint(points / step) * step
    while max(len(np.unique(axis)) for axis in snapped.T) > _LONGEST_SIDE:
        snapped, step = np.rint(points / step) * step, step * _COARSER
    return RasterDecay(snapped)
