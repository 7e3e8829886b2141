"""One widget for each kind of setting."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import partial
from typing import Any

import streamlit as st

from cgmviz.methods.parameters import Choice, NoiseChoice, Number, Parameter
from cgmviz.model import Snapshots
from cgmviz.rounding import round_numbers
from cgmviz.ui.widgets import Draw, held

_AUTOMATIC = -1.0


@dataclass(frozen=True)
class Control:
    """Draws widgets whose keys start with `prefix`, and whose `values` outlive them."""

    prefix: str
    values: dict[str, Any]
    data: Snapshots

    def number(self, parameter: Number, start: float | None, automatic: bool = False) -> Any:
        """A slider on a log scale. With `automatic`, its first stop stands for None."""
        low, high = parameter.low, parameter.high
        if parameter.unit == "metres":
            low, high = self.data.space.cell_width / 4, self.data.space.cell_width * 50
        # A value from a link stays among the stops, so it is kept exactly and can be gone back to.
        first = self.values.setdefault(f"{parameter.name}.first", start)
        value = self.values.setdefault(parameter.name, _AUTOMATIC if start is None else start)
        kept = (first, value, 0 if parameter.allows_zero else None)
        extra = {stop for stop in kept if stop is not None and stop != _AUTOMATIC}
        stops = sorted(extra | set(log_steps(low, high, parameter.whole)))
        self.widget(
            st.select_slider,
            parameter,
            options=[_AUTOMATIC] * automatic + stops,
            format_func=lambda stop: "auto" if stop == _AUTOMATIC else parameter.format(stop),
        )
        return None if value == _AUTOMATIC else value

    def choice(self, parameter: Choice, start: Any) -> Any:
        """A switch for yes or no, and otherwise a row of buttons."""
        if all(isinstance(option, bool) for option in parameter.options.values()):
            self.values.setdefault(parameter.name, start)
            return self.widget(st.toggle, parameter)
        self.values.setdefault(parameter.name, parameter.format(start))
        word = self.buttons(parameter, parameter.options, format_func=str.capitalize)
        return parameter.parse(word)

    def buttons(self, parameter: Choice | NoiseChoice, words: Iterable[str], **more: Any) -> Any:
        draw = st.segmented_control
        return self.widget(
            draw, parameter, options=list(words), required=True, width="stretch", **more
        )

    def widget(self, draw: Draw, parameter: Parameter, **options: Any) -> Any:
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
    inside = round_numbers(low, high, (1, 1.5, 2, 3, 4, 5, 7) if whole else (1, 2, 3, 5))
    return [int(step) for step in inside if step.is_integer()] if whole else inside
