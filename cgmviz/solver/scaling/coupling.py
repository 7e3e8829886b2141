"""The joint distribution on a rooted tree for given leaf potentials, by message passing.

A pair of histograms is the tree with one edge. The root's marginal is fitted exactly at every
step, so the leaves' potentials are the only unknowns.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from cgmviz.arrays import Floats
from cgmviz.lazy import cached_property
from cgmviz.solver.kernels.base import (
    CurvatureModel,
    ForwardPass,
    NewtonTerms,
    Operator,
    Transition,
    log_of,
)
from cgmviz.solver.scaling.marginal import Fit
from cgmviz.solver.scaling.problem import Infeasible, ScalingProblem, end_to_end

# Kernels drop chances below about exp(-300), so a smaller mass than exp(this) is not to be trusted.
_LOG_NEGLIGIBLE = -250.0
# The relative rounding error of a long sum, and that of a potential after many steps.
_SUM_ROUNDING, _POTENTIAL_ROUNDING = 1e-14, 1e-10


class Coupling:
    """The state at `log_messages`: for each leaf cell, the message that its potential answers."""

    def __init__(
        self,
        problem: ScalingProblem,
        log_messages: Floats,
        near: Coupling | None = None,
        trial: bool = False,
    ) -> None:
        self.problem, self.log_messages, self._trial = problem, log_messages, trial
        self.fits: list[Fit] = [
            leaf.fit(log_messages[place], near.fits[index] if near else None, trial)
            for index, (_, leaf, place) in enumerate(problem.leaves)
        ]
        self._potentials = [np.zeros(edge.kernel.size) for edge in problem.edges]
        for (index, leaf, _), fit in zip(problem.leaves, self.fits, strict=True):
            self._potentials[index] = leaf.spread(fit.potential, -np.inf)
        self.transitions: list[Transition] = []
        log_sums = np.zeros(len(problem.root.observed))
        for index, edge in reversed(list(enumerate(problem.edges))):
            similar = near.transitions[index] if near else None
            potential = self._potentials[index]
            self.transitions.insert(0, edge.kernel.h_transform(potential, similar, trial))
            above = log_sums if edge.parent is None else self._potentials[edge.parent]
            above += self.transitions[0].log_sums
            if above.max() == -np.inf:
                raise Infeasible
        message = log_sums[problem.root.cells]
        if message.min() == -np.inf:
            raise Infeasible
        self.root: Fit = problem.root.fit(message, near.root if near else None, trial)

    @cached_property
    def value(self) -> float:
        """The dual objective."""
        return self.root.value + float(self.root.mass.sum()) + sum(fit.value for fit in self.fits)

    @property
    def rounding(self) -> float:
        """About how far rounding can move `value`."""
        fits = [self.root, *self.fits]
        sizes = (
            fit.mass @ np.abs(fit.log_message) + abs(fit.shift) + abs(fit.value) for fit in fits
        )
        return _SUM_ROUNDING * (1 / min(self.root.marginal.epsilon, 1) + float(sum(sizes)))

    @cached_property
    def passes(self) -> list[ForwardPass]:
        """The mass on its way down each edge."""
        passes: list[ForwardPass] = []
        start = self.problem.root.spread(self.root.mass)
        for edge, transition in zip(self.problem.edges, self.transitions, strict=True):
            mass = start if edge.parent is None else passes[edge.parent].arrived
            passes.append(transition.carry(mass))
        return passes

    @cached_property
    def wanted(self) -> Floats:
        return end_to_end([fit.mass for fit in self.fits])

    @cached_property
    def arrived(self) -> Floats:
        leaves = self.problem.leaves
        return end_to_end([leaf.gather(self.passes[i].arrived) for i, leaf, _ in leaves])

    @cached_property
    def residual(self) -> float:
        """The largest L1 error of a leaf's marginal, as a share of the total."""
        error = np.abs(self.arrived - self.wanted)
        worst = max((error[place].sum() for _, _, place in self.problem.leaves), default=0)
        return float(worst / max(self.root.mass.sum(), 1))

    @cached_property
    def log_surplus(self) -> Floats:
        """log(arrived / wanted), also where what arrives is below the float range.

        Finding that is slow, so where a trial step has emptied a cell, a bound has to do.
        """
        log_wanted = np.concatenate([fit.log_mass for fit in self.fits])
        log_arrived = log_of(self.arrived)
        lost = log_arrived < _LOG_NEGLIGIBLE
        if not self._trial and (log_wanted[lost] > _LOG_NEGLIGIBLE / 2).any():
            log_arrived = self._log_arrived()
        else:
            bound = np.minimum(log_wanted[lost], _LOG_NEGLIGIBLE)
            log_arrived[lost] = np.maximum(log_arrived[lost], bound)
        if log_arrived.min() == -np.inf:
            raise Infeasible
        return log_arrived - log_wanted

    def _log_arrived(self) -> Floats:
        logs: list[Floats] = []
        start = self.problem.root.spread(self.root.log_mass, -np.inf)
        for index, edge in enumerate(self.problem.edges):
            above = start if edge.parent is None else logs[edge.parent]
            sums = self.transitions[index].log_sums
            message = above - np.where(sums > -np.inf, sums, 0)
            logs.append(
                edge.kernel.transposed.h_transform(message).log_sums + self._potentials[index]
            )
        return np.concatenate([logs[index][leaf.cells] for index, leaf, _ in self.problem.leaves])

    def certifies_infeasibility(self) -> bool:
        """Whether these potentials prove that no joint distribution has the exact marginals.

        They do if the leaves need a higher mean potential than people could have even by all
        taking the best route open to them (Farkas's lemma). For a pair it is enough that the cells
        above some potential need more people than can reach them (Hall's condition). When there is
        no solution, iterates soon get there.
        """
        problem = self.problem
        if problem.root.noise is not None:
            return False
        below = [np.zeros(edge.kernel.size) for edge in problem.edges]
        for index, _, _ in problem.leaves:
            below[index] = self._potentials[index]
        best = np.zeros(len(problem.root.observed))
        for index, edge in reversed(list(enumerate(problem.edges))):
            above = best if edge.parent is None else below[edge.parent]
            above += edge.kernel.best_reachable(below[index])
        if len(self.fits) == 1:
            heights = np.append(self.fits[0].potential, best[problem.root.cells])
            order = np.argsort(-heights)
            lacking = np.append(self.wanted, -self.root.mass)[order].cumsum()
            level_ends = np.append(np.diff(heights[order]) < 0, True)
            return bool(lacking[level_ends].max() > _POTENTIAL_ROUNDING)
        needed = sum(float(fit.mass @ fit.potential) for fit in self.fits)
        rounding = _POTENTIAL_ROUNDING * (1 + float(np.abs(self.log_messages).max()))
        return float(self.root.mass @ best[problem.root.cells]) < needed - rounding

    def off_diagonal_hessian(self, neglect: float) -> Operator:
        """The derivative of `arrived` in the leaves' potentials, less its diagonal, `arrived`."""
        problem, root = self.problem, self.root
        edges, start = list(enumerate(problem.edges)), problem.root.spread(root.mass)
        quick = [forward_pass.shortened(neglect) for forward_pass in self.passes]
        yielding = problem.root.spread(root.slope * root.mass)
        noisy, fixed_total = yielding.any(), problem.root.prior is not None

        def off_diagonal(change: Floats) -> Floats:
            below: dict[int | None, Floats] = {
                index: leaf.spread(change[place]) for index, leaf, place in problem.leaves
            }
            pulled: dict[int, Floats] = {}
            for index, edge in reversed(edges):
                if index not in below:
                    below[index] = np.zeros(edge.kernel.size)
                up = pulled[index] = quick[index].pull(below[index])
                below[edge.parent] = below[edge.parent] + up if edge.parent in below else up
            refit: Floats | float = 0.0
            if noisy:
                refit = yielding * (
                    below[None] - fixed_total * yielding @ below[None] / yielding.sum()
                )
            pushed: list[Floats] = []
            for index, edge in edges:
                if edge.parent is None:
                    moved = refit - start * pulled[index]
                else:
                    mass = self.passes[edge.parent].arrived
                    moved = pushed[edge.parent] + mass * (below[edge.parent] - pulled[index])
                pushed.append(quick[index].push(moved))
            return end_to_end([leaf.gather(pushed[i]) for i, leaf, _ in problem.leaves])

        return off_diagonal

    def newton_terms(
        self, models: Sequence[CurvatureModel], diagonal: Floats, damping: Floats
    ) -> NewtonTerms:
        """Block-diagonal terms: each leaf has those of its own edge."""
        root, blocks = self.root, []
        for model, (index, leaf, place) in zip(models, self.problem.leaves, strict=True):
            forward_pass, extra = self.passes[index], leaf.spread(diagonal[place])
            if root.marginal.noise is not None:
                yielding = root.marginal.spread(root.slope * root.mass)
                extra = extra + self.transitions[index].walk.push(yielding)
            held = leaf.spread(damping[place])
            blocks.append(model(forward_pass.flux(), forward_pass.arrived, extra, held))
        return NewtonTerms(*(self._leaf_by_leaf(parts) for parts in zip(*blocks, strict=True)))

    def _leaf_by_leaf(self, operators: Sequence[Operator]) -> Operator:
        pairs = list(zip(operators, self.problem.leaves, strict=True))
        return lambda vector: end_to_end(
            [leaf.gather(apply(leaf.spread(vector[place]))) for apply, (_, leaf, place) in pairs]
        )
