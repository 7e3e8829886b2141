"""The walk of a Markov chain in continuous time."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from functools import partial
from typing import Protocol

import numpy as np

from cgmviz.arrays import Bools, Floats, Ints
from cgmviz.errors import InputError
from cgmviz.lazy import cached_property
from cgmviz.solver.walks.base import Hops, Moves, Plan, Rows, choose, scale_rows
from cgmviz.solver.walks.plans import added, as_plan
from cgmviz.solver.walks.single import reciprocal
from cgmviz.solver.walks.windows import Spline, Windows

# Sampling holds three numbers for each cell and term, so this bounds it at about 2 GB.
_MOST_CELL_TERMS = 80_000_000
# After k steps at uniform times, a frame's j-th Chebyshev coefficient is below exp(-j² / 2k). So
# with this many points for each √k, integrals over the longest paths are good to 1e-8.
_POINTS_PER_ROOT = 5.5


class Multiplier(Protocol):
    """Multiplication by a matrix M ≥ 0, and the first `terms` terms of exp(M)'s series."""

    def step(self, values: Floats, /) -> Floats:
        """M · values."""

    def horner(self, start: Floats, terms: int) -> Floats:
        """exp(M) · start."""

    def at(self, start: Floats, terms: int, ts: Floats) -> Floats:
        """The rows exp(tM) · start."""

    def sums(self, start: Floats, probe: Floats) -> tuple[Floats, Floats]:
        """The whole series at a few times, and each term's product with `probe`."""

    def columns(self, behind: Floats, ahead: Floats) -> Rows:
        """The rows of Mᵀ ⊙ (behindᵀ · ahead)."""


class Jumps(Protocol):
    """The matrix M = Q + λI ≥ 0 of a uniformised chain, possibly in a gauge."""

    @property
    def diagonal(self) -> Floats:
        """M's diagonal: the weight of a step that is no move."""

    @property
    def backward(self) -> Multiplier:
        """Multiplication by M."""

    @property
    def forward(self) -> Multiplier:
        """Multiplication by Mᵀ."""

    def leaving(self, values: Floats) -> Floats:
        """M · values without M's diagonal, and with no cancellation."""

    def draw(self, cells: Ints, weights: Floats, rng: np.random.Generator) -> Ints:
        """For each i of `cells`, a j ≠ i drawn in proportion to M_ij · weights_j."""

    def flux(self, behind: Floats, ahead: Floats) -> Floats:
        """A forward pass's flux, from its two messages at a few moments."""


