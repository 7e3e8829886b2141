"""The entry points: check the input, then hand it to a method."""

from concurrent.futures import Executor
from typing import Any

from numpy.typing import ArrayLike

from cgmviz import parallel, progress
from cgmviz.arrays import Floats, allow_underflow, as_counts, as_floats
from cgmviz.errors import InputError
from cgmviz.methods.base import Method
from cgmviz.methods.pair import MAX_ITERATIONS, TOLERANCE, Pair, as_limits
from cgmviz.methods.result import Interpolation
from cgmviz.methods.series import Reconstruction
from cgmviz.model import Snapshots, Space
from cgmviz.model.alignment import by_cell


@allow_underflow
def interpolate(
    a: ArrayLike,
    b: ArrayLike,
    space: Space,
    method: Method,
    *,
    tolerance: float = TOLERANCE,
    max_iterations: int = MAX_ITERATIONS,
) -> Interpolation:
    """Estimate the counts at every t between two snapshots.

    Parameters
    ----------
    a, b : array_like or Series, shape (n,)
        The counts at t = 0 and t = 1. A Series that is labelled with cell ids is aligned by them.
    space : Space
        The n cells.
    method : Method
        How to interpolate, such as ``CTMC(q=0.01)``.
    tolerance : float
        The L1 error of the marginals at which to stop, as a share of the total.
    max_iterations : int
        The most Newton steps to take.

    Returns
    -------
    Interpolation
        The counts at any t, and the flows and paths behind them.

    Raises
    ------
    InputError
        If the input breaks a rule, or the method cannot carry `a` to `b`.
    ConvergenceError
        If the error is still above `tolerance` after `max_iterations`.

    Examples
    --------
    >>> import cgmviz as cg
    >>> result = cg.interpolate([100, 0, 0], [0, 0, 100], cg.Space.grid(1, 3), cg.CTMC(q=0.01))
    >>> result.at(0.5).round()
    array([25., 50., 25.])
    """
    require(space, Space, "space", "Space.grid(rows, cols)")
    require(method, Method, "method", "CTMC(q=0.01)")
    method.check(space)
    ends = _counts(space, a, "a"), _counts(space, b, "b")
    return method.solve(Pair(*ends, space, *as_limits(tolerance, max_iterations)))


@allow_underflow
def reconstruct(
    data: Snapshots,
    method: Method,
    *,
    tolerance: float = TOLERANCE,
    max_iterations: int = MAX_ITERATIONS,
    executor: Executor | None = None,
) -> Reconstruction:
    """Estimate the counts at every time in a series.

    Parameters
    ----------
    data : Snapshots
        Two or more snapshots.
    method : Method
        How to interpolate, such as ``Auto()``.
    tolerance, max_iterations
        As for `interpolate`, in each interval.
    executor : concurrent.futures.Executor, optional
        Where to solve, such as a process pool or a Dask client's ``get_executor()``. All intervals
        are then solved before this returns. Without one, each is solved when first needed, on the
        cores that are free.

    Returns
    -------
    Reconstruction
        The counts at any time, with bands and paths.

    Examples
    --------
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
    method.check(data.space)
    limits = as_limits(tolerance, max_iterations)
    parts = 1 if executor is None else 2
    with parallel.using(executor):
        with progress.part(0, parts):
            series = method.solve_series(data)
        series.method, series.limits = method, limits
        if executor is not None:
            with progress.part(1, parts):
                series.solve()
    return series


def _counts(space: Space, values: ArrayLike, name: str) -> Floats:
    """One checked histogram. In an open space it may be empty."""
    counts = as_floats(by_cell(values, space, name), name)
    empty = space.network.outside and counts.shape == (space.size,) and not counts.any()
    return counts if empty else as_counts(counts, name, space.size)


def require(value: Any, kind: type, name: str, example: str) -> None:
    """Refuse an argument of the wrong kind."""
    if not isinstance(value, kind):
        raise InputError(
            f"{name} must be a {kind.__name__}, such as {example}, but got {repr(value)[:60]}."
        )
