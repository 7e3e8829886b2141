"""The joint distribution on a rooted tree for given leaf potentials, by message passing.

A pair of histograms is the tree with one edge. The root's marginal is fitted exactly at every
step, so the leaves' potentials are the only unknowns.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from cgmviz.arrays import Floats
from cgmviz.errors import InputError
from cgmviz.solver.kernel import Kernel, Operator, Passage, Steering, Transition, log_of
from cgmviz.solver.marginal import Fit, Marginal

_LOG_NEGLIGIBLE = -250.0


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
class Network:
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

    def flat_offers(self) -> Floats:
        """Offers that leave every potential at about 0, to start from."""
        return _joined([leaf.flat_offer for _, leaf, _ in self.leaves])


def _joined(vectors: list[Floats]) -> Floats:
    return np.concatenate([np.empty(0), *vectors])


class Coupling:
    """The state at `log_offers`: for each leaf cell, the message that its potential answers."""

    def __init__(self, network: Network, log_offers: Floats, near: Coupling | None = None) -> None:
        self.network, self.log_offers = network, log_offers
        self.fits = [leaf.fit(log_offers[place]) for _, leaf, place in network.leaves]
        self._potentials = [np.zeros(edge.kernel.size) for edge in network.edges]
        for (index, leaf, _), fit in zip(network.leaves, self.fits, strict=True):
            self._potentials[index] = leaf.spread(fit.potential, -np.inf)
        self.transitions: list[Transition] = []
        log_sums = np.zeros(len(network.root.observed))
        for index, edge in reversed(list(enumerate(network.edges))):
            similar = near.transitions[index] if near else None
            self.transitions.insert(0, edge.kernel.condition(self._potentials[index], similar))
            above = log_sums if edge.parent is None else self._potentials[edge.parent]
            above += self.transitions[0].log_sums
            if above.max() == -np.inf:
                raise Infeasible
        offer = log_sums[network.root.cells]
        if offer.min() == -np.inf:
            raise Infeasible
        self.root: Fit = network.root.fit(offer, near.root if near else None)

    @cached_property
    def value(self) -> float:
        """The dual objective."""
        return self.root.value + float(self.root.mass.sum()) + sum(fit.value for fit in self.fits)

    @property
    def rounding(self) -> float:
        """About how far rounding can move `value`."""
        fits = [self.root, *self.fits]
        sizes = (fit.mass @ np.abs(fit.log_offer) + abs(fit.shift) + abs(fit.value) for fit in fits)
        return 1e-14 * (1 + float(sum(sizes)))

    @cached_property
    def passages(self) -> list[Passage]:
        """The mass on its way down each edge."""
        passages: list[Passage] = []
        start = self.network.root.spread(self.root.mass)
        for edge, transition in zip(self.network.edges, self.transitions, strict=True):
            mass = start if edge.parent is None else passages[edge.parent].arrived
            passages.append(transition.carry(mass))
        return passages

    @cached_property
    def wanted(self) -> Floats:
        return _joined([fit.mass for fit in self.fits])

    @cached_property
    def arrived(self) -> Floats:
        leaves = self.network.leaves
        return _joined([self.passages[i].arrived[leaf.cells] for i, leaf, _ in leaves])

    @cached_property
    def residual(self) -> float:
        """The largest L1 error of a leaf's marginal, as a share of the total."""
        error = np.abs(self.arrived - self.wanted)
        worst = max((error[place].sum() for _, _, place in self.network.leaves), default=0)
        return float(worst / max(self.root.mass.sum(), 1))

    @cached_property
    def log_surplus(self) -> Floats:
        """log(arrived / wanted), also where what arrives is below the float range."""
        log_wanted = np.concatenate([fit.log_mass for fit in self.fits])
        log_arrived = log_of(self.arrived)
        lost = log_arrived < _LOG_NEGLIGIBLE
        if (log_wanted[lost] > _LOG_NEGLIGIBLE / 2).any():
            log_arrived = self._log_arrived()
        else:
            log_arrived[lost] = np.maximum(log_arrived, np.minimum(log_wanted, _LOG_NEGLIGIBLE))[
                lost
            ]
        if log_arrived.min() == -np.inf:
            raise Infeasible
        return log_arrived - log_wanted

    def _log_arrived(self) -> Floats:
        logs: list[Floats] = []
        start = self.network.root.spread(self.root.log_mass, -np.inf)
        for index, edge in enumerate(self.network.edges):
            above = start if edge.parent is None else logs[edge.parent]
            sums = self.transitions[index].log_sums
            message = above - np.where(sums > -np.inf, sums, 0)
            logs.append(
                edge.kernel.transposed.condition(message).log_sums + self._potentials[index]
            )
        return np.concatenate([logs[index][leaf.cells] for index, leaf, _ in self.network.leaves])

    def refutes(self) -> bool:
        """Whether these potentials prove that no joint distribution has the exact marginals.

        They do if the leaves need a higher mean potential than people could have even by all
        taking the best route open to them. When there is no solution, iterates soon get there.
        """
        network = self.network
        if network.root.noise is not None:
            return False
        below = [np.zeros(edge.kernel.size) for edge in network.edges]
        for index, _, _ in network.leaves:
            below[index] = self._potentials[index]
        best = np.zeros(len(network.root.observed))
        for index, edge in reversed(list(enumerate(network.edges))):
            above = best if edge.parent is None else below[edge.parent]
            above += edge.kernel.best_reachable(below[index])
        needed = sum(float(fit.mass @ fit.potential) for fit in self.fits)
        rounding = 1e-10 * (1 + float(np.abs(self.log_offers).max()))
        return float(self.root.mass @ best[network.root.cells]) < needed - rounding

    def response(self, neglect: float) -> Operator:
        """The derivative of `arrived` in the leaves' potentials, less its diagonal, `arrived`."""
        network, root = self.network, self.root
        edges = list(enumerate(network.edges))
        quick = [passage.shortened(neglect) for passage in self.passages]
        yielding = root.slope * root.mass

        def respond(change: Floats) -> Floats:
            below = [np.zeros(edge.kernel.size) for _, edge in edges]
            for index, leaf, place in network.leaves:
                below[index] = leaf.spread(change[place])
            at_root, pulled = np.zeros(len(network.root.observed)), {}
            for index, edge in reversed(edges):
                pulled[index] = quick[index][0](below[index])
                above = at_root if edge.parent is None else below[edge.parent]
                above += pulled[index]
            offered = at_root[network.root.cells]
            if network.root.prior is not None and yielding.any():
                offered = offered - yielding @ offered / yielding.sum()
            refit = network.root.spread(yielding * offered)
            pushed: list[Floats] = []
            for index, edge in edges:
                if edge.parent is None:
                    moved = refit - network.root.spread(root.mass) * pulled[index]
                else:
                    mass = self.passages[edge.parent].arrived
                    moved = pushed[edge.parent] + mass * (below[edge.parent] - pulled[index])
                pushed.append(quick[index][1](moved))
            return np.concatenate([pushed[i][leaf.cells] for i, leaf, _ in network.leaves])

        return respond

    def steering(self, diagonal: Floats, damping: Floats) -> Steering:
        """Steer each leaf by its own edge."""
        root, blocks = self.root, []
        for index, leaf, place in self.network.leaves:
            passage, extra = self.passages[index], leaf.spread(diagonal[place])
            if root.marginal.noise is not None:
                yielding = root.marginal.spread(root.slope * root.mass)
                extra = extra + self.transitions[index].push(yielding)
            kernel, held = self.network.edges[index].kernel, leaf.spread(damping[place])
            blocks.append(kernel.steering(passage.flux(), passage.arrived, extra, held))
        return Steering(*(self._leaf_by_leaf(parts) for parts in zip(*blocks, strict=True)))

    def _leaf_by_leaf(self, operators: Sequence[Operator]) -> Operator:
        pairs = list(zip(operators, self.network.leaves, strict=True))
        return lambda vector: np.concatenate(
            [apply(leaf.spread(vector[place]))[leaf.cells] for apply, (_, leaf, place) in pairs]
        )
