"""Algorithms 1 and 2 of the paper, line for line: for teaching, and for checking the real solver.

Each yields its state after every iteration, for ever. They are slow, and overflow on large maps.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from cgmviz.arrays import Floats
from cgmviz.errors import ConvergenceError


class Iterate(NamedTuple):
    """The counts that the messages so far imply at the first, the hidden and the last node.

    `residual` is the L1 distance of `start` and `end` from a and b, as a share of the total.
    """

    start: Floats
    middle: Floats
    end: Floats
    residual: float


def algorithm_1(a: Floats, b: Floats, phi1: Floats, phi2: Floats) -> Iterator[Iterate]:
    """Pass messages along the path a - c - b, whose two edges have (n, n) potentials phi1, phi2.

    The paper's line 5 assigns x; it must assign z.

    >>> half = np.array([[0.9, 0.1], [0.1, 0.9]])
    >>> steps = algorithm_1(np.array([8.0, 2.0]), np.array([2.0, 8.0]), half, half)
    >>> next(step for step in steps if step.residual < 1e-9).middle.round(6)
    array([5., 5.])
    """
    w = np.ones(len(a))
    while True:
        u = _divide(a, w)
        x = phi1.T @ u
        y = phi2.T @ x
        v = _divide(b, y)
        z = phi2 @ v
        w = phi1 @ z
        yield _iterate(a, b, start=u * w, middle=x * z, end=v * y)


def algorithm_2(a: Floats, b: Floats, phi1: Floats, phi2: Floats) -> Iterator[Iterate]:
    """The same with the hidden node left out of the loop, which is then Sinkhorn's iteration."""
    phi = phi1 @ phi2
    w = np.ones(len(a))
    while True:
        y = phi.T @ _divide(a, w)
        w = phi @ _divide(b, y)
        # The paper runs the rest once, after the loop. Only this part depends on the time t.
        u, v = _divide(a, w), _divide(b, y)
        x, z = phi1.T @ u, phi2 @ v
        yield _iterate(a, b, start=u * w, middle=x * z, end=v * (phi2.T @ x))


def _divide(counts: Floats, message: Floats) -> Floats:
    """counts ⊘ message, with 0 in empty cells."""
    with np.errstate(divide="ignore", over="ignore"):
        ratio = np.divide(counts, message, out=np.zeros(len(counts)), where=counts > 0)
    if not (np.isfinite(ratio).all() and np.isfinite(message).all()):
        raise ConvergenceError(
            "The paper's iteration left the range of floating point: the potentials carry too "
            "little from a to b. Use cgmviz.interpolate, which works with logarithms."
        )
    return ratio


def _iterate(a: Floats, b: Floats, start: Floats, middle: Floats, end: Floats) -> Iterate:
    error = np.abs(start - a).sum() + np.abs(end - b).sum()
    return Iterate(start, middle, end, float(error / a.sum()))
