"""The probability of a collective graphical model's tables, exact and by Stirling's formula.

A model is a tree given as {(u, v): potential}. Its tables are {(u, v): counts}, where
`counts[i, j]` people are in cell i at node u and in cell j at node v.
"""

from collections import defaultdict
from collections.abc import Hashable, Mapping

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse
from scipy.special import gammaln, logsumexp, xlogy

from cgmviz.arrays import Floats, as_counts, as_floats
from cgmviz.errors import ConvergenceError, InputError
from cgmviz.solver.noise import Noise, for_total

Edge = tuple[Hashable, Hashable]


def log_partition(potentials: Mapping[Edge, ArrayLike]) -> float:
    """log Z, where Z sums the product of the potentials over every choice of a cell per node."""
    with np.errstate(divide="ignore"):
        left = {edge: np.log(phi) for edge, phi in _matrices(potentials, "potentials").items()}
    size = len(next(iter(left.values())))
    beliefs = {node: np.zeros(size) for edge in left for node in edge}
    while len(beliefs) > 1:
        ends = [node for edge in left for node in edge]
        leaf = next((node for node in beliefs if ends.count(node) == 1), None)
        if leaf is None:
            break
        u, v = next(edge for edge in left if leaf in edge)
        log_phi = left.pop((u, v))
        parent, towards_parent = (v, log_phi) if leaf == u else (u, log_phi.T)
        beliefs[parent] += logsumexp(beliefs.pop(leaf)[:, None] + towards_parent, axis=0)
    if left or len(beliefs) > 1:
        raise InputError(
            f"The edges must form one tree, but {list(potentials)} has a cycle or is in pieces. "
            "Keep exactly one path between any two nodes."
        )
    return float(logsumexp(*beliefs.values()))


def log_probability(
    tables: Mapping[Edge, ArrayLike], potentials: Mapping[Edge, ArrayLike]
) -> float:
    """The exact log probability that F independent people give these whole-number tables.

    >>> two_coins = {(1, 2): np.ones((2, 2))}
    >>> float(np.exp(log_probability({(1, 2): [[1, 0], [0, 1]]}, two_coins)).round(6))
    0.125
    """
    edges, nodes, total = _consistent(tables, potentials)
    _require_whole(np.array(list(edges.values())), "The tables")
    orderings = gammaln(total + 1) - sum(gammaln(table + 1).sum() for table in edges.values())
    orderings += sum((len(seen) - 1) * gammaln(seen[0] + 1).sum() for seen in nodes.values())
    return float(orderings + _log_weight(edges, potentials, total))


def negative_log_joint(
    tables: Mapping[Edge, ArrayLike],
    potentials: Mapping[Edge, ArrayLike],
    noisy: Mapping[Hashable, tuple[ArrayLike, Noise]] | None = None,
) -> float:
    """The paper's L: -log Pr(tables, observations) by Stirling's formula, for real-valued tables.

    `noisy` gives the observed counts and the noise model of each node that is seen with noise.
    Each adds F times its penalty, which leaves out terms that do not depend on the tables.
    """
    edges, nodes, total = _consistent(tables, potentials)
    value = sum(xlogy(table, table).sum() for table in edges.values()) - xlogy(total, total)
    value -= sum((len(seen) - 1) * xlogy(seen[0], seen[0]).sum() for seen in nodes.values())
    for node, (observed, noise) in (noisy or {}).items():
        if node not in nodes:
            raise InputError(f"A noisy node must be one of {list(nodes)}, but got {node!r}.")
        fitted = nodes[node][0]
        counts = as_counts(observed, f"The counts at {node!r}", len(fitted))
        value += total * for_total(noise, total).penalty(fitted / total, counts / total)
    return float(value - _log_weight(edges, potentials, total))


def likeliest_table(a: ArrayLike, b: ArrayLike, potential: ArrayLike) -> Floats:
    """The whole-number table with row sums a and column sums b of highest exact probability.

    This is MAP inference on one edge with no approximation, for a few dozen cells at most.

    >>> likeliest_table([3, 1], [1, 3], [[1, 0.1], [0.1, 1]])
    array([[1., 2.],
           [0., 1.]])
    """
    (psi,) = _matrices({(1, 2): potential}, "potential").values()
    first, last = as_counts(a, "a", len(psi)), as_counts(b, "b", len(psi))
    _require_whole(np.array([first, last]), "a and b")
    if first.sum() != last.sum() or not (psi > 0).all():
        raise InputError(
            "The likeliest table needs equal totals and a positive potential, but got totals of "
            f"{first.sum():g} and {last.sum():g} and a least potential of {psi.min():g}."
        )
    # Any table with these sums will do as a start: here people keep their order along the cells.
    above, before = np.cumsum(first), np.cumsum(last)
    overlap = np.minimum.outer(above, before) - np.maximum.outer(above - first, before - last)
    table = np.maximum(overlap, 0)
    for power in range(int(np.log2(table.max())), -1, -1):
        while (change := _best_change(table, np.log(psi), 2**power)) is not None:
            table += change
    return np.asarray(table)


