"""A chain with two more states: before people enter the map, and after they have left it.

They follow the cells, in that order. The new weights take nothing from the diagonal, so the walk
between cells stays as it is, and with exact counts the weights' size has no effect.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from cgmviz.arrays import Floats, Ints
from cgmviz.errors import InputError
from cgmviz.lazy import cached_property
from cgmviz.solver.chain import ChainKernel
from cgmviz.solver.kernels.base import CurvatureModel, ForwardPass, Kernel, Transition
from cgmviz.solver.kernels.decay import Decay
from cgmviz.solver.kernels.graph import Graph
from cgmviz.solver.kernels.gravity import GravityKernel
from cgmviz.solver.kernels.matrix import StepKernel
from cgmviz.solver.product import ProductKernel
from cgmviz.solver.walks.base import Walk, choose, ratio
from cgmviz.solver.walks.compound import Mixture

BEFORE, AFTER = -2, -1


def opened(kernel: Kernel, entries: Floats, exits: Floats) -> Kernel:
    """`kernel` where people enter each cell at the rates `entries`, and leave it at `exits`.

    Nobody does both, since such a person would be in neither snapshot.
    """
    kernel = _with_states(kernel, entries, exits)
    return _Forbidding(kernel, BEFORE, AFTER) if entries.any() and exits.any() else kernel


def _with_states(kernel: Kernel, entries: Floats, exits: Floats) -> Kernel:
    match kernel:
        case ProductKernel(factor, count):
            return ProductKernel(_with_states(factor, entries / count, exits / count), count)
        case ChainKernel():
            return ChainKernel(_bordered(kernel.graph, entries, exits, kernel.rate), kernel.rate)
        case StepKernel(graph):
            # Waiting weighs as much as a step on the map, so that every moment is as likely.
            return StepKernel(_bordered(graph, entries, exits, graph.matrix.sum() / graph.size))
        case GravityKernel():
            links = np.array([ratio(entries, kernel.drawing), ratio(exits, kernel.sending)])
            neighbours = sparse.block_diag([kernel.neighbours.matrix, np.zeros((2, 2))], "csr")
            gated = np.isin(kernel.parts, kernel.parts[entries + exits > 0])
            return GravityKernel(
                _BorderedDecay(kernel.decay, links),
                np.append(kernel.sending, [1, 0]),
                np.append(kernel.drawing, [0, 1]),
                np.append(kernel.idle, [kernel.rate] * 2),
                kernel.rate,
                np.append(np.where(gated, 0, kernel.parts + 1), [0, 0]),
                Graph(neighbours),
                kernel.jump_square,
            )
    raise InputError("This chain's kernel cannot take an outside. Use the CTMC, or close the map.")


def _bordered(graph: Graph, entries: Floats, exits: Floats, waiting: float) -> Graph:
    sides = np.zeros((2, 2, graph.size))
    sides[0, BEFORE], sides[1, AFTER] = entries, exits
    blocks = [[graph.matrix, sides[1].T], [sides[0], waiting * np.eye(2)]]
    return Graph(sparse.block_array(blocks, format="csr"))


@dataclass(frozen=True, eq=False)
class _BorderedDecay:
    """`decay`, with the two rows of `links` as two more rows and columns."""

    decay: Decay
    links: Floats

    def __call__(self, values: Floats) -> Floats:
        return self._bordered(self.decay(values[:BEFORE]), values, values[BEFORE:])

    def from_others(self, values: Floats) -> Floats:
        return self._bordered(self.decay.from_others(values[:BEFORE]), values, 0)

    def draw(self, cells: Ints, weights: Floats, rng: np.random.Generator) -> Ints:
        size, drawn = len(weights) - 2, np.empty_like(cells)
        on_map = np.flatnonzero(cells < size)
        options = [*(self.links * weights[BEFORE:, None]), self.decay.from_others(weights[:size])]
        drawn[on_map] = size + choose(np.column_stack(options), cells[on_map], rng)
        staying, entering = on_map[drawn[on_map] == size + 2], cells >= size
        if len(staying):
            drawn[staying] = self.decay.draw(cells[staying], weights[:size], rng)
        drawn[entering] = choose(self.links * weights[:size], cells[entering] - size, rng)
        return drawn

    def _bordered(self, inner: Floats, values: Floats, own: Floats | float) -> Floats:
        cells, outside = values[:BEFORE], values[BEFORE:]
        return np.concatenate([inner + self.links.T @ outside, self.links @ cells + own])


@dataclass(frozen=True, eq=False)
class _Forbidding:
    """`kernel` without its entry from state `source` to `sink`."""

    kernel: Kernel
    source: int
    sink: int

    @property
    def size(self) -> int:
        return self.kernel.size

    @cached_property
    def transposed(self) -> _Forbidding:
        return replace(self, kernel=self.kernel.transposed, source=self.sink, sink=self.source)

    def h_transform(
        self, potential: Floats, near: _Split | None = None, trial: bool = False
    ) -> _Split:
        parts = [
            self.kernel.h_transform(weights, near.parts[index] if near else None, trial)
            for index, weights in enumerate((potential, self._without_sink(potential)))
        ]
        return _Split(parts, np.array([~self._is_source, self._is_source], dtype=float))

    def best_reachable(self, values: Floats) -> Floats:
        from_source = self.kernel.best_reachable(self._without_sink(values))
        return np.where(self._is_source, from_source, self.kernel.best_reachable(values))

    def curvature_model(self) -> CurvatureModel:
        return self.kernel.curvature_model()

    @cached_property
    def _is_source(self) -> np.ndarray:
        return np.arange(self.size) == self.source % self.size

    def _without_sink(self, values: Floats) -> Floats:
        return np.where(np.arange(self.size) == self.sink % self.size, -np.inf, values)


@dataclass(frozen=True, eq=False)
class _Split:
    """People who start in state i take the one of two `parts` for which `takes[:, i]` is 1."""

    parts: list[Transition]
    takes: Floats

    @cached_property
    def log_sums(self) -> Floats:
        return np.where(self.takes[0], *(part.log_sums for part in self.parts))

    def carry(self, mass: Floats) -> _SplitPass:
        passes = [part.carry(own * mass) for part, own in zip(self.parts, self.takes, strict=True)]
        return _SplitPass(passes[0], passes[1], self.takes)

    @cached_property
    def walk(self) -> Walk:
        return Mixture([part.walk for part in self.parts], self.takes)


@dataclass(frozen=True, eq=False)
class _SplitPass:
    first: ForwardPass
    second: ForwardPass
    takes: Floats

    @cached_property
    def arrived(self) -> Floats:
        return self.first.arrived + self.second.arrived

    def frames(self, ts: Floats) -> Floats:
        return self.first.frames(ts) + self.second.frames(ts)

    def shortened(self, neglect: float) -> Walk:
        return Mixture([self.first.shortened(neglect), self.second.shortened(neglect)], self.takes)

    def flux(self) -> Floats:
        return self.first.flux() + self.second.flux()