@dataclass(frozen=True, eq=False)
class Uniformised:
    """P = diag(normaliser) exp(M) diag(end), with the series of exp cut at `terms` terms.

    Sampling is exact, as in Hobolth and Stone (2009): draw the number of steps, then each step
    given those that are left, and spread them over uniformly random times.
    """

    jumps: Jumps
    end: Floats
    normaliser: Floats
    terms: int

    def pull(self, values: Floats) -> Floats:
        total = self.jumps.backward.horner(scale_rows(self.end, values), self.terms)
        return scale_rows(self.normaliser, total)

    def push(self, mass: Floats) -> Floats:
        total = self.jumps.forward.horner(scale_rows(self.normaliser, mass), self.terms)
        return scale_rows(self.end, total)

    @property
    def staying(self) -> Floats:
        return self.normaliser * self.end * np.exp(self.jumps.diagonal)

    @cached_property
    def moving(self) -> Floats:
        return self.normaliser * self._tables()[1].sum(axis=0)

    def ending(self, weights: Floats) -> Uniformised:
        end = self.end * weights
        sums = self.jumps.backward.horner(end, self.terms)
        return replace(self, end=end, normaliser=reciprocal(sums))

    def sample(self, start: Ints, must_move: Bools, rng: np.random.Generator) -> Hops:
        tables = self._tables()
        cells, owing, times = start.copy(), must_move.astype(np.intp), np.zeros(len(start))
        kinds, kind_of = np.unique(2 * start + owing, return_inverse=True)
        steps = choose(tables[kinds % 2, :, kinds // 2], kind_of, rng)
        moves = []
        for left in range(int(steps.max(initial=0)), 0, -1):
            people = np.flatnonzero(steps >= left)
            here = cells[people]
            # The least of `left` uniform times between now and the end.
            times[people] = 1 - (1 - times[people]) * rng.random(len(people)) ** (1 / left)
            stay = self.jumps.diagonal[here] * tables[owing[people], left - 1, here]
            go = tables[2, left - 1, here]
            movers = people[rng.random(len(people)) * (stay + go) < go]
            if len(movers):
                cells[movers] = self.jumps.draw(cells[movers], tables[0, left - 1], rng)
                owing[movers] = 0
                moves.append(Moves(movers, times[movers], cells[movers]))
        return Hops.of(Moves.joined(moves))

    @property
    def spline(self) -> Spline:
        points = min(self.terms, math.ceil(_POINTS_PER_ROOT * math.sqrt(self.terms)))
        return Spline(np.array([0.0, 1.0]), points)

    def during(self, mass: Floats, windows: Windows) -> Plan:
        """The sum of diag(f at the start) exp(length · M) diag(g at the end) over the windows.

        f and g are the messages from the two ends. Windows that share an end share a series.
        """
        behind = windows.weights[:, None] * self._behind(mass, windows.starts)
        ahead, lengths = self._ahead(windows.ends), windows.ends - windows.starts
        to_end, from_start = windows.ends == 1, (windows.starts == 0) & (windows.ends < 1)
        backward, forward, plans = self.jumps.backward, self.jumps.forward, []

        def add(one: Floats, many: Floats, lengths: Floats, reverse: bool) -> None:
            steppers = (forward, backward) if reverse else (backward, forward)
            series = _SharedSeries(one, many, lengths, self.terms)
            plan = as_plan(
                len(mass), partial(series.spread, steppers[0]), partial(series.gather, steppers[1])
            )
            plans.append(plan.T if reverse else plan)

        if to_end.any():
            add(self.end, behind[to_end], lengths[to_end], reverse=False)
        if from_start.any():
            weighted = windows.weights[from_start, None] * ahead[from_start]
            add(mass * self.normaliser, weighted, lengths[from_start], reverse=True)
        for k in np.flatnonzero(~to_end & ~from_start):
            add(ahead[k], behind[[k]], lengths[[k]], reverse=False)
        return added(len(mass), plans)

    def passes(self, mass: Floats, windows: Windows) -> Rows:
        """M_ij ∫ f_i(t) g_j(t) dt, which is the integral of a polynomial."""
        for ts, integrals in self.spline.integrals(windows.starts, windows.ends):
            behind = (windows.weights @ integrals)[:, None] * self._behind(mass, ts)
            return self.jumps.forward.columns(behind, self._ahead(ts))
        return self.jumps.forward.columns(*np.zeros((2, 1, len(mass))))

    def _behind(self, mass: Floats, ts: Floats) -> Floats:
        return self.jumps.forward.at(mass * self.normaliser, self.terms if ts.any() else 1, ts)

    def _ahead(self, ts: Floats) -> Floats:
        return self.jumps.backward.at(self.end, self.terms if (ts < 1).any() else 1, 1 - ts)

    def _tables(self) -> Floats:
        """For each k: Mᵏ · end / k!, its part that has a move, and its next step as a move."""
        if self.terms * len(self.end) > _MOST_CELL_TERMS:
            raise InputError(
                f"Paths of up to {self.terms:,} steps on {len(self.end):,} cells need more than "
                "2 GB to draw. Coarsen the data."
            )
        tables = np.zeros((3, self.terms, len(self.end)))
        whole, _, leaving = tables
        whole[0] = self.end
        for k in range(1, self.terms):
            leaving[k - 1] = self.jumps.leaving(whole[k - 1])
            tables[:2, k] = (leaving[k - 1] + self.jumps.diagonal * tables[:2, k - 1]) / k
        return tables


@dataclass(frozen=True, eq=False)
class _SharedSeries:
    """The sum over k of diag(many[k]) exp(lengths[k] · M) diag(one)."""

    one: Floats
    many: Floats
    lengths: Floats
    terms: int

    def spread(self, matrix: Multiplier, values: Floats) -> Floats:
        """Its product with `values`."""
        term = scale_rows(self.one, values)
        if self._whole:
            return scale_rows(self.many[0], matrix.horner(term, self.terms))
        total = scale_rows(self._factors(0), term)
        for order in range(1, self.terms):
            term = matrix.step(term)
            term *= 1 / order
            total += scale_rows(self._factors(order), term)
        return total

    def gather(self, transposed: Multiplier, weights: Floats) -> Floats:
        """Its transpose's product with `weights`."""
        if self._whole:
            total = transposed.horner(scale_rows(self.many[0], weights), self.terms)
            return scale_rows(self.one, total)
        total = scale_rows(self._factors(self.terms - 1), weights)
        for order in range(self.terms - 1, 0, -1):
            total = transposed.step(total)
            total *= 1 / order
            total += scale_rows(self._factors(order - 1), weights)
        return scale_rows(self.one, total)

    @property
    def _whole(self) -> bool:
        """Whether it is the plain series, for which there is a compiled kernel."""
        return self.lengths.tolist() == [1]

    def _factors(self, order: int) -> Floats:
        return self.lengths**order @ self.many
