"""Histograms on the hidden nodes of a tree."""

from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass, field
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from cgmviz.arrays import Floats, allow_underflow
from cgmviz.errors import InputError
from cgmviz.methods.base import Method
from cgmviz.methods.bridge import Chain
from cgmviz.methods.chains.solved import require_converged
from cgmviz.methods.chains.topology import Tree
from cgmviz.methods.interpolation import require
from cgmviz.methods.pair import MAX_ITERATIONS, TOLERANCE, as_limits, totals_differ
from cgmviz.methods.transport.barycenter import Barycenter
from cgmviz.model import Space
from cgmviz.model.alignment import counts_on
from cgmviz.solver.scaling.problem import Infeasible
from cgmviz.solver.scaling.tree import Beliefs, solve_tree


@dataclass(frozen=True, eq=False)
class Propagation:
    """The counts at every node of a tree."""

    converged: bool
    iterations: int
    residual: float
    notes: tuple[str, ...]
    _tree: Tree = field(repr=False)
    _counts: Mapping[int, Floats] = field(repr=False)

    def at(self, node: Hashable) -> Floats:
        """The (n,) counts at `node`."""
        return self._counts[self._tree.number(node)].copy()


@allow_underflow
def propagate(
    edges: Iterable[tuple[Any, Any, float]],
    observed: Mapping[Any, ArrayLike],
    space: Space,
    method: Method,
    *,
    tolerance: float = TOLERANCE,
    max_iterations: int = MAX_ITERATIONS,
) -> Propagation:
    """Estimate the counts at a tree's hidden nodes from those `observed` at any others.

    With a chain, edge (u, v, length) has potential exp(length · Q) from u to v. With
    `Barycenter` the tree must be a star with observed leaves, each weighted by 1 / length.

    >>> import cgmviz as cg
    >>> edges = [("morning", "noon", 0.5), ("noon", "evening", 0.5)]
    >>> observed = {"morning": [100, 0, 0], "evening": [0, 0, 100]}
    >>> cg.propagate(edges, observed, cg.Space.grid(1, 3), cg.CTMC()).at("noon").round()
    array([25., 50., 25.])
    """
    require(space, Space, "space", "Space.grid(rows, cols)")
    require(observed, Mapping, "observed", "{node: counts}")
    if space.network.outside:
        raise InputError(
            "On a tree nobody enters or leaves, but this map has an outside. Read the change in "
            "the total as one in the sample's size, with no outside."
        )
    limits = as_limits(tolerance, max_iterations)
    tree = Tree.of(edges)
    if not observed:
        raise InputError("At least one node must be observed, but none is. Give one its counts.")
    counts = {
        tree.number(node): counts_on(space, values, f"The counts at node {node!r}")
        for node, values in observed.items()
    }
    known = {node: float(values.sum()) for node, values in counts.items()}
    shares = {node: values / known[node] for node, values in counts.items()}
    if isinstance(method, Chain):
        beliefs = _by_chain(tree, shares, space, method, limits)
    elif isinstance(method, Barycenter):
        beliefs = _by_barycenter(tree, shares, space, method)
    else:
        raise InputError(f"A tree takes a chain such as CTMC, or Barycenter, but got {method!r}.")
    totals = tree.blend(known)
    counts |= {node: values * totals[node] for node, values in beliefs.shares.items()}
    notes = method.notes_on(space) if isinstance(method, Chain) else ()
    if totals_differ(min(totals), max(totals)):
        notes += ("The totals differ, so shares are propagated and totals blended along edges.",)
    converged = beliefs.residual <= tolerance
    result = Propagation(converged, beliefs.iterations, beliefs.residual, notes, tree, counts)
    require_converged(result, method.name, tolerance)
    return result


def _by_chain(
    tree: Tree, shares: dict[int, Floats], space: Space, method: Chain, limits: tuple[float, int]
) -> Beliefs:
    if method.noise is not None:
        raise InputError(f"On a tree the counts are exact, but got {method.noise}. Use noise=None.")
    first, *others = shares.values()
    for other in others:
        space.network.require_ways(first, other)
    population = np.mean([first, *others], axis=0)
    kernel = cache(lambda length: method.kernel(space, population, length))
    try:
        return solve_tree([(u, v, kernel(length)) for u, v, length in tree.edges], shares, *limits)
    except Infeasible:
        raise InputError(method.no_route()) from None


def _by_barycenter(
    tree: Tree, shares: dict[int, Floats], space: Space, method: Barycenter
) -> Beliefs:
    hidden = [node for node in tree.index.values() if node not in shares]
    if len(hidden) != 1 or not all(hidden[0] in edge[:2] for edge in tree.edges):
        raise InputError(
            "A barycenter needs a star whose centre alone is hidden, but this tree is not one. "
            "Use CTMC for other trees."
        )
    leaves = np.array([shares[v if u == hidden[0] else u] for u, v, _ in tree.edges])
    weights = np.array([1 / length for _, _, length in tree.edges])
    centre = method.combine(leaves, weights / weights.sum(), space)
    return Beliefs({hidden[0]: centre.shares}, centre.iterations, centre.residual)
