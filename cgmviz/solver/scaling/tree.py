"""Sinkhorn belief propagation: the most likely histograms on a tree with some nodes observed.

Given an observed node, its branches are independent. So the tree falls into pieces that are
hidden inside and observed only at their ends, and each is scaled on its own.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

from cgmviz import progress
from cgmviz.arrays import Floats
from cgmviz.solver.kernels.base import Kernel
from cgmviz.solver.scaling.marginal import Marginal
from cgmviz.solver.scaling.newton import scale
from cgmviz.solver.scaling.problem import Edge, ScalingProblem


@dataclass(frozen=True, eq=False)
class Beliefs:
    """The shares at each hidden node, and the most iterations and largest residual of a piece."""

    shares: dict[int, Floats]
    iterations: int
    residual: float


def solve_tree(
    edges: Sequence[tuple[int, int, Kernel]],
    observed: Mapping[int, Floats],
    tolerance: float,
    max_iterations: int,
) -> Beliefs:
    """Edge (u, v, K) has potential K from u to v, and `observed` holds shares."""
    shares, iterations, residual = {}, 0, 0.0
    pieces = list(_pieces(edges, observed))
    for index, (problem, ends) in enumerate(pieces):
        with progress.part(index, len(pieces)):
            scaled = scale(problem, tolerance, max_iterations)
        iterations = max(iterations, scaled.iterations)
        residual = max(residual, scaled.coupling.residual)
        for node, forward_pass in zip(ends, scaled.coupling.passes, strict=True):
            if node not in observed:
                shares[node] = forward_pass.arrived
    return Beliefs(shares, iterations, residual)


def _pieces(
    edges: Sequence[tuple[int, int, Kernel]], observed: Mapping[int, Floats]
) -> Iterator[tuple[ScalingProblem, list[int]]]:
    """Each piece, rooted at one of its observed nodes, with the far node of each of its edges."""
    onward: dict[int, dict[int, Kernel]] = {}
    for first, second, kernel in edges:
        onward.setdefault(first, {})[second] = kernel
        onward.setdefault(second, {})[first] = kernel.transposed
    for root, seen in observed.items():
        while onward[root]:
            piece: list[Edge] = []
            ends: list[int] = []
            waiting: list[tuple[int, int, int | None]] = [(root, next(iter(onward[root])), None)]
            while waiting:
                near, far, parent = waiting.pop()
                del onward[far][near]
                leaf = Marginal(observed[far]) if far in observed else None
                if leaf is None:
                    waiting += [(far, beyond, len(piece)) for beyond in onward[far]]
                piece.append(Edge(onward[near].pop(far), leaf, parent))
                ends.append(far)
            yield ScalingProblem(Marginal(seen), piece), ends
