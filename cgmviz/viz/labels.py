"""Methods, lengths and durations in words."""

from typing import Any

import numpy as np

from cgmviz.methods.base import Method
from cgmviz.methods.flows import Trips
from cgmviz.methods.parameters import Choice, Duration, Number, Parameter
from cgmviz.model import Space, Timeline
from cgmviz.model.timeline import UNIT_SECONDS
from cgmviz.rounding import round_numbers
from cgmviz.solver.noise import Gaussian, Poisson

_SYMBOLS = {"epsilon": "ε", "nodes": "N"}
_MATRICES = ("generator", "psi", "trips")
# Ten times the solvers' tolerance.
_FEWEST_MOVERS = 1e-7


def method_label(
    method: Method, space: Space | None = None, timeline: Timeline | None = None
) -> str:
    """A method's name with its numbers, and any other setting that is not the default.

    With `space`, lengths get their unit. With the `timeline` that it sees, so do durations.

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
        _setting(parameter, value, space, timeline)
        for parameter in method.parameters
        if (value := getattr(method, parameter.name)) is not None
        and (isinstance(parameter, Number) or value != getattr(default, parameter.name))
        and not (matrices and parameter.name == "q")
    ]
    settings = [f"own {name}" for name in matrices] + settings
    return f"{method.name} ({', '.join(settings)})" if settings else method.name


def _setting(parameter: Parameter, value: Any, space: Space | None, line: Timeline | None) -> str:
    name = _SYMBOLS.get(parameter.name, parameter.name.replace("_", " "))
    if isinstance(parameter, Duration):
        shared = isinstance(value, int | float)
        return f"trips of {_duration_label(value, line) if shared else parameter.format(value)}"
    if isinstance(parameter, Number):
        if parameter.unit == "metres" and space is not None:
            return f"{name} = {length_label(value, space)}"
        return f"{name} = {percent(value, 6) if parameter.unit == 'share' else f'{value:.6g}'}"
    if isinstance(parameter, Choice):
        if isinstance(value, bool):
            return name if value else f"no {name}"
        words = [parameter.format(value), name]
        return " ".join(reversed(words) if name == "per" else words)
    return _noise_label(value)


def _duration_label(share: float, line: Timeline | None) -> str:
    """A share of the intervals: as a time if they have a unit and one length."""
    if line and line.unit_seconds and np.allclose(np.diff(line.offsets), line.step):
        return seconds_label(share * line.step * line.unit_seconds)
    return f"{percent(share, 3)} of the time"


def seconds_label(seconds: float) -> str:
    for unit in ("day", "hour"):
        if seconds >= 2 * UNIT_SECONDS[unit]:
            return f"{number_label(seconds / UNIT_SECONDS[unit])} {unit}s"
    return f"{number_label(seconds / 60)} min" if seconds >= 60 else f"{number_label(seconds)} s"


def _noise_label(noise: object) -> str:
    # A subclass may be any model at all, so it does not get its parent's name.
    if not isinstance(noise, Gaussian | Poisson) or type(noise) not in (Gaussian, Poisson):
        return f"own noise {type(noise).__name__}"
    if isinstance(noise, Poisson):
        size = f" on {number_label(noise.total, 6)} observed" if noise.total else ""
    else:
        size = f" ±{number_label(noise.people, 6)}" if noise.people else f" σ = {noise.sigma:.6g}"
    return f"{type(noise).__name__} noise{size}{' as in the paper' * (not noise.calibrated)}"


def number_label(value: float, digits: int = 3) -> str:
    """A number to `digits` significant digits, with an exponent only if it is extreme.

    >>> number_label(12345.6), number_label(0.000123456), number_label(1e-9)
    ('12,300', '0.000123', '1e-09')
    """
    rounded = float(f"{value:.{digits}g}")
    if not 1e-6 <= abs(rounded) < 1e15:
        return f"{rounded:g}"
    return f"{rounded:,.0f}" if rounded.is_integer() else np.format_float_positional(rounded)


def amount_label(count: float, unit: str) -> str:
    """A count with its unit.

    >>> amount_label(12345.6, "people"), amount_label(0.584, "% of people")
    ('12,300 people', '0.584% of people')
    """
    if number_label(count) == "1" and not unit.startswith("%"):
        return "1 person" if unit == "people" else f"1 of the {unit}"
    return f"{number_label(count)}{' ' * (not unit.startswith('%'))}{unit}"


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

    The distance per person comes first, since the share who move depends on the cells' size.

    >>> trips_label(Trips(0.1234, 2.5), Space.grid(1, 9))
    '0.31 units per person: 12% move, 2.5 units each'
    """
    if trips.moving < _FEWEST_MOVERS:
        return "nobody moves"
    each, trip = (
        length_label(float(f"{length:.2g}"), space)
        for length in (trips.mean_distance, trips.mean_trip)
    )
    return f"{each} per person: {percent(trips.moving)} move, {trip} each"


def scale_bar(per_unit: float, room: float, space: Space) -> tuple[float, str]:
    """The longest round distance that fits `room`, where 1 is `per_unit`: its size and its label.

    >>> scale_bar(0.1, 70, Space.grid(1, 1))
    (50.0, '5 units')
    """
    length = round_numbers(per_unit * room / 10, per_unit * room)[-1]
    return length / per_unit, length_label(length, space)


def time_label(line: Timeline, time: Any) -> str:
    """A snapshot's own label, or else that of a time between two.

    >>> line = Timeline.of(["2024-03-01", "2024-03-02"])
    >>> time_label(line, line.times[1]), time_label(line, line.time_at(0, 0.5))
    ('2024-03-02', '2024-03-01 12:00')
    """
    position = sum(line.locate(time))
    return line.labels[int(position)] if position % 1 == 0 else line.label(time)
