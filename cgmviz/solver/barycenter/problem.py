"""A barycenter problem, and its solution."""

from dataclasses import dataclass
from typing import NamedTuple

from scipy import sparse

from cgmviz.arrays import Floats
from cgmviz.solver.barycenter.ground import Ground


@dataclass(frozen=True, eq=False)
class BarycenterProblem:
    """Minimise Σ_k weights[k] · D(histograms[k], c). Each histogram, and the weights, total 1.

    `max_iterations` bounds the Newton steps from one start, over all stages. A `cautious`
    solve takes none of the short cuts that pay on ordinary data.
    """

    histograms: Floats
    weights: Floats
    ground: Ground
    epsilon: float
    debiased: bool
    tolerance: float
    max_iterations: int
    cautious: bool = False


class BarycenterSolution(NamedTuple):
    """The barycenter's (n,) `shares`. `residual` bounds the L1 error of the plans' marginals.

    With ε > 0, row i of plan k is proportional to exp(potentials[k] - C_i / ε). With ε = 0, or
    debiased, the (n, n) `plans` are given. Both are None if the answer took no solving. `ridge` is
    what debiasing added to the diagonal of exp(-C / ε).
    """

    shares: Floats
    iterations: int = 0
    residual: float = 0.0
    potentials: Floats | None = None
    plans: list[sparse.csr_array] | None = None
    ridge: float = 0.0
