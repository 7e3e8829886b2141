"""How a jump's rate falls with distance, as an operator that needs no n × n matrix."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Protocol

import numpy as np
from scipy import sparse
from scipy.spatial.distance import cdist

from cgmviz.arrays import Floats, Ints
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
    """The decay between a few points, given in reaches."""

    def __init__(self, positions: Floats) -> None:
        distances = cdist(positions, positions)
        self._others = Profile.spanning(distances.max())(distances)
        np.fill_diagonal(self._others, 0)

    def __call__(self, values: Floats) -> Floats:
        return self._others @ values + values

    def from_others(self, values: Floats) -> Floats:
        return self._others @ values

    def draw(self, cells: Ints, weights: Floats, rng: np.random.Generator) -> Ints:
        distinct, row_of = np.unique(cells, return_inverse=True)
        return choose(self._others[distinct] * weights, row_of, rng)


class RasterDecay:
    """The decay between points in the slots of a raster, whose steps are given in reaches."""

    def __init__(self, rows: Ints, cols: Ints, step: tuple[float, float]) -> None:
        self._rows, self._cols = rows, cols
        self._shape = height, width = int(rows.max()) + 1, int(cols.max()) + 1
        self._slots = rows * width + cols
        profile = Profile.spanning(math.hypot(step[0] * (width - 1), step[1] * (height - 1)))
        self._across = profile.bells(step[0] * np.subtract.outer(*[np.arange(width)] * 2))
        down = profile.bells(step[1] * np.subtract.outer(*[np.arange(height)] * 2))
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
        sideways, upright = place == 0, place == 1
        along_rows = (image @ self._aside).reshape(-1, width)
        chosen = _choose_each(self._down[rows[sideways]] * along_rows.T[cols[sideways]], rng)
        bell, rows[sideways] = np.divmod(chosen, height)
        cols[sideways] = _choose_each(
            self._aside[bell, cols[sideways]] * image[rows[sideways]], rng
        )
        rows[upright] = _choose_each(self._upright[rows[upright]] * image.T[cols[upright]], rng)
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


def _choose_each(weights: Floats, rng: np.random.Generator) -> Ints:
    return choose(weights, np.arange(len(weights)), rng)
