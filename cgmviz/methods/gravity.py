"""A chain that suits commuting: people jump straight to where people are."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache

import numpy as np

from cgmviz.arrays import Floats, as_number
from cgmviz.methods.bridge import Chain
from cgmviz.methods.clock import CLOCK
from cgmviz.methods.pair import Pair
from cgmviz.methods.parameters import NoiseChoice, Number
from cgmviz.methods.registry import register
from cgmviz.methods.result import Interpolation
from cgmviz.model import Snapshots, Space, earth
from cgmviz.solver.decay import MEAN_SQUARE_JUMP, dense_decay, raster_decay
from cgmviz.solver.graph import Graph
from cgmviz.solver.gravity import gravity_kernel
from cgmviz.solver.kernel import Kernel, Operator

# Up to this many cells, a table of all distances is quicker than a raster.
_FEW_CELLS = 400
# Cells that are not on a flat raster keep their exact distances up to this many.
_MOST_EXACT = 2_000
_LONGEST_SIDE = 1_000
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
    "as long. Left automatic, it is a fifteenth of the area's width, and at least one cell.",
    low=100,
    high=1e6,
    unit="metres",
)


@register
@dataclass(frozen=True)
class Gravity(Chain):
    """A CTMC with Q_ij ∝ m_j · decay(d_ij / reach), where m is the mean of the snapshots.

    The decay is close to exp(-d / reach). The rates are scaled so that a person jumps `q` times
    per interval on average, counting jumps that end in their own cell. `reach` is in metres,
    or plain units with no CRS; by default it is a fifteenth of the area's width, and at least
    one cell. Nobody enters a cell that is empty in every snapshot:

    >>> import cgmviz as cg
    >>> cg.interpolate([9, 0, 1], [1, 0, 9], cg.Space.grid(1, 3), cg.Gravity()).at(0.5).round(6)
    array([5., 0., 5.])
    """

    key = "gravity"
    name = "Gravity"
    summary = "A CGM for commuting: people jump straight to places that are near and populous."
    colour = "#009e73"
    parameters = (_JUMP_RATE, _REACH, CLOCK, NoiseChoice())

    q: float = 0.5
    reach: float | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        object.__setattr__(self, "q", as_number(self.q, "q"))
        if self.reach is not None:
            object.__setattr__(self, "reach", as_number(self.reach, "reach"))

    def kernel(self, space: Space, population: Floats, length: float = 1.0) -> Kernel:
        reach = default_reach(space) if self.reach is None else self.reach / space.cell_width
        decay, neighbours = _decay(space, reach), Graph(space.adjacency())
        jump_square = MEAN_SQUARE_JUMP * reach**2
        return gravity_kernel(decay, population, self.q * length, neighbours, jump_square)

    def solver_for(self, data: Snapshots) -> Callable[[Pair], Interpolation]:
        population = np.mean(data.counts / data.counts.sum(axis=1, keepdims=True), axis=0)
        kernel = cache(lambda: self.kernel(data.space, population))
        return lambda pair: self.bridge(pair, kernel())


def default_reach(space: Space) -> float:
    """A reach in cell widths that stays about the same in metres when cells are merged."""
    return max(1.0, math.sqrt(space.size) / _REACHES_ACROSS)


def _decay(space: Space, reach: float) -> Operator:
    """The decay between cells, for a `reach` in cell widths."""
    lattice, flat = space.lattice, earth.is_flat(space.crs)
    regular = lattice is not None and flat and max(lattice.shape) <= _LONGEST_SIDE
    if space.size <= (_FEW_CELLS if regular else _MOST_EXACT):
        return dense_decay(space.positions / reach)
    per_unit = 1 / (space.cell_width * reach)
    if lattice is not None and regular:
        width, height = np.array(lattice.step) * earth.metres_per_unit(space.crs) * per_unit
        return raster_decay(lattice.rows, lattice.cols, (width, height))
    points = space.positions / reach
    if space.crs is not None and not flat:
        local = earth.local_crs(space.centres, space.crs)
        points = earth.transform(space.centres, space.crs, local) * per_unit
    # Each centre moves to the nearest point of a raster that is fine beside the reach.
    step = max(0.25, float(np.ptp(points, axis=0).max()) / _LONGEST_SIDE)
    cols, rows = np.rint((points - points.min(axis=0)) / step).astype(np.intp).T
    return raster_decay(rows, cols, (step, step))
