"""The paper's method: a continuous-time Markov chain."""

from dataclasses import dataclass, field
from typing import Any

from cgmviz.arrays import Floats
from cgmviz.methods.bridge import PER
from cgmviz.methods.chains.clock import CLOCK, DURATION
from cgmviz.methods.chains.generators import (
    DEFAULT_Q,
    HOP_RATE,
    NEIGHBOURS,
    RATES,
    Hopping,
    as_generator,
)
from cgmviz.methods.parameters import NoiseChoice
from cgmviz.methods.registry import register
from cgmviz.model import Space
from cgmviz.solver.chain import chain_kernel
from cgmviz.solver.kernels.base import Kernel


@register
@dataclass(frozen=True, eq=False)
class CTMC(Hopping):
    """The paper's method: people hop between neighbouring cells in continuous time.

    Parameters
    ----------
    q : float
        The rate of hopping to each neighbour, per interval between snapshots.
    neighbours : {4, 8}
        Whether neighbours share a side, or a corner is enough.
    rates : {"auto", "equal", "geometric"}
        Geometric rates follow borders and areas, so that uneven cells do not distort the walk.
        They are the default on uneven cells. Equal rates are the paper's.
    generator : array_like, sparse array or DataFrame, shape (n, n), optional
        Any rate matrix, in place of the three above. It need not be symmetric.
    noise : Gaussian or Poisson, optional
        The error of the counts. With none, the result passes through them exactly.
    duration : float, str or timedelta
        How long a trip takes: a share of the interval, or with dates or hours a time such as
        "30min". People leave at uniformly random times. The default, 1, is the paper's.
    clock : {"uniform", "smooth", "local"}
        When people move within each interval of a series.
    per : {"interval", "step"}
        With "step", rates are per typical spacing of a series, so a long interval gets more moves.

    Notes
    -----
    With K_t = exp(tQ), and u and v such that diag(u) K_1 diag(v) has marginals a and b, the
    frame at t is (K_tᵀ u) ⊙ (K_{1-t} v): the Schrödinger bridge of the chain.

    References
    ----------
    Akagi, Tanaka, Iwata, Kurashima and Toda (2020), Probabilistic Optimal Transport based on
    Collective Graphical Models, section 5.3.

    Examples
    --------
    >>> import cgmviz as cg
    >>> one_way = cg.CTMC(generator=[[-1, 1], [0, 0]])
    >>> cg.interpolate([10, 0], [0, 10], cg.Space.grid(1, 2), one_way).at(0.5).round(2)
    array([3.78, 6.22])
    """

    key = "ctmc"
    name = "CTMC"
    summary = "The paper's method: people hop between neighbouring cells at random moments."
    colour = "#0072b2"
    parameters = (HOP_RATE, DURATION, NEIGHBOURS, RATES, CLOCK, PER, NoiseChoice())

    q: float = DEFAULT_Q
    generator: Any = field(default=None, kw_only=True)

    def __post_init__(self) -> None:
        super().__post_init__()
        self._adopt("generator", as_generator)

    def kernel(self, space: Space, population: Floats, length: float = 1.0) -> Kernel:
        """exp(length · Q)."""
        if self.generator is None:
            return chain_kernel(self._hops(space, length))
        return chain_kernel(self.generator.on(space, "generator") * length)
