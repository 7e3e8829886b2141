"""Rate matrices: the paper's hops between neighbours, and checks on a user's own."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from cgmviz.arrays import as_floats, as_number
from cgmviz.errors import InputError
from cgmviz.methods.base import ComparedByContent
from cgmviz.methods.bridge import Chain
from cgmviz.methods.parameters import Choice, Number
from cgmviz.model import Space
from cgmviz.model.alignment import cell_order, label_order
from cgmviz.model.network.rates import MOST_EXIT_RATIO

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
RATES = Choice(
    "rates",
    "Rates",
    "Equal: a person hops to every neighbour at the same rate, as in the paper. That suits square "
    "grids, but on districts it makes highways of large cells. Geometric: hops follow the length "
    "of the shared border and the size of the cell, so a walk does not depend on how the map is "
    "cut. On a square grid the two are the same. Auto: geometric wherever cells are uneven.",
    {word: word for word in ("auto", "equal", "geometric")},
)


def hop_generator(
    space: Space, q: float, neighbours: int, rates: str = "equal"
) -> sparse.csr_array:
    """Q for hops between neighbours at rate q, with rows that sum to 0."""
    hops = space.network.rates(neighbours, geometric=rates == "geometric")
    hops.data *= q
    return hops - sparse.diags_array(hops @ np.ones(space.size), format="csr")


@dataclass(frozen=True, eq=False)
class Hopping(ComparedByContent, Chain):
    """A chain of hops between neighbours at rate `q`, unless a user's own matrix replaces them."""

    # Each subclass declares `q` in its own place among its arguments.
    q = DEFAULT_Q
    neighbours: int = field(default=4, kw_only=True)
    rates: str = field(default="auto", kw_only=True)

    def __post_init__(self) -> None:
        super().__post_init__()
        object.__setattr__(self, "q", as_number(self.q, "q"))
        NEIGHBOURS.format(self.neighbours)
        RATES.format(self.rates)

    def rates_on(self, space: Space) -> str:
        """Which rates these cells get: "equal" or "geometric"."""
        if self.rates != "auto":
            return self.rates
        return "geometric" if space.uneven else "equal"

    def notes_on(self, space: Space) -> tuple[str, ...]:
        if self._has_own_matrix:
            return (
                "The chain's own matrix sets every rate, so routes make nobody faster.",
            ) * bool(space.terrain.routes)
        if self.rates_on(space) == "equal":
            return ()
        if not (count := space.network.bounded(self.neighbours)):
            return ()
        return (
            f"{count:,} of the cells are slivers, whose hop rates were bounded: none "
            f"is left more than {MOST_EXIT_RATIO:g} times as fast as the median cell.",
        )

    @property
    def _has_own_matrix(self) -> bool:
        return any(isinstance(value, OwnMatrix) for value in vars(self).values())

    def _hops(self, space: Space, length: float = 1.0) -> sparse.csr_array:
        return hop_generator(space, self.q * length, self.neighbours, self.rates_on(space))

    def _adopt(self, name: str, check: Callable[[Any], sparse.csr_array]) -> None:
        """Check the user's matrix in the field `name`, if there is one."""
        if (given := getattr(self, name)) is None:
            return
        if (self.q, self.neighbours) != (DEFAULT_Q, 4) or self.rates == "geometric":
            raise InputError(f"Give either {name}, or q, neighbours and rates, but not both.")
        labels = getattr(given, "labels", None)
        if isinstance(given, pd.DataFrame):
            labels = given.index
            given = given.iloc[:, label_order(given.columns, list(labels), f"{name}'s columns")]
        matrix = OwnMatrix(check(given))
        matrix.labels = labels
        object.__setattr__(self, name, matrix)


class OwnMatrix(sparse.csr_array):
    """A user's matrix, with the `labels` of its rows if it had any."""

    labels: pd.Index | None = None

    def on(self, space: Space, name: str) -> sparse.csr_array:
        """The matrix in the order of the cells."""
        if self.shape[0] != space.size:
            raise InputError(
                f"{name} must have a row and a column for each of the {space.size:,} cells, but "
                f"has shape {self.shape}."
            )
        order = slice(None) if self.labels is None else cell_order(self.labels, space, name)
        matrix = sparse.csr_array(self)[order][:, order]
        if not space.network.plain:
            _refuse_crossings(matrix, space, name)
        return matrix


def _refuse_crossings(matrix: sparse.csr_array, space: Space, name: str) -> None:
    """Refuse moves that cross a barrier where no route or ferry does."""
    origins, destinations = (matrix - matrix.multiply(space.network.links(8))).nonzero()
    if len(blocked := np.flatnonzero(~space.network.visible(origins, destinations))):
        first, last = (space.ids[cells[blocked[0]]] for cells in (origins, destinations))
        raise InputError(
            f"{name} lets people cross a barrier, as from {first} to {last} ({len(blocked):,} such "
            "moves in all). Set those entries to 0, or add routes there."
        )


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
