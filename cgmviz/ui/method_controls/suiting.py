"""Which settings matter for given data, and which values the app starts with."""

from dataclasses import replace
from typing import Any

import numpy as np

from cgmviz.methods.base import Method
from cgmviz.model import Snapshots

# Months differ by a tenth, which is not worth a control.
_UNEVEN_STEPS = 1.2
# Hop rates this close give the same picture.
_SAME_RATES = 0.01

_REASONS = {
    ("rates", "geometric"): "These cells are uneven, so hops follow their borders and sizes.",
    ("rates", "equal"): "These cells are uneven: equal rates break a crowd into streaks.",
    ("per", "step"): "Snapshots are unevenly spaced, so long gaps get more movement.",
    ("per", "interval"): "A long gap gets no more movement than a short one.",
}


def suited(method: Method, data: Snapshots) -> Method:
    """`method` as the app starts it on `data`. A method named in a link is never passed here.

    >>> import cgmviz as cg
    >>> suited(cg.CTMC(), cg.Snapshots([[2, 1]] * 3, [0, 1, 5], cg.Space.grid(1, 2))).per
    'step'
    """
    names = {parameter.name for parameter in method.parameters}
    changes: dict[str, Any] = {}
    if "rates" in names and data.space.uneven:
        changes["rates"] = "geometric"
    if "per" in names and _unevenly_spaced(data):
        changes["per"] = "step"
    return replace(method, **changes)


def matters(name: str, method: Any, data: Snapshots) -> bool:
    """Whether this setting of `method` is worth a control on `data`."""
    space = data.space
    if name == "clock":
        return len(data.times) > 2
    if name == "per":
        return _unevenly_spaced(data)
    if name == "neighbours":
        return bool(space.adjacency(8).nnz > space.adjacency(4).nnz)
    if name == "rates" and not space.uneven:
        # On even cells only a link chooses them, and it may be that they then change a little.
        return (
            method.rates != "equal"
            and float(
                abs(
                    space.finite_volumes(method.neighbours).rates
                    - space.adjacency(method.neighbours)
                ).max()
            )
            > _SAME_RATES
        )
    return True


def reason(name: str, value: Any, data: Snapshots) -> str | None:
    """Why the app starts with this value, or what the other one does to these data."""
    return None if name == "rates" and not data.space.uneven else _REASONS.get((name, value))


def _unevenly_spaced(data: Snapshots) -> bool:
    steps = np.diff(data.timeline.offsets)
    return bool(len(steps) > 1 and steps.max() > _UNEVEN_STEPS * steps.min())
