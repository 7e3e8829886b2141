"""Methods, lengths and durations in words."""

import numpy as np

from cgmviz.methods.base import Method
from cgmviz.methods.parameters import Choice, Number, Parameter
from cgmviz.model import Space
from cgmviz.solver.noise import Gaussian

_SYMBOLS = {"epsilon": "ε", "nodes": "N"}


def method_label(method: Method) -> str:
    """A method's name with its numbers, and any other setting that is not the default.

    >>> import cgmviz as cg
    >>> method_label(cg.CTMC(q=0.1, noise=cg.Poisson())), method_label(cg.Linear())
    ('CTMC (q = 0.1, Poisson noise)', 'Linear')
    """
    default = type(method)()
    settings = [
        _setting(parameter, value)
        for parameter in method.parameters
        if (value := getattr(method, parameter.name)) is not None
        and (isinstance(parameter, Number) or value != getattr(default, parameter.name))
    ]
    return f"{method.name} ({', '.join(settings)})" if settings else method.name


def _setting(parameter: Parameter, value: object) -> str:
    if isinstance(parameter, Number):
        return f"{_SYMBOLS.get(parameter.name, parameter.name)} = {value:.6g}"
    if isinstance(parameter, Choice):
        if isinstance(value, bool):
            return parameter.name if value else f"no {parameter.name}"
        return f"{parameter.format(value)} {parameter.name}"
    if isinstance(value, Gaussian):
        return f"Gaussian noise σ = {value.sigma:.6g}"
    return f"{type(value).__name__} noise"


def number_label(value: float, digits: int = 3) -> str:
    """A number to `digits` significant digits, with an exponent only if it is extreme.

    >>> number_label(12345.6), number_label(0.000123456), number_label(1e-9)
    ('12,300', '0.000123', '1e-09')
    """
    rounded = float(f"{value:.{digits}g}")
    if not 1e-6 <= abs(rounded) < 1e15:
        return f"{rounded:g}"
    return f"{rounded:,.0f}" if rounded.is_integer() else np.format_float_positional(rounded)


def length_label(length: float, space: Space) -> str:
    """A length in metres or kilometres, or in plain units where `space` has no CRS."""
    if space.crs is None:
        return f"{number_label(length)} {'unit' if length == 1 else 'units'}"
    return f"{number_label(length / 1000)} km" if length >= 1000 else f"{number_label(length)} m"
