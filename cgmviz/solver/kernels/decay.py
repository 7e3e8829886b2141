"""How a jump's rate falls with distance, as an operator that needs no n × n matrix."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Protocol

import numpy as np
from scipy import sparse

from cgmviz.arrays import Bools, Floats, Ints
from cgmviz.lazy import cached_property
from cgmviz.solver.walks.base import choose, choose_sparse, off_diagonal

# These Gaussians add up to within a sixth of exp(-d) out to d = 10, and each is separable.
_WIDTHS = np.array([0.436, 1.51, 2.81])
_WEIGHTS = np.array([0.6633, 0.3144, 0.0223])
MEAN_SQUARE_JUMP = float(2 * _WEIGHTS @ _WIDTHS**4 / (_WEIGHTS @ _WIDTHS**2))
# They would pass the float range within 110 reaches. So from the distance where they are down to
# exp(-_NEAR_NATS), 46 reaches, wider ones take over and reach exp(-_FAR_NATS) at the map's far end.
_NEAR_NATS, _FAR_NATS = 138.0, 560.0
_NEAR = float(_WIDTHS[-1] * math.sqrt(2 * (_NEAR_NATS + math.log(_WEIGHTS[-1]))))
# Each wider Gaussian serves distances up to this many times those of the last.
_WIDENING = 4.0
# Smaller factors than exp(-this) never lead, and would slow the products with subnormal numbers.
_NEGLIGIBLE_NATS = 180.0
# Drawing holds a few thousand numbers for each person, so they take turns in groups of this many.
_DRAWN_AT_ONCE = 1_000


@dataclass(frozen=True, eq=False)
class Profile:
    """The weight of a jump over d reaches: 1 at 0, close to exp(-d), and falling at every d."""

    weights: Floats
    widths: Floats
    cutoffs: Floats

    @classmethod
    def spanning(cls, diameter: float) -> Profile:
        """The profile for a map that is `diameter` reaches across."""
        count = math.ceil(math.log(max(diameter / _NEAR, 1), _WIDENING))
        reaches = _NEAR * _WIDENING ** np.arange(count + 1)
        nats = np.linspace(_NEAR_NATS, _FAR_NATS, count + 1)
        steepness = np.diff(nats) / np.diff(reaches**2)
        return cls(
            np.concatenate([_WEIGHTS, np.exp(steepness * reaches[:-1] ** 2 - nats[:-1])]),
            np.concatenate([_WIDTHS, (2 * steepness) ** -0.5]),
            np.concatenate([np.full(len(_WIDTHS), _NEGLIGIBLE_NATS), np.full(count, _FAR_NATS)]),
        )

    def __call__(self, distance: Floats) -> Floats:
        return np.tensordot(self.weights, self.bells(distance), axes=1)

    def bells(self, distance: Floats) -> Floats:
        """Each Gaussian at `distance`, with a peak of 1."""
        nats = 0.5 * np.multiply.outer(1 / self.widths, distance) ** 2
        kept = (self.cutoffs > nats.T).T
        return np.exp(-nats, out=np.zeros(nats.shape), where=kept)


class Decay(Protocol):
    """The symmetric matrix D of the profile at the distance between each two cells."""

    def __call__(self, values: Floats) -> Floats:
        """D · values, for a vector or a block of columns."""

    def from_others(self, values: Floats) -> Floats:
        """D · values without D's diagonal, and with no cancellation."""

    def draw(self, cells: Ints, weights: Floats, rng: np.random.Generator) -> Ints:
        """For each i of `cells`, a j ≠ i drawn in proportion to D_ij · weights_j."""


class DenseDecay:
    """The decay over a table of `distances` in reaches, which are inf where there is no way."""

    def __init__(self, distances: Floats) -> None:
        profile = Profile.spanning(distances.max(initial=0, where=np.isfinite(distances)))
        self._others = np.array([profile(row) for row in distances])
        np.fill_diagonal(self._others, 0)

    def __call__(self, values: Floats) -> Floats:
        return self._others @ values + values

    def from_others(self, values: Floats) -> Floats:
        return self._others @ values

    def draw(self, cells: Ints, weights: Floats, rng: np.random.Generator) -> Ints:
        distinct, row_of = np.unique(cells, return_inverse=True)
        return choose(self._others[distinct] * weights, row_of, rng)


