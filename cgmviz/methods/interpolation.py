"""The entry points: check the input, then hand it to a method."""

from typing import Any

from numpy.typing import ArrayLike

from cgmviz.arrays import as_counts, as_number, as_whole
from cgmviz.errors import InputError
from cgmviz.methods.base import Method
from cgmviz.methods.pair import MAX_ITERATIONS, TOLERANCE, Pair
from cgmviz.methods.result import Interpolation
from cgmviz.methods.series import Reconstruction
from cgmviz.model import Snapshots, Space


def interpolate(
    a: ArrayLike,
    b: ArrayLike,
    space: Space,
    method: Method,
    *,
    tolerance: float = TOLERANCE,
    max_iterations: int = MAX_ITERATIONS,
) -> Interpolation:
    """Interpolate from the (n,) counts `a` at t = 0 to `b` at t = 1.

    Raises `ConvergenceError` if the L1 error of the marginals, as a share of the total, is
    still above `tolerance` after `max_iterations`.

    >>> import cgmviz as cg
    >>> result = cg.interpolate([100, 0, 0], [0, 0, 100], cg.Space.grid(1, 3), cg.CTMC(q=0.01))
    >>> result.at(0.5).round()
    array([25., 50., 25.])
    """
    require(space, Space, "space", "Space.grid(rows, cols)")
    require(method, Method, "method", "CTMC(q=0.01)")
    pair = Pair(
        as_counts(a, "a", space.size),
        as_counts(b, "b", space.size),
        space,
        as_number(tolerance, "tolerance"),
        as_whole(max_iterations, "max_iterations", 1),
    )
    return method.solve(pair)


def reconstruct(data: Snapshots, method: Method) -> Reconstruction:
    """Interpolate through a whole series.

    >>> import cgmviz as cg
    >>> data = cg.Snapshots([[8, 0], [4, 4], [4, 4]], [6, 8, 12], cg.Space.grid(1, 2))
    >>> cg.reconstruct(data, cg.Linear()).at(7)
    array([6., 2.])
    """
    require(data, Snapshots, "data", "Snapshots(counts, times, space)")
    require(method, Method, "method", "CTMC(q=0.01)")
    if len(data.times) < 2:
        raise InputError(
            f"Interpolation needs two snapshots, but the data has only {data.timeline.labels[0]}. "
            "Add a second time."
        )
    return method.solve_series(data)


def require(value: Any, kind: type, name: str, example: str) -> None:
    """Refuse an argument of the wrong kind."""
    if not isinstance(value, kind):
        raise InputError(
            f"{name} must be a {kind.__name__}, such as {example}, but got {repr(value)[:60]}."
        )
