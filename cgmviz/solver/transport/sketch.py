"""A very sparse stand-in for a plan's Hessian, to factorise as a preconditioner.

The Hessian is a graph Laplacian, in which each row of the plan joins all its destinations to one
another. Here they are joined only to the row's largest, its hub, and a few links per cell are
drawn from those, with weights that keep the expected sum. A link's odds go by its share of the
degrees at its ends, which stands in for the effective resistance of Spielman and Srivastava
(2011), *Graph sparsification by effective resistances*.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from cgmviz.arrays import Floats, Ints

# A sketch is too stiff at its hubs. This much of the diagonal's own step makes up for that.
SMOOTHING = 0.3
# Fewer links take more conjugate gradient steps, and more make the factors slow.
_LINKS_PER_END = 5.0
# Links with slight odds are most of the entries. A row ignores those worth this many links at most.
_IGNORED_LINKS = 3.0
# The draw may cut off a group of cells. This share of the undrawn weight holds them in place.
_TETHER = 0.001
# Added to a degree, so that a cell where nobody arrives has finite odds. No tolerance sees it.
_TINY = 1e-30


class Stack(NamedTuple):
    """(tiles, cells, destinations) `blocks`, and where their rows and columns are listed."""

    blocks: Floats
    rows: slice
    columns: slice


class BlockPlan(NamedTuple):
    """diag(u) K diag(v), for the K in `stacks`, whose columns are listed in `destinations`.

    Its rows sum to `mass` and its columns to `arrivals`. `rounding` is the least curvature that
    can be told from none, as a share of the arrivals.
    """

    stacks: Sequence[Stack]
    destinations: Ints
    u: Floats
    v: Floats
    mass: Floats
    arrivals: Floats
    rounding: float


def sketch(plan: BlockPlan) -> tuple[Ints, Ints, Floats]:
    """The rows, columns and values of an (n, n) Laplacian close to the Hessian of `plan`."""
    hubs, degrees = _hubs(plan)
    origins, ends, weights, odds = _links(plan, hubs, _LINKS_PER_END / (degrees + _TINY))
    # An evenly spaced draw needs no random numbers, and gives each row its share.
    drawn = np.flatnonzero(np.diff(np.floor(np.cumsum(odds) + 0.5), prepend=0))
    origins, ends, size = origins[drawn], ends[drawn], len(degrees)
    odds = np.tile(odds[drawn], 2)
    links, rows = np.tile(weights[drawn], 2) / odds, np.append(origins, ends)
    unsure = np.maximum(degrees - np.bincount(rows, links * (odds == 1), size), 0)
    diagonal, cells = np.bincount(rows, links, size) + _TETHER * unsure, np.arange(size)
    return (
        np.append(rows, cells),
        np.concatenate([ends, origins, cells]),
        np.append(-links, diagonal),
    )


def _hubs(plan: BlockPlan) -> tuple[Ints, Floats]:
    """Each row's hub, and the weight of all the links at each cell."""
    hubs, largest = np.empty(len(plan.u), np.intp), np.empty_like(plan.u)
    v = plan.v[plan.destinations].astype(plan.stacks[0].blocks.dtype)
    for blocks, rows, columns in plan.stacks:
        count, height, width = blocks.shape
        shares = (blocks * v[columns].reshape(count, 1, width)).reshape(-1, width)
        places, each = shares.argmax(axis=1), np.arange(len(shares))
        largest[rows] = shares[each, places]
        hubs[rows] = plan.destinations[columns][each // height * width + places]
    degrees = plan.arrivals + np.bincount(hubs, plan.mass - 2 * plan.u * largest, len(plan.v))
    return hubs, np.maximum(degrees, plan.rounding * plan.arrivals)


def _links(plan: BlockPlan, hubs: Ints, rates: Floats) -> tuple[Ints, Ints, Floats, Floats]:
    """The hubs, other ends, weights and odds of the links that have a chance to be drawn."""
    found = []
    for blocks, rows, columns in plan.stacks:
        count, height, width = blocks.shape
        ends = plan.destinations[columns].reshape(count, 1, width)
        # The plan's entries times the sum of the rates at their ends, as a product of rank two.
        u, v = plan.u[rows], plan.v[ends]
        left = np.column_stack([u, u * rates[hubs[rows]]]).reshape(count, height, 2)
        odds = left @ np.concatenate([v * rates[ends], v], axis=1)
        odds *= blocks
        kept = (odds > _IGNORED_LINKS / width).ravel().nonzero()[0]
        row = kept // width
        found.append(
            (hubs[rows][row], ends.take(kept - (row - row // height) * width), odds.take(kept))
        )
    origins, ends, odds = map(np.concatenate, zip(*found, strict=True))
    weights = odds / (rates[origins] + rates[ends])
    return origins, ends, weights, np.minimum(odds, origins != ends)
