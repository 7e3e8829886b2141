"""Plans that are multiplied by, and never formed."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import LinearOperator

from cgmviz.arrays import Floats, Ints
from cgmviz.solver.walks.base import Plan, Rows, ratio

# A dense block of rows holds about this many values: 32 MB.
_BLOCK_VALUES = 4_000_000
# This many products with a plan stay in the processor's cache together.
ROWS_AT_ONCE = 32


def as_plan(size: int, pull: Callable[[Floats], Floats], push: Callable[[Floats], Floats]) -> Plan:
    """The plan whose product is `pull`, and whose transpose's is `push`. Both take blocks too."""
    return LinearOperator((size, size), pull, push, pull, np.float64, push)


def from_rows(size: int, rows: Rows) -> Plan:
    """The plan that has these rows."""

    def pull(values: Floats) -> Floats:
        return np.concatenate([rows(cells) @ values for cells in blocks(np.arange(size), size)])

    def push(weights: Floats) -> Floats:
        used = np.flatnonzero(weights.reshape(size, -1).any(axis=1))
        total = np.zeros(weights.shape)
        for cells in blocks(used, size):
            total += rows(cells).T @ weights[cells]
        return total

    return as_plan(size, pull, push)


def added(size: int, plans: Sequence[Plan]) -> Plan:
    """The plan of several groups of people together."""
    if len(plans) == 1:
        return plans[0]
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
    if sparse.issparse(plan):
        return sparse.csr_array(sparse.block_diag([plan, [[0]]]) * scale)

    def product(plan: Plan, given: int, taken: int, values: Floats) -> Floats:
        # Columns stay contiguous, since the compiled kernel takes them one by one.
        wide = np.zeros((size + 2, *values.shape[1:]), order="F")
        wide[:size], wide[given] = values[:size], values[size]
        wide[: plan.shape[0]] = plan @ wide[: plan.shape[0]]
        wide[size] = wide[taken] * (plan.shape[0] > size)
        wide *= scale
        return wide[:-1]

    return as_plan(
        size + 1, partial(product, plan, size + 1, size), partial(product, plan.T, size, size + 1)
    )


@np.errstate(under="ignore")
def rows_of(plan: Plan, cells: Ints) -> Any:
    """Rows `cells` of a plan. Those of a sparse array stay sparse."""
    if isinstance(plan, sparse.csr_array):
        return plan[cells]
    chosen = np.zeros((plan.shape[0], len(cells)), order="F")
    chosen[cells, np.arange(len(cells))] = 1
    return np.asarray(plan.T @ chosen).T


def blocks(cells: Ints, width: int) -> list[Ints]:
    """`cells` in runs so short that as many dense rows of this `width` stay small."""
    step = max(1, _BLOCK_VALUES // width)
    return [cells[start : start + step] for start in range(0, len(cells), step)]
