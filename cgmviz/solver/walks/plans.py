"""Plans that are multiplied by, and never formed."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import LinearOperator

from cgmviz.arrays import Floats, Ints
from cgmviz.solver.walks.base import Plan, Rows, ratio

# A dense block of rows holds about this many values: 32 MB.
_BLOCK_VALUES = 4_000_000


def as_plan(size: int, pull: Callable[[Floats], Floats], push: Callable[[Floats], Floats]) -> Plan:
    """The plan whose product is `pull`, and whose transpose's is `push`. Both take blocks too."""
    return LinearOperator((size, size), pull, push, pull, np.float64, push)


def from_rows(size: int, rows: Rows) -> Plan:
    """The plan that has these rows."""

    def pull(values: Floats) -> Floats:
        return np.concatenate([rows(cells) @ values for cells in blocks(size)])

    def push(weights: Floats) -> Floats:
        used = weights.reshape(size, -1).any(axis=1)
        total = np.zeros(weights.shape)
        for block in blocks(size):
            if len(cells := block[used[block]]):
                total += rows(cells).T @ weights[cells]
        return total

    return as_plan(size, pull, push)


def added(size: int, plans: Sequence[Plan]) -> Plan:
    """The plan of several groups of people together."""
    return as_plan(
        size,
        lambda values: sum((plan @ values for plan in plans), np.zeros(values.shape)),
        lambda weights: sum((plan.T @ weights for plan in plans), np.zeros(weights.shape)),
    )


def glued(plans: Sequence[Plan], between: Sequence[Floats]) -> Plan:
    """One plan after another, where `between` holds the mass that each hands to the next."""
    if not between:
        return plans[0]

    def through(plans: Sequence[Plan], between: Sequence[Floats], values: Floats) -> Floats:
        values = plans[0] @ values
        for plan, mass in zip(plans[1:], between, strict=True):
            values = plan @ ratio(values, mass if values.ndim == 1 else mass[:, None])
        return values

    return as_plan(
        len(between[0]),
        lambda values: through(plans[::-1], between[::-1], values),
        lambda weights: through([plan.T for plan in plans], between, weights),
    )


def with_outside(plan: Plan, size: int, scale: float) -> Plan:
    """`scale` × `plan`, between `size` cells and one last state, the outside.

    A larger plan has two states after its cells: people come from the first and go to the second.
    """
    states = plan.shape[0]
    sources = sparse.eye_array(size + 1, states, format="csr") * scale
    columns = np.append(np.arange(size), [size + 1] * (states > size)).astype(np.intp)
    sinks = sparse.csr_array(
        (np.ones(len(columns)), (columns, np.arange(len(columns)))), (states, size + 1)
    )
    if sparse.issparse(plan):
        return sparse.csr_array(sources @ plan @ sinks)
    return as_plan(
        size + 1,
        lambda values: sources @ (plan @ (sinks @ values)),
        lambda weights: sinks.T @ (plan.T @ (sources.T @ weights)),
    )


def rows_of(plan: Plan, cells: Ints) -> Any:
    """Rows `cells` of a plan. Those of a sparse array stay sparse."""
    if isinstance(plan, sparse.csr_array):
        return plan[cells]
    chosen = np.zeros((plan.shape[0], len(cells)), order="F")
    chosen[cells, np.arange(len(cells))] = 1
    return np.asarray(plan.T @ chosen).T


def blocks(size: int) -> list[Ints]:
    """The numbers below `size`, in runs so short that as many dense rows stay small."""
    step = max(1, _BLOCK_VALUES // size)
    return [np.arange(start, min(start + step, size)) for start in range(0, size, step)]
