"""How a jump's rate falls with distance, as an operator that needs no n × n matrix."""

import numpy as np
from scipy.spatial.distance import cdist

from cgmviz.arrays import Floats, Ints
from cgmviz.solver.kernel import Operator

# These Gaussians add up to within a sixth of exp(-d) out to d = 10, and each is separable.
_WIDTHS = np.array([0.436, 1.51, 2.81])
_WEIGHTS = np.array([0.6633, 0.3144, 0.0223])
# The decay levels off here, so that any gap can be crossed within the float range.
_LEVEL = 1e-60
MEAN_SQUARE_JUMP = float(2 * _WEIGHTS @ _WIDTHS**4 / (_WEIGHTS @ _WIDTHS**2))


def decay(distance: Floats) -> Floats:
    """The weight of a jump over `distance` reaches: 1 at 0, then close to exp(-distance)."""
    return _LEVEL + np.tensordot(_WEIGHTS, _bells(distance), axes=1)


def dense_decay(positions: Floats) -> Operator:
    """x ↦ Σ_j decay(d_ij) x_j for a few points, given in reaches."""
    matrix = decay(cdist(positions, positions))
    return lambda values: matrix @ values


def raster_decay(rows: Ints, cols: Ints, step: tuple[float, float]) -> Operator:
    """The same for points in the slots of a raster, whose width and height are `step` reaches."""
    height, width = int(rows.max()) + 1, int(cols.max()) + 1
    slots = rows * width + cols
    across = _bells(step[0] * np.subtract.outer(np.arange(width), np.arange(width)))
    down = _bells(step[1] * np.subtract.outer(np.arange(height), np.arange(height)))
    down = np.hstack(list(down * _WEIGHTS[:, None, None]))

    def apply(values: Floats) -> Floats:
        if values.ndim == 2:
            return np.column_stack([apply(column) for column in values.T])
        image = np.bincount(slots, values, height * width).reshape(height, width)
        blurred = down @ (image @ across).reshape(-1, width)
        return blurred.take(slots) + _LEVEL * values.sum()

    return apply


def _bells(distance: Floats) -> Floats:
    exponents = -0.5 * np.multiply.outer(1 / _WIDTHS, distance) ** 2
    # Far below the level, entries would only slow the products with subnormal numbers.
    return np.where(exponents > -180, np.exp(np.maximum(exponents, -180)), 0.0)
