"""Plans to hold against true flows."""

from collections.abc import Callable

import numpy as np

from cgmviz.arrays import Floats
from cgmviz.methods.base import Method
from cgmviz.methods.pair import Pair
from cgmviz.methods.transport.distance import transport
from cgmviz.model import Snapshots

_BLUR_METRES = 1000


def exact_transport(pair: Pair) -> Floats:
    """The plan with the least total distance."""
    return transport(pair.a, pair.b, pair.space.distances(), epsilon=0).plan()


def entropic_transport(pair: Pair) -> Floats:
    """Optimal transport, blurred by ε = 1 km."""
    epsilon = _BLUR_METRES / pair.space.cell_width
    return transport(pair.a, pair.b, pair.space.distances(), epsilon).plan()


def independence(pair: Pair) -> Floats:
    """The plan in which a person's origin says nothing of their destination."""
    return np.outer(pair.a, pair.shares[1])


REFERENCE_PLANS: dict[str, Callable[[Pair], Floats]] = {
    "Exact optimal transport": exact_transport,
    "Entropic optimal transport (ε = 1 km)": entropic_transport,
    "Independence": independence,
}


def method_plan(data: Snapshots, method: Method, first: int, last: int) -> Floats | None:
    """The method's plan between two snapshots, or None if it has no flows.

    As in `evaluate`, it sees only the snapshots that continue the rhythm of these two.
    """
    step = last - first
    visible = data.select(slice(first % step, None, step), refill=True)
    result = method.solve_series(visible).interval(first // step)
    return result.plan() if result.has_flows else None