class RasterDecay:
    """The decay between (n, 2) `points` in reaches, which share a few values of x and of y.

    Only those rows and columns are kept, so the empty land between two towns costs nothing.
    """

    def __init__(self, points: Floats) -> None:
        (xs, self._cols), (ys, self._rows) = (np.unique(z, return_inverse=True) for z in points.T)
        self._shape = len(ys), len(xs)
        self._slots = self._rows * len(xs) + self._cols
        profile = Profile.spanning(math.hypot(np.ptp(xs), np.ptp(ys)))
        self._across, down = (profile.bells(np.subtract.outer(z, z)) for z in (xs, ys))
        self._down = np.hstack(list(down * profile.weights[:, None, None]))

    def __call__(self, values: Floats) -> Floats:
        if values.ndim == 2:
            return np.column_stack([self(column) for column in values.T])
        along_rows = (self._image(values) @ self._across).reshape(-1, self._shape[1])
        return (self._down @ along_rows).take(self._slots)

    def from_others(self, values: Floats) -> Floats:
        return np.sum(self._by_place(values), axis=0)

    def draw(self, cells: Ints, weights: Floats, rng: np.random.Generator) -> Ints:
        # First another column, another row of the same column, or the same slot. Then the rest.
        place = choose(np.array(self._by_place(weights)).T, cells, rng)
        image, (height, width) = self._image(weights), self._shape
        rows, cols = self._rows[cells], self._cols[cells]
        along_rows = (image @ self._aside).reshape(-1, width)
        for some in _groups(place == 0):
            chosen = _choose_each(self._down[rows[some]] * along_rows.T[cols[some]], rng)
            bell, rows[some] = np.divmod(chosen, height)
            cols[some] = _choose_each(self._aside[bell, cols[some]] * image[rows[some]], rng)
        for some in _groups(place == 1):
            rows[some] = _choose_each(self._upright[rows[some]] * image.T[cols[some]], rng)
        drawn, away = np.empty_like(cells), place < 2
        drawn[away] = choose_sparse(self._occupants, (rows * width + cols)[away], weights, rng)
        drawn[~away] = choose_sparse(self._sharing, cells[~away], weights, rng)
        return drawn

    def _image(self, values: Floats) -> np.ndarray:
        return np.bincount(self._slots, values, math.prod(self._shape)).reshape(self._shape)

    def _by_place(self, values: Floats) -> list[Floats]:
        image = self._image(values)
        sideways = self._down @ (image @ self._aside).reshape(-1, self._shape[1])
        upright = self._upright @ image
        return [sideways.take(self._slots), upright.take(self._slots), self._sharing @ values]

    @cached_property
    def _aside(self) -> Floats:
        return self._across * (1 - np.eye(self._shape[1]))

    @cached_property
    def _upright(self) -> Floats:
        height = self._shape[0]
        return self._down.reshape(height, -1, height).sum(axis=1) * (1 - np.eye(height))

    @cached_property
    def _occupants(self) -> sparse.csr_array:
        count = len(self._slots)
        entries = (np.ones(count), (self._slots, np.arange(count)))
        return sparse.csr_array(entries, shape=(math.prod(self._shape), count))

    @cached_property
    def _sharing(self) -> sparse.csr_array:
        return off_diagonal(self._occupants[self._slots])


def _groups(chosen: Bools) -> list[Ints]:
    people = np.flatnonzero(chosen)
    return np.split(people, range(_DRAWN_AT_ONCE, len(people), _DRAWN_AT_ONCE))


def _choose_each(weights: Floats, rng: np.random.Generator) -> Ints:
    return choose(weights, np.arange(len(weights)), rng)
