"""Rate matrices: the paper's hops between neighbours, and checks on a user's own."""

from typing import Any

import numpy as np
from scipy import sparse

from cgmviz.arrays import as_floats
from cgmviz.errors import InputError
from cgmviz.methods.parameters import Choice, Number
from cgmviz.model import Space

DEFAULT_Q = 0.01

HOP_RATE = Number(
    "q",
    "Hop rate q",
    "How often a person hops to each neighbouring cell between two snapshots, before the counts "
    "are taken into account. A small q moves only as many people as the counts demand; a large "
    "q stirs everyone.",
    low=1e-4,
    high=10,
    unit="rate",
)
NEIGHBOURS = Choice(
    "neighbours",
    "Neighbours",
    "With 4, people hop across the sides of a cell. With 8, also across its corners.",
    {"4": 4, "8": 8},
)


def hop_generator(space: Space, q: float, neighbours: int) -> sparse.csr_array:
    """Q with rate q to each neighbour, and rows that sum to 0."""
    rates = space.adjacency(neighbours) * q
    return (rates - sparse.diags_array(rates.sum(axis=1))).tocsr()


def as_square(matrix: Any, name: str) -> sparse.csr_array:
    """A sparse copy of a finite square matrix."""
    values = matrix if sparse.issparse(matrix) else as_floats(matrix, name)
    if values.ndim != 2 or values.shape[0] != values.shape[1] or values.shape[0] == 0:
        raise InputError(f"{name} must be a square matrix, but has shape {values.shape}.")
    square = sparse.csr_array(values, dtype=np.float64, copy=True)
    square.sum_duplicates()
    if not np.isfinite(square.data).all():
        raise InputError(f"{name} must be finite, but holds NaN or infinity. Use 0 for no move.")
    return square


def as_generator(matrix: Any) -> sparse.csr_array:
    """A checked rate matrix, its diagonal recomputed so that rows sum to 0 exactly."""
    generator = as_square(matrix, "generator")
    rates = generator - sparse.diags_array(generator.diagonal())
    if rates.min() < 0:
        raise InputError(
            f"generator must be non-negative off its diagonal, but holds {rates.min():g} there. "
            "Entry (i, j) is the rate of moving from cell i to cell j."
        )
    leaving = rates.sum(axis=1)
    if len(bad := np.flatnonzero(np.abs(leaving + generator.diagonal()) > 1e-5 * leaving)):
        raise InputError(
            f"Each row of generator must sum to 0, but row {bad[0]} sums to "
            f"{generator[[bad[0]]].sum():g}. Set its diagonal to minus the sum of the rest."
        )
    return (rates - sparse.diags_array(leaving)).tocsr()


def check_size(matrix: sparse.csr_array, name: str, space: Space) -> sparse.csr_array:
    if matrix.shape[0] != space.size:
        raise InputError(
            f"{name} must have a row and a column for each of the {space.size:,} cells, but has "
            f"shape {matrix.shape}."
        )
    return matrix
