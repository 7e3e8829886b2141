"""An open population: the people who enter and leave, as two more states of a chain."""

from dataclasses import replace

import numpy as np

from cgmviz.arrays import Floats, shares_of
from cgmviz.methods.pair import Pair, totals_differ
from cgmviz.model.network import Network
from cgmviz.solver.kernels.base import Kernel
from cgmviz.solver.kernels.outside import AFTER, BEFORE, opened
from cgmviz.solver.walks.base import ratio

# An empty gate is this much less likely than a typical cell: as much as three more hops.
_EMPTY_GATE = 1e-6


def with_states(pair: Pair, turnover: bool = True) -> Pair:
    """In an open space, the pair with those who will enter, and those who will have left.

    Its two totals are then the same. Each part of the map that barriers cut off has its own change.
    """
    network, size = pair.space.network, pair.space.size
    if network.outside is None or len(pair.a) > size:
        return pair
    gated = network.gated_pieces
    first, last = (np.bincount(network.pieces, counts)[gated] for counts in (pair.a, pair.b))
    change = np.where(totals_differ(first, last), last - first, 0)
    replaced = turnover * network.outside.turnover * np.minimum(first, last).sum()
    entering, leaving = (replaced + np.maximum(way * change, 0).sum() for way in (1, -1))
    # The solver needs someone to follow, so with two empty snapshots one person stays away.
    absent = float(not (pair.a.any() or pair.b.any()))
    a, b = np.append(pair.a, [entering, absent]), np.append(pair.b, [0, leaving + absent])
    return replace(pair, a=a, b=b)


def closed_ratio(network: Network, part: Floats, whole: Floats) -> Floats:
    """For each cell, `part` over `whole` in its piece of the map, or 1 if that has a gate."""
    sums = (np.bincount(network.pieces, counts) for counts in (part, whole))
    return np.where(network.gated_pieces, 1, ratio(*sums))[network.pieces]


def peopled_gates(population: Floats, gates: np.ndarray) -> Floats:
    """The shares `population`, with a trace in every gate, so that people can pass through it."""
    return shares_of(population + _EMPTY_GATE / len(gates) * gates)


def through_gates(kernel: Kernel, pair: Pair) -> Kernel:
    """`kernel` for a pair `with_states`. People enter the gates in proportion to their counts.

    The rates are those that would carry about as many people as enter and leave.
    """
    gates, (first, last) = pair.space.network.gates, pair.shares
    weights = gates * peopled_gates(shares_of((first + last)[:BEFORE]), gates)
    entries, leaving = weights * (first[BEFORE] > 0), last[AFTER] - first[AFTER]
    return opened(kernel, entries / weights.sum(), gates * leaving / weights.sum())


def possible_starts(prior: Floats, pair: Pair) -> Floats:
    """A distribution over the states at the start, from one over both snapshots."""
    if len(prior) == pair.space.size:
        return prior
    before = pair.shares[0][BEFORE]
    return shares_of(
        np.append(shares_of(prior[:BEFORE]) * max(1 - before, _EMPTY_GATE), [before, 0])
    )
