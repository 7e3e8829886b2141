"""The paper's first method: a CGM on a path of N nodes."""

from dataclasses import dataclass, field
from math import ceil
from typing import Any

from scipy import sparse

from cgmviz.arrays import Floats, as_number, as_whole
from cgmviz.errors import InputError
from cgmviz.methods.bridge import Chain
from cgmviz.methods.clock import CLOCK
from cgmviz.methods.generators import (
    DEFAULT_Q,
    HOP_RATE,
    NEIGHBOURS,
    as_square,
    check_size,
    hop_generator,
)
from cgmviz.methods.parameters import NoiseChoice, Number
from cgmviz.methods.registry import register
from cgmviz.model import Space
from cgmviz.solver.graph import Graph
from cgmviz.solver.kernel import Kernel
from cgmviz.solver.product import ProductKernel
from cgmviz.solver.step import StepKernel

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
@dataclass(frozen=True)
class PathCGM(Chain):
    """People take `nodes` - 1 steps, each weighted by the non-negative (n, n) matrix `psi`.

    `at(t)` gives the nearest node. By default ψ = I + Q / (N - 1) for the CTMC's Q at rate `q`,
    which tends to the CTMC as N grows.

    >>> import cgmviz as cg
    >>> cg.interpolate([9, 0, 0], [0, 0, 9], cg.Space.grid(1, 3), cg.PathCGM(nodes=3)).at(0.4)
    array([0., 9., 0.])
    """

    key = "path"
    name = "Path CGM"
    summary = "The paper's discrete method: people take a fixed number of steps, one hop at most."
    colour = "#56b4e9"
    parameters = (_NODES, HOP_RATE, NEIGHBOURS, CLOCK, NoiseChoice())

    nodes: int = 21
    q: float = DEFAULT_Q
    neighbours: int = field(default=4, kw_only=True)
    psi: Any = field(default=None, kw_only=True)

    def __post_init__(self) -> None:
        super().__post_init__()
        object.__setattr__(self, "nodes", as_whole(self.nodes, "nodes", 2))
        object.__setattr__(self, "q", as_number(self.q, "q"))
        NEIGHBOURS.format(self.neighbours)
        if self.psi is not None:
            if (self.q, self.neighbours) != (DEFAULT_Q, 4):
                raise InputError("Give either psi, or q and neighbours, but not both.")
            object.__setattr__(self, "psi", as_square(self.psi, "psi"))
            if self.psi.min() < 0:
                raise InputError(f"psi must be non-negative, but holds {self.psi.min():g}.")

    def kernel(self, space: Space, population: Floats, length: float = 1.0) -> Kernel:
        steps = round((self.nodes - 1) * length)
        if abs(steps - (self.nodes - 1) * length) > 1e-9 * steps:
            raise InputError(
                f"An edge must hold a whole number of steps, but length {length:g} holds "
                f"{(self.nodes - 1) * length:g}. Change nodes, or use CTMC."
            )
        psi = self._hops(space) if self.psi is None else check_size(self.psi, "psi", space)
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

    def _hops(self, space: Space) -> sparse.csr_array:
        generator = hop_generator(space, self.q, self.neighbours)
        leaving = -generator.diagonal().min()
        if leaving > self.nodes - 1:
            raise InputError(
                f"ψ = I + Q / (N - 1) must be non-negative, which at q = {self.q:g} needs "
                f"{ceil(leaving) + 1} nodes or more, but got {self.nodes}. "
                "Use more nodes or a smaller q."
            )
        return sparse.eye_array(space.size, format="csr") + generator / (self.nodes - 1)
