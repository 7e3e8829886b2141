"""A method's settings restated in the data's own units."""

import math

import numpy as np

from cgmviz.methods.base import Method
from cgmviz.methods.parameters import Number
from cgmviz.model import Snapshots
from cgmviz.model.timeline import UNIT_SECONDS
from cgmviz.viz.labels import length_label, number_label

_UNITS = ("year", "week", "day", "hour", "minute")


def in_real_units(method: Method, parameter: Number, data: Snapshots) -> str | None:
    """What a setting means for these cells and for the intervals between these snapshots."""
    value = getattr(method, parameter.name)
    if not value:
        return None
    if parameter.unit == "rate":
        return _rate(value, data)
    if parameter.unit == "metres":
        return f"{length_label(value, data.space)}, or {_cells(value / data.space.cell_width)}"
    if parameter.unit == "cells":
        # With a squared cost the setting is an area, whose root is the length that one sees.
        cells = math.sqrt(value) if getattr(method, "cost", None) == "squared" else value
        if data.space.crs is None:
            return _cells(cells)
        return f"{length_label(cells * data.space.cell_width, data.space)}, or {_cells(cells)}"
    return None


def _cells(count: float) -> str:
    text = number_label(count)
    return f"{text} cell {'width' if text == '1' else 'widths'}"


def _rate(per_interval: float, data: Snapshots) -> str:
    steps, unit = np.diff(data.timeline.offsets), data.timeline.unit
    if len(steps) == 0 or not (data.timeline.dated or unit):
        return f"{number_label(per_interval)} between one snapshot and the next"
    step = float(np.median(steps))
    if data.timeline.dated:
        unit = next((name for name in _UNITS if step >= 0.99 * UNIT_SECONDS[name]), "second")
        step /= UNIT_SECONDS[unit]
    typical = "" if np.allclose(steps, steps[0]) else " in a typical interval"
    return f"{number_label(per_interval / step, 2)} per {unit}{typical}"
