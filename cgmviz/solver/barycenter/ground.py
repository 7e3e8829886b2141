"""The cost of moving between cells."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from cgmviz.arrays import Floats, Ints


@dataclass(frozen=True, eq=False)
class Ground:
    """Distances, or squared distances, between the (n, 2) or (n, 3) `positions`."""

    positions: Floats
    squared: bool

    @property
    def size(self) -> int:
        return len(self.positions)

    @cached_property
    def span(self) -> float:
        """An upper bound on the cost."""
        diagonal = float(np.linalg.norm(np.ptp(self.positions, axis=0)))
        return diagonal**2 if self.squared else diagonal

    def costs(self, cells: Ints) -> Floats:
        """A new (len(cells), n) array of the costs from `cells` to every cell."""
        from scipy.spatial.distance import cdist

        metric = "sqeuclidean" if self.squared else "euclidean"
        return np.asarray(cdist(self.positions[cells], self.positions, metric))
