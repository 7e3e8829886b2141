"""The largest entries of a plan, found without forming it."""

import numpy as np

from cgmviz import progress
from cgmviz.arrays import Floats, Ints
from cgmviz.solver.walks.base import Walk

_BATCH = 32


def plan_rows(walk: Walk, mass: Floats, cells: Ints) -> Floats:
    """Rows `cells` of the plan diag(mass) P."""
    rows = np.empty((len(cells), len(mass)))
    for start in range(0, len(cells), _BATCH):
        batch = cells[start : start + _BATCH]
        sources = np.zeros((len(mass), len(batch)))
        sources[batch, np.arange(len(batch))] = mass[batch]
        rows[start : start + _BATCH] = walk.push(sources).T
    return rows


def largest_moves(rows: Floats, cells: Ints, count: int) -> tuple[Ints, Ints, Floats]:
    """The largest positive entries off the diagonal among rows `cells` of a plan, largest first."""
    moves = rows.copy()
    moves[np.arange(len(cells)), cells] = 0
    flat = moves.ravel()
    top = np.argpartition(flat, -count)[-count:] if count < flat.size else np.arange(flat.size)
    top = top[np.argsort(-flat[top], kind="stable")]
    top = top[flat[top] > 0]
    row, destinations = np.divmod(top, moves.shape[1])
    return cells[row], destinations, flat[top]


def strongest_flows(walk: Walk, mass: Floats, count: int) -> tuple[Ints, Ints, Floats]:
    """The `count` largest flows between different cells: origins, destinations and amounts.

    Destinations are dealt into a few groups. No flow exceeds its origin's flow into one group,
    so rows are computed in order of that bound until none can beat the flows in hand.
    """
    size = len(mass)
    group = np.random.default_rng(0).permutation(size) % _BATCH
    by_group = walk.pull(np.eye(_BATCH)[group])
    by_group[np.arange(size), group] -= walk.staying
    bound = mass * (by_group.max(axis=1) + 1e-15)
    order = np.argsort(-bound)
    best = (np.empty(0, np.intp), np.empty(0, np.intp), np.empty(0))
    for start in range(0, size, _BATCH):
        weakest = best[2][-1] if len(best[2]) == count else 0.0
        if bound[order[start]] <= weakest:
            break
        progress.report(start / np.count_nonzero(bound > weakest))
        cells = order[start : start + _BATCH]
        found = largest_moves(plan_rows(walk, mass, cells), cells, count)
        origins, destinations, amounts = (np.concatenate(p) for p in zip(best, found, strict=True))
        keep = np.argsort(-amounts, kind="stable")[:count]
        best = (origins[keep], destinations[keep], amounts[keep])
    return best