def _best_change(table: Floats, log_psi: Floats, people: int) -> Floats | None:
    """The best way to add or remove `people` in each entry that keeps the sums, if any helps.

    The cost is convex in each entry, so a table that no change of one person improves is the
    best. The constraints are those of a network flow, so the linear program's answer is whole.
    """
    from scipy.optimize import linprog

    counts, log_weights = table.ravel(), log_psi.ravel()
    now = gammaln(counts + 1)
    adding = (gammaln(counts + people + 1) - now) / people - log_weights
    removing = (gammaln(np.maximum(counts - people, 0) + 1) - now) / people + log_weights
    eye, ones = sparse.eye_array(len(table)), np.ones((1, len(table)))
    sums = sparse.vstack([sparse.kron(eye, ones), sparse.kron(ones, eye)])
    most = np.concatenate([np.ones(counts.size), counts >= people])
    best = linprog(
        np.concatenate([adding, removing]),
        A_eq=sparse.hstack([sums, -sums]),
        b_eq=np.zeros(2 * len(table)),
        bounds=np.column_stack([np.zeros_like(most), most]),
        method="highs-ds",
    )
    if not best.success:
        raise ConvergenceError(f"The search for the likeliest table failed: {best.message}", table)
    added, removed = np.rint(best.x).reshape(2, *table.shape)
    rounding = 1e-12 + 1e-15 * now.sum() / people
    return people * (added - removed) if best.fun < -rounding else None


def _log_weight(
    edges: dict[Edge, Floats], potentials: Mapping[Edge, ArrayLike], total: float
) -> float:
    """The log probability of any one ordered sample of people that gives these tables."""
    weight = sum(xlogy(table, potentials[edge]).sum() for edge, table in edges.items())
    return float(weight - total * log_partition(potentials))


def _consistent(
    tables: Mapping[Edge, ArrayLike], potentials: Mapping[Edge, ArrayLike]
) -> tuple[dict[Edge, Floats], dict[Hashable, list[Floats]], float]:
    """The checked tables, each node's counts as each of its edges has them, and the total."""
    edges = _matrices(tables, "tables")
    shapes = {edge: table.shape for edge, table in edges.items()}
    wanted = {edge: phi.shape for edge, phi in _matrices(potentials, "potentials").items()}
    if shapes != wanted:
        raise InputError(f"The tables must match the potentials, {wanted}, but got {shapes}.")
    nodes: dict[Hashable, list[Floats]] = defaultdict(list)
    for (u, v), table in edges.items():
        nodes[u].append(table.sum(axis=1))
        nodes[v].append(table.sum(axis=0))
    total = float(next(iter(edges.values())).sum())
    for node, seen in nodes.items():
        distance = np.abs(np.array(seen) - seen[0]).sum(axis=1).max()
        if distance > 1e-7 * total:
            raise InputError(
                f"Tables that share a node must agree on its counts, but at {node!r} they differ "
                f"by {distance:g}. Rows belong to an edge's first node and columns to its second."
            )
    return edges, dict(nodes), total


def _matrices(given: Mapping[Edge, ArrayLike], name: str) -> dict[Edge, Floats]:
    """A square, non-negative matrix of one size on each edge."""
    matrices = {edge: as_floats(matrix, name) for edge, matrix in given.items()}
    shapes = sorted({matrix.shape for matrix in matrices.values()})
    if len(shapes) != 1 or len(shapes[0]) != 2 or shapes[0][0] != shapes[0][1]:
        raise InputError(f"The {name} must be square and of one size, but got shapes {shapes}.")
    for edge, matrix in matrices.items():
        as_counts(matrix.ravel(), f"The {name} on edge {edge!r}")
    return matrices


def _require_whole(counts: Floats, name: str) -> None:
    if len(broken := counts[counts != np.rint(counts)]):
        raise InputError(
            f"{name} must count whole people, but hold {broken[0]:g}. "
            "Round them, or use negative_log_joint, which takes real numbers."
        )
