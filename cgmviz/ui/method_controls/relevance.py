"""Which settings matter for given data, and what their values do to it."""

from typing import Any

import numpy as np

from cgmviz.model import Snapshots

# Months differ by a tenth, which is not worth a control.
_UNEVEN_STEPS = 1.2

_GEOMETRIC = "These cells are uneven, so hops follow their borders and sizes."
_REASONS = {
    ("rates", "auto"): _GEOMETRIC,
    ("rates", "geometric"): _GEOMETRIC,
    ("rates", "equal"): "These cells are uneven: equal rates break a crowd into streaks.",
    ("per", "step"): "Snapshots are unevenly spaced, so long gaps get more movement.",
    ("per", "interval"): "A long gap gets no more movement than a short one.",
}


def matters(name: str, method: Any, data: Snapshots) -> bool:
    """Whether this setting of `method` is worth a control on `data`."""
    space = data.space
    if name == "clock":
        return len(data.times) > 2
    if name == "per":
        steps = np.diff(data.timeline.offsets)
        return bool(len(steps) > 1 and steps.max() > _UNEVEN_STEPS * steps.min())
    if name == "ways":
        return not space.network.plain
    if name == "neighbours":
        return bool(space.adjacency(8).nnz > space.adjacency(4).nnz)
    if name == "rates":
        # On even cells only a link chooses geometric rates. They then slow the hops past a corner.
        return space.uneven or (method.rates == "geometric" and matters("neighbours", method, data))
    return True


def reason(name: str, value: Any, data: Snapshots) -> str | None:
    """What this value does to these data."""
    return None if name == "rates" and not data.space.uneven else _REASONS.get((name, value))
