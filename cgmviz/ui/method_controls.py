"""Widgets for a method's settings, built from `Method.parameters`."""

import dataclasses
import math
from collections.abc import Collection
from dataclasses import dataclass
from functools import partial
from typing import Any

import streamlit as st

from cgmviz.methods.base import Method
from cgmviz.methods.parameters import Choice, NoiseChoice, Number
from cgmviz.model import Snapshots
from cgmviz.solver.noise import Gaussian, Poisson
from cgmviz.text import escape_markdown
from cgmviz.ui.widgets import Draw, held
from cgmviz.viz.units import in_real_units, sigma_in_counts

_AUTOMATIC = -1.0
_NOISES = ("None", "Gaussian", "Poisson")
_SIGMA = Number(
    "sigma",
    "Noise σ",
    "How far off each cell's count may be. With F people in all, σ stands for an error of σ·√F "
    "people per cell. The larger it is, the further the result may stray from the snapshots.",
    low=1e-4,
    high=1,
)


@dataclass
class _Memory:
    """The settings on show. They outlive the widgets, which Streamlit forgets on other pages."""

    given: Method
    returned: Method
    values: dict[str, Any]


def method_controls(
    key: str, default: Method, data: Snapshots, without: Collection[str] = ()
) -> Method:
    """Draw a control for each setting, and return the method as the user has set it.

    The controls start from `default`, and start over when the caller passes another, so it is
    fine to pass back what was returned. Rates are restated for the intervals of `data`: pass
    the snapshots that will be solved. Settings named in `without` stay as in `default`.
    """
    memory = st.session_state.get(f"{key}.memory")
    if memory is None or default not in (memory.given, memory.returned):
        memory = st.session_state[f"{key}.memory"] = _Memory(default, default, {})
    memory.given = default

    changes, captions = {}, []
    for parameter in (one for one in default.parameters if one.name not in without):
        control = _Control(f"{key}.{default.key}", memory.values, data)
        start = getattr(default, parameter.name)
        if isinstance(parameter, Number):
            automatic = getattr(type(default)(), parameter.name) is None
            with st.container(gap=None):
                changes[parameter.name] = control.number(parameter, start, automatic)
                captions.append((parameter, st.empty()))
        elif isinstance(parameter, Choice):
            changes[parameter.name] = control.choice(parameter, start)
        else:
            changes[parameter.name] = control.noise(parameter, start)

    method = memory.returned = dataclasses.replace(default, **changes)
    for parameter, caption in captions:
        if meaning := in_real_units(method, parameter, data):
            caption.caption(escape_markdown(meaning))
    return method


@dataclass(frozen=True)
class _Control:
    prefix: str
    values: dict[str, Any]
    data: Snapshots

    def number(self, parameter: Number, start: float | None, automatic: bool = False) -> Any:
        low, high = parameter.low, parameter.high
        if parameter.unit == "metres":
            low, high = self.data.space.cell_width / 4, self.data.space.cell_width * 50
        # A value from a link stays among the stops, so it is kept exactly and can be gone back to.
        first = self.values.setdefault(f"{parameter.name}.first", start)
        value = self.values.setdefault(parameter.name, _AUTOMATIC if start is None else start)
        kept = (first, value, 0 if parameter.allows_zero else None)
        extra = {stop for stop in kept if stop is not None and stop != _AUTOMATIC}
        stops = sorted(extra | set(log_steps(low, high, parameter.whole)))
        self._widget(
            st.select_slider,
            parameter,
            options=[_AUTOMATIC] * automatic + stops,
            format_func=lambda stop: "auto" if stop == _AUTOMATIC else parameter.format(stop),
        )
        return None if value == _AUTOMATIC else value

    def choice(self, parameter: Choice, start: Any) -> Any:
        if all(isinstance(option, bool) for option in parameter.options.values()):
            self.values.setdefault(parameter.name, start)
            return self._widget(st.toggle, parameter)
        self.values.setdefault(parameter.name, parameter.format(start))
        words = list(parameter.options)
        return parameter.parse(self._buttons(parameter, words, format_func=str.capitalize))

    def noise(self, parameter: NoiseChoice, start: Any) -> Gaussian | Poisson | None:
        self.values.setdefault(parameter.name, "None" if start is None else type(start).__name__)
        kind = self._buttons(parameter, _NOISES)
        if kind != "Gaussian":
            return Poisson() if kind == "Poisson" else None
        # The fit moves a cell's share by a few σ², so a useful σ shrinks as cells multiply.
        useful = log_steps(_SIGMA.low, max(0.2 / math.sqrt(self.data.space.size), _SIGMA.low))[-1]
        with st.container(gap=None):
            sigma = self.number(_SIGMA, start.sigma if isinstance(start, Gaussian) else useful)
            st.caption(escape_markdown(sigma_in_counts(sigma, self.data)))
        return Gaussian(sigma)

    def _buttons(self, parameter: Choice | NoiseChoice, words: Any, **options: Any) -> Any:
        return self._widget(
            st.segmented_control,
            parameter,
            options=words,
            required=True,
            width="stretch",
            **options,
        )

    def _widget(self, draw: Draw, parameter: Any, **options: Any) -> Any:
        name = parameter.name
        store = partial(self.values.__setitem__, name)
        widget = held(draw, f"{self.prefix}.{name}", self.values[name], store)
        widget(parameter.label, help=parameter.help, **options)
        return self.values[name]


def log_steps(low: float, high: float, whole: bool = False) -> list[float]:
    """Round numbers from `low` to `high`, about evenly spaced on a log scale.

    >>> log_steps(0.1, 2), log_steps(3, 20, whole=True)
    ([0.1, 0.2, 0.3, 0.5, 1.0, 2.0], [3, 4, 5, 7, 10, 15, 20])
    """
    digits = (1, 1.5, 2, 3, 4, 5, 7) if whole else (1, 2, 3, 5)
    powers = range(math.floor(math.log10(low)), math.ceil(math.log10(high)) + 1)
    steps = [float(f"{digit}e{power}") for power in powers for digit in digits]
    inside = [step for step in steps if low <= step <= high]
    return [int(step) for step in inside if step.is_integer()] if whole else inside
