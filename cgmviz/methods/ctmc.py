"""The paper's method: a continuous-time Markov chain."""

from dataclasses import dataclass, field
from typing import Any

from cgmviz.arrays import Floats, as_number
from cgmviz.errors import InputError
from cgmviz.methods.bridge import Chain
from cgmviz.methods.clock import CLOCK
from cgmviz.methods.generators import (
    DEFAULT_Q,
    HOP_RATE,
    NEIGHBOURS,
    as_generator,
    check_size,
    hop_generator,
)
from cgmviz.methods.parameters import NoiseChoice
from cgmviz.methods.registry import register
from cgmviz.model import Space
from cgmviz.solver.chain import chain_kernel
from cgmviz.solver.kernel import Kernel


@register
@dataclass(frozen=True)
class CTMC(Chain):
    """People hop to each neighbouring cell at rate `q`, or move by any rate matrix `generator`.

    With K_t = exp(tQ), and u and v such that diag(u) K_1 diag(v) has marginals a and b, the
    frame at t is (K_tᵀ u) ⊙ (K_{1-t} v). `generator` is (n, n), dense or sparse, and need not
    be symmetric.

    >>> import cgmviz as cg
    >>> one_way = cg.CTMC(generator=[[-1, 1], [0, 0]])
    >>> cg.interpolate([10, 0], [0, 10], cg.Space.grid(1, 2), one_way).at(0.5).round(2)
    array([3.78, 6.22])
    """

    key = "ctmc"
    name = "CTMC"
    summary = "The paper's method: people hop between neighbouring cells at random moments."
    colour = "#0072b2"
    parameters = (HOP_RATE, NEIGHBOURS, CLOCK, NoiseChoice())

    q: float = DEFAULT_Q
    neighbours: int = field(default=4, kw_only=True)
    generator: Any = field(default=None, kw_only=True)

    def __post_init__(self) -> None:
        super().__post_init__()
        object.__setattr__(self, "q", as_number(self.q, "q"))
        NEIGHBOURS.format(self.neighbours)
        if self.generator is not None:
            if (self.q, self.neighbours) != (DEFAULT_Q, 4):
                raise InputError("Give either generator, or q and neighbours, but not both.")
            object.__setattr__(self, "generator", as_generator(self.generator))

    def kernel(self, space: Space, population: Floats, length: float = 1.0) -> Kernel:
        if self.generator is None:
            return chain_kernel(hop_generator(space, self.q * length, self.neighbours))
        return chain_kernel(check_size(self.generator, "generator", space) * length)
