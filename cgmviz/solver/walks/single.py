"""Walks that are not made of others: one step, and a Markov chain in continuous time."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any, Protocol

import numpy as np
from scipy import sparse

from cgmviz.arrays import Bools, Floats, Ints
from cgmviz.errors import InputError
from cgmviz.lazy import cached_property
from cgmviz.solver.walks.base import Moves, choose, choose_sparse, off_diagonal, ratio, scale_rows

if TYPE_CHECKING:
    from cgmviz.solver.kernels.taylor import Stepper

# Sampling holds three numbers for each cell and term, so this bounds it at about 2 GB.
_MOST_CELL_TERMS = 80_000_000


@dataclass(frozen=True, eq=False)
class Step:
    """One move by the stochastic `matrix`, at `time`, or with None at a uniformly random one."""

    matrix: Any
    time: float | None = 0.5

    def pull(self, values: Floats) -> Floats:
        return self.matrix @ values

    def push(self, mass: Floats) -> Floats:
        return self._transposed @ mass

    @property
    def staying(self) -> Floats:
        return self.matrix.diagonal()

    @property
    def moving(self) -> Floats:
        return self._leaving.sum(axis=1)

    def ending(self, weights: Floats) -> Step:
        matrix = sparse.csr_array(sparse.csr_array(self.matrix).multiply(weights))
        matrix.data = ratio(matrix.data, np.repeat(self.pull(weights), np.diff(matrix.indptr)))
        return replace(self, matrix=matrix)

    def sample(self, start: Ints, must_move: Bools, rng: np.random.Generator) -> Moves:
        movers = np.flatnonzero(must_move | (rng.random(len(start)) < self.moving[start]))
        times = rng.random(len(movers)) if self.time is None else np.full(len(movers), self.time)
        return Moves(movers, times, choose_sparse(self._leaving, start[movers], None, rng))

    @cached_property
    def _transposed(self) -> Any:
        return self.matrix.T

    @cached_property
    def _leaving(self) -> sparse.csr_array:
        return off_diagonal(sparse.csr_array(self.matrix))


class Jumps(Protocol):
    """The matrix M = Q + λI ≥ 0 of a uniformised chain, possibly in a gauge."""

    @property
    def diagonal(self) -> Floats:
        """M's diagonal: the weight of a step that is no move."""

    @property
    def backward(self) -> Stepper:
        """Multiplication by M."""

    @property
    def forward(self) -> Stepper:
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

    def sample(self, start: Ints, must_move: Bools, rng: np.random.Generator) -> Moves:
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
        return Moves.joined(moves)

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


def reciprocal(sums: Floats) -> Floats:
    """1 / sums, with 0 wherever that would overflow: nobody is in such a cell."""
    return np.divide(1, sums, out=np.zeros(len(sums)), where=sums > 1e-300)
