"""A very sparse stand-in for a plan's Hessian, to factorise as a preconditioner.

The Hessian is a graph Laplacian, in which each row of the plan joins all its destinations to one
another. Here they are joined only to the row's largest, and a few links per cell are drawn from
those, with odds by importance and weights that keep the expected sum.
"""

import numpy as np
from scipy import sparse

from cgmviz.arrays import Ints

_LINKS_PER_END = 2.5
# The draw may cut off a group of cells. This share of the undrawn weight holds them in place.
_TETHER = 0.001


def sketch(plan: sparse.csr_array) -> sparse.csr_array:
    """An (n, n) Laplacian close to the Hessian of `plan`, whose values are used up."""
    weights, ends, starts, size = plan.data, plan.indices, plan.indptr[:-1], plan.shape[1]
    counts = np.diff(plan.indptr)
    largest = _row_argmax(plan)
    hubs = ends[largest]
    weights[largest] = 0
    degrees = plan.sum(axis=0) + np.bincount(hubs, np.add.reduceat(weights, starts), size)
    rates = _LINKS_PER_END / (degrees + 1e-300)
    odds = rates[ends]
    odds += np.repeat(rates[hubs], counts)
    odds *= weights
    np.minimum(odds, 1, out=odds)
    # An evenly spaced draw needs no random numbers, and gives each row its share.
    running = np.cumsum(odds)
    drawn = np.searchsorted(running, np.arange(0.5, running[-1]))
    origins = hubs[np.searchsorted(starts, drawn, side="right") - 1]
    links = sparse.csr_array((weights[drawn] / odds[drawn], (origins, ends[drawn])), (size, size))
    links = links + links.T
    sure = odds[drawn] == 1
    both_ends = np.concatenate([origins[sure], ends[drawn[sure]]])
    unsure = degrees - np.bincount(both_ends, np.tile(weights[drawn[sure]], 2), size)
    return sparse.diags_array(links.sum(axis=1) + _TETHER * np.maximum(unsure, 0)) - links


def _row_argmax(matrix: sparse.csr_array) -> Ints:
    """Where in `matrix.data` each row's largest entry is. No row is empty."""
    starts = matrix.indptr[:-1]
    tops = np.repeat(np.maximum.reduceat(matrix.data, starts), np.diff(matrix.indptr))
    found = np.flatnonzero(matrix.data == tops)
    return found[np.searchsorted(found, starts)]
