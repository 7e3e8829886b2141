"""The paper's first method: a CGM on a path of N nodes."""

from dataclasses import dataclass, field, replace
from math import ceil
from typing import Any

from scipy import sparse

from cgmviz.arrays import Floats, as_whole
from cgmviz.errors import InputError
from cgmviz.methods.chains.clock import CLOCK, DURATION
from cgmviz.methods.chains.generators import (
    DEFAULT_Q,
    HOP_RATE,
    NEIGHBOURS,
    RATES,
    Hopping,
    as_square,
)
from cgmviz.methods.pair import Pair
from cgmviz.methods.parameters import NoiseChoice, Number
from cgmviz.methods.registry import register
from cgmviz.methods.result import Interpolation
from cgmviz.model import Space
from cgmviz.solver.kernels.base import Kernel
from cgmviz.solver.kernels.graph import Graph
from cgmviz.solver.kernels.matrix import StepKernel
from cgmviz.solver.product import ProductKernel

# Each step keeps its own matrix, so this bounds memory at about a gigabyte.
_MAX_ENTRIES = 30_000_000
_MAX_NODES = 10_000

_NODES = Number(
    "nodes",
    "Nodes N",
    "The number of moments on the path, both snapshots included. A person makes at most one hop "
    "from each to the next, and the picture jumps between them. With many, it becomes the CTMC.",
    low=3,
    high=200,
    whole=True,
)


@register
@dataclass(frozen=True, eq=False)
class PathCGM(Hopping):
    """The paper's discrete method: people take a fixed number of steps.

    `at(t)` gives the nearest node of the path.

    Parameters
    ----------
    nodes : int
        The number N of moments on the path, both snapshots included.
    q, neighbours, rates
        As for `CTMC`. A step is ψ = I + Q / (N - 1), which tends to that chain as N grows.
    psi : array_like, sparse array or DataFrame, shape (n, n), optional
        Any non-negative weights for a step, in place of those three.
    noise, duration, clock, per
        As for `CTMC`. With ``per="step"``, a long interval gets more nodes.

    References
    ----------
    Akagi, Tanaka, Iwata, Kurashima and Toda (2020), section 5.2.

    Examples
    --------
    >>> import cgmviz as cg
    >>> cg.interpolate([9, 0, 0], [0, 0, 9], cg.Space.grid(1, 3), cg.PathCGM(nodes=3)).at(0.4)
    array([0., 9., 0.])
    """

    key = "path"
    name = "Path CGM"
    summary = "The paper's discrete method: people take a fixed number of steps, one hop at most."
    colour = "#56b4e9"
    parameters = (_NODES, HOP_RATE, DURATION, NEIGHBOURS, RATES, CLOCK, NoiseChoice())
    rejoin_length = 1.0

    nodes: int = 21
    q: float = DEFAULT_Q
    psi: Any = field(default=None, kw_only=True)

    def __post_init__(self) -> None:
        super().__post_init__()
        object.__setattr__(self, "nodes", as_whole(self.nodes, "nodes", 2))
        self._adopt("psi", lambda psi: as_square(psi, "psi"))
        if self.psi is not None and self.psi.min() < 0:
            raise InputError(f"psi must be non-negative, but holds {self.psi.min():g}.")

    def solve_among(self, population: Floats, pair: Pair) -> Interpolation:
        steps = max(1, round((self.nodes - 1) * pair.length))
        return super().solve_among(population, replace(pair, length=steps / (self.nodes - 1)))

    def kernel(self, space: Space, population: Floats, length: float = 1.0) -> Kernel:
        """ψ to the power (nodes - 1) · length."""
        steps = round((self.nodes - 1) * length)
        if abs(steps - (self.nodes - 1) * length) > 1e-9 * steps:
            raise InputError(
                f"An edge must hold a whole number of steps, but length {length:g} holds "
                f"{(self.nodes - 1) * length:g}. Change nodes, or use CTMC."
            )
        psi = self._step(space) if self.psi is None else self.psi.on(space, "psi")
        most = min(_MAX_NODES, _MAX_ENTRIES // max(psi.nnz, 1))
        if steps >= most:
            raise InputError(
                f"On {space.size:,} cells a path is limited to {most:,} nodes, but got "
                f"{steps + 1:,}. Use fewer, coarsen the data, or use CTMC, which is their limit."
            )
        return ProductKernel(StepKernel(Graph(psi)), steps)

    def no_route(self) -> str:
        return (
            f"With {self.nodes} nodes, ψ^{self.nodes - 1} cannot carry one histogram to the other: "
            f"some people cannot get to where they must end in {self.nodes - 1} steps. "
            "Use more nodes, or CTMC."
        )

    def _step(self, space: Space) -> sparse.csr_array:
        generator = self._hops(space)
        leaving = -generator.diagonal().min()
        if leaving > self.nodes - 1:
            raise InputError(
                f"ψ = I + Q / (N - 1) must be non-negative, which at q = {self.q:g} needs "
                f"{ceil(leaving) + 1} nodes or more, but got {self.nodes}. "
                "Use more nodes or a smaller q."
            )
        return sparse.eye_array(space.size, format="csr") + generator / (self.nodes - 1)
