"""Values as Python source."""

from collections.abc import Mapping
from dataclasses import fields
from typing import Any

import numpy as np
import pandas as pd

import cgmviz
from cgmviz.methods.base import Method
from cgmviz.methods.parameters import Number
from cgmviz.solver.noise import Noise

# The characters that fit across the box that shows the code.
LINE = 76
TRIPS_FILE, ZONES_FILE = "trips.csv", "zones.gpkg"


def changed(settings: Any) -> dict[str, Any]:
    """The fields of a dataclass that differ from their defaults."""
    default = type(settings)()
    values = {field.name: getattr(settings, field.name) for field in fields(settings)}
    return {
        name: value for name, value in values.items() if _differs(value, getattr(default, name))
    }


def _differs(value: Any, default: Any) -> bool:
    return value is not None if default is None else bool(value != default)


def _arguments(keywords: Mapping[str, Any], *values: Any) -> list[str]:
    return [*map(literal, values), *(f"{key}={literal(one)}" for key, one in keywords.items())]


def statement(start: str, keywords: Mapping[str, Any], *values: Any) -> str:
    """A call, with a line for each argument if one line is too short for all."""
    arguments = _arguments(keywords, *values)
    if len(line := f"{start}({', '.join(arguments)})") <= LINE:
        return line
    return "\n".join([f"{start}(", *(f"    {argument}," for argument in arguments), ")"])


def _construction(value: Any) -> str:
    """A method or a noise model. Numbers are spelt out even at their defaults, ready to change."""
    parameters = getattr(value, "parameters", ())
    numbers = {one.name: getattr(value, one.name) for one in parameters if isinstance(one, Number)}
    settings = {name: one for name, one in (numbers | changed(value)).items() if one is not None}
    package = "" if is_own(value) else "cg."
    return f"{package}{type(value).__name__}({', '.join(_arguments(settings))})"


def literal(value: Any) -> str:
    """Python for `value`. Text always goes through repr, so it can never become code."""
    if isinstance(value, np.generic):
        value = value.item()
    if isinstance(value, Method | Noise):
        return _construction(value)
    if isinstance(value, pd.DataFrame):
        return "trips"
    if isinstance(value, Mapping):
        return "{" + ", ".join(f"{literal(k)}: {literal(v)}" for k, v in value.items()) + "}"
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(literal, value))}]"
    if value is None or isinstance(value, int | float):
        return repr(value)
    text = repr(str(value))
    return text if '"' in text else f'"{text[1:-1]}"'


def is_own(value: Any) -> bool:
    """Whether this is of a class that `cgmviz` does not export, such as a newly added method."""
    return value is not None and getattr(cgmviz, type(value).__name__, None) is not type(value)
