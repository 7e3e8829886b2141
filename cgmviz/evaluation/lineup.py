"""Which methods a comparison holds."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from cgmviz.evaluation.auto import Auto
from cgmviz.methods.base import Method
from cgmviz.methods.baselines.linear import Linear
from cgmviz.methods.baselines.pchip import Pchip
from cgmviz.methods.baselines.previous import Previous
from cgmviz.methods.chains.ctmc import CTMC
from cgmviz.methods.chains.gravity import Gravity
from cgmviz.methods.parameters import Number
from cgmviz.methods.transport.barycenter import Barycenter
from cgmviz.methods.transport.displacement import Displacement, most_cells
from cgmviz.model import Space

BASELINES: tuple[Method, ...] = (Linear(), Pchip(), Previous())

_SWEPT = ("q", "epsilon")
_STOPS = (0.001, 0.01, 0.03, 0.1, 0.3, 1.0, 3.0)


def contenders(space: Space, tuned: Iterable[Method] = ()) -> tuple[Method, ...]:
    """The methods to compare on `space`. `tuned` ones replace their kind."""
    settings = {method.key: method for method in tuned}
    kinds: list[type[Method]] = [CTMC, Barycenter, Displacement, Gravity, Auto]
    if space.size > most_cells(space):
        kinds.remove(Displacement)
    if space.network.outside:
        kinds = [kind for kind in kinds if kind.takes_outside]
    return tuple(settings.get(kind.key, kind()) for kind in kinds)


def with_baselines(methods: Iterable[Method]) -> tuple[Method, ...]:
    """`methods` and the baselines, each once."""
    return tuple(dict.fromkeys([*methods, *BASELINES]))


def swept(method: Method) -> Number | None:
    """The method's q or ε, if it has one."""
    numbers = (one for one in method.parameters if isinstance(one, Number))
    return next((number for number in numbers if number.name in _SWEPT), None)


def sweep(method: Method) -> dict[float, Method]:
    """The method at a range of values of its q or ε, its own included. Empty if it has neither.

    >>> list(sweep(Gravity(q=0.5)))
    [0.01, 0.03, 0.1, 0.3, 0.5, 1.0, 3.0]
    """
    if (number := swept(method)) is None:
        return {}
    stops = {stop for stop in _STOPS if number.low <= stop <= number.high}
    changes: dict[float, dict[str, Any]] = {
        value: {number.name: value} for value in sorted({getattr(method, number.name), *stops})
    }
    return {value: replace(method, **change) for value, change in changes.items()}
