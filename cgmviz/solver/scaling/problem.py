"""The problem that scaling solves: a tree of kernels, with marginals at its root and leaves."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from cgmviz.arrays import Floats
from cgmviz.errors import InputError
from cgmviz.lazy import cached_property
from cgmviz.solver.kernels.base import CurvatureModel, Kernel
from cgmviz.solver.scaling.marginal import Marginal


class Infeasible(InputError):
    """The kernel has no way to carry one histogram to the other."""


@dataclass(frozen=True, eq=False)
class Edge:
    """An edge from the far end of edge `parent`, or the root if that is None.

    `leaf` is what was observed at its own far end, if anything.
    """

    kernel: Kernel
    leaf: Marginal | None
    parent: int | None = None


@dataclass(frozen=True, eq=False)
class ScalingProblem:
    """An observed root and its edges, parents first."""

    root: Marginal
    edges: Sequence[Edge]

    @cached_property
    def leaves(self) -> list[tuple[int, Marginal, slice]]:
        """Each observed leaf's edge, marginal and place in the vector of all unknowns."""
        leaves, start = [], 0
        for index, edge in enumerate(self.edges):
            if edge.leaf is not None:
                leaves.append((index, edge.leaf, slice(start, start + len(edge.leaf.cells))))
                start += len(edge.leaf.cells)
        return leaves

    def curvature_models(self) -> list[CurvatureModel]:
        """A new one for each leaf."""
        return [self.edges[index].kernel.curvature_model() for index, _, _ in self.leaves]

    def flat_messages(self) -> Floats:
        """Messages that leave every potential at about 0, to start from."""
        return end_to_end([leaf.flat_message for _, leaf, _ in self.leaves])


def end_to_end(vectors: list[Floats]) -> Floats:
    return vectors[0] if len(vectors) == 1 else np.concatenate([np.empty(0), *vectors])
