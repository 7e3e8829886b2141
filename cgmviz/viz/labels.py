"""Methods, lengths and durations in words."""

from typing import Any

import numpy as np

from cgmviz.methods.base import Method
from cgmviz.methods.flows import Trips
from cgmviz.methods.parameters import Choice, Number, Parameter
from cgmviz.model import Space
from cgmviz.rounding import round_numbers
from cgmviz.solver.noise import Gaussian, Poisson

_SYMBOLS = {"epsilon": "ε", "nodes": "N"}
_MATRICES = ("generator", "psi", "trips")
# Ten times the solvers' tolerance.
_FEWEST_MOVERS = 1e-7


def method_label(method: Method, space: Space | None = None) -> str:
    """A method's name with its numbers, and any other setting that is not the default.

    With `space`, lengths get their unit.

    >>> import cgmviz as cg
    >>> method_label(cg.CTMC(q=0.1, noise=cg.Poisson())), method_label(cg.Linear())
    ('CTMC (q = 0.1, Poisson noise)', 'Linear')
    >>> method_label(cg.CTMC(generator=[[-1, 1], [0, 0]]))
    'CTMC (own generator)'
    >>> method_label(cg.Survey(mean_trip=3000), cg.sample("city").space)
    'Survey (mean trip = 3 km)'
    """
    default = type(method)()
    # A matrix of the user's own is named. It takes the place of any hop rate.
    matrices = [name for name in _MATRICES if getattr(method, name, None) is not None]
    settings = [
        _setting(parameter, value, space)
        for parameter in method.parameters
        if (value := getattr(method, parameter.name)) is not None
        and (isinstance(parameter, Number) or value != getattr(default, parameter.name))
        and not (matrices and parameter.name == "q")
    ]
    settings = [f"own {name}" for name in matrices] + settings
    return f"{method.name} ({', '.join(settings)})" if settings else method.name


def _setting(parameter: Parameter, value: Any, space: Space | None) -> str:
    if isinstance(parameter, Number) and parameter.unit == "metres" and space is not None:
        return f"{parameter.name.replace('_', ' ')} = {length_label(value, space)}"
    if isinstance(parameter, Number):
        return f"{_SYMBOLS.get(parameter.name, parameter.name)} = {value:.6g}"
    if isinstance(parameter, Choice):
        if isinstance(value, bool):
            return parameter.name if value else f"no {parameter.name}"
        words = [parameter.format(value), parameter.name]
        return " ".join(reversed(words) if parameter.name == "per" else words)
    # A subclass may be any model at all, so it does not get its parent's name.
    if not isinstance(value, Gaussian | Poisson) or type(value) not in (Gaussian, Poisson):
        return f"own noise {type(value).__name__}"
    kind = "calibrated " * value.calibrated
    if isinstance(value, Poisson):
        return f"{kind}Poisson noise"
    error = (
        f"σ = {value.sigma:.6g}" if value.people is None else f"±{number_label(value.people, 6)}"
    )
    return f"{kind}Gaussian noise {error}"


def number_label(value: float, digits: int = 3) -> str:
    """A number to `digits` significant digits, with an exponent only if it is extreme.

    >>> number_label(12345.6), number_label(0.000123456), number_label(1e-9)
    ('12,300', '0.000123', '1e-09')
    """
    rounded = float(f"{value:.{digits}g}")
    if not 1e-6 <= abs(rounded) < 1e15:
        return f"{rounded:g}"
    return f"{rounded:,.0f}" if rounded.is_integer() else np.format_float_positional(rounded)


def percent(share: float, digits: int = 2) -> str:
    """A share to `digits` significant digits.

    >>> percent(0.256), percent(1), percent(0.0000123), percent(0)
    ('26%', '100%', '0.0012%', '0%')
    """
    return f"{number_label(100 * share, digits)}%"


def error_label(share: float, digits: int = 3) -> str:
    """A share misplaced. The solver's rounding is shown as 0."""
    return percent(round(share, 6), digits)


def tick_label(value: float, signed: bool) -> str:
    """A round number in few characters, as the player writes it.

    >>> tick_label(1200, False), tick_label(-0.05, True), tick_label(3e6, True), tick_label(0, True)
    ('1.2K', '−0.05', '+3M', '0')
    """
    size = abs(value)
    steps = ((1e15, 1, ""), (1e12, 1e12, "T"), (1e9, 1e9, "B"), (1e6, 1e6, "M"), (1e3, 1e3, "K"))
    unit, letter = next((step[1:] for step in steps if size >= step[0]), (1, ""))
    sign = "−" if value < 0 else "+" * (signed and value > 0)
    return f"{sign}{size / unit:.3g}{letter}"


def length_label(length: float, space: Space) -> str:
    """A length in metres or kilometres, or in plain units where `space` has no CRS."""
    if space.crs is None:
        return f"{number_label(length)} {'unit' if length == 1 else 'units'}"
    return f"{number_label(length / 1000)} km" if length >= 1000 else f"{number_label(length)} m"


def trips_label(trips: Trips, space: Space) -> str:
    """The travel that a plan implies. A share that is within the solver's rounding is none.

    >>> trips_label(Trips(0.1234, 2.5), Space.grid(1, 9))
    '12% move, their mean trip 2.5 units'
    """
    if trips.moving < _FEWEST_MOVERS:
        return "nobody moves"
    length = length_label(float(f"{trips.mean_trip:.2g}"), space)
    return f"{percent(trips.moving)} move, their mean trip {length}"


def scale_bar(per_unit: float, room: float, space: Space) -> tuple[float, str]:
    """The longest round distance that fits `room`, where 1 is `per_unit`: its size and its label.

    >>> scale_bar(0.1, 70, Space.grid(1, 1))
    (50.0, '5 units')
    """
    length = round_numbers(per_unit * room / 10, per_unit * room)[-1]
    return length / per_unit, length_label(length, space)
