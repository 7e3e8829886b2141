"""The slider for a trip's duration: in minutes or days if the data has a unit of time."""

from datetime import timedelta

import numpy as np
import streamlit as st

from cgmviz.methods.duration import TripDuration, as_duration
from cgmviz.methods.parameters import Duration
from cgmviz.methods.series import pair_at
from cgmviz.ui.method_controls.control import Control
from cgmviz.viz.labels import percent, seconds_label

_SHARES = (0.02, 0.05, 0.1, 0.15, 0.25, 0.35, 0.5, 0.75)
_TIMES = [
    *(timedelta(seconds=count) for count in (1, 2, 5, 10, 20, 30)),
    *(timedelta(minutes=count) for count in (1, 2, 3, 5, 10, 15, 20, 30, 45)),
    *(timedelta(hours=count) for count in (1, 1.5, 2, 3, 4, 6, 12)),
    *(timedelta(days=count) for count in (1, 2, 3, 5, 7, 14, 21, 28, 60, 90, 180, 365, 730, 1825)),
]


def duration_control(control: Control, parameter: Duration, start: TripDuration) -> TripDuration:
    """`start` stays among the stops, so it is kept exactly and can be gone back to."""
    seconds = _typical_seconds(control)
    first = control.values.setdefault(f"{parameter.name}.first", parameter.format(start))
    value = control.values.setdefault(parameter.name, first)
    times = [time for time in _TIMES if seconds and 0.015 <= time.total_seconds() / seconds < 0.9]
    stops = [*map(parameter.format, (*(times or _SHARES), 1.0)), first, value]

    def length(stop: str) -> float:
        """In intervals. A time is longer than any share if there is no unit to compare them in."""
        duration = as_duration(parameter.parse(stop))
        return (
            duration if isinstance(duration, float) else duration.total_seconds() / (seconds or 1)
        )

    def label(stop: str) -> str:
        if stop == "1":
            return "Whole interval"
        if not seconds:
            return stop if isinstance(parameter.parse(stop), str) else percent(length(stop), 3)
        return seconds_label(length(stop) * seconds)

    # The widget tells its stops apart by their labels.
    by_label = {label(stop): stop for stop in stops}
    options = sorted(by_label.values(), key=length)
    chosen = control.widget(st.select_slider, parameter, options=options, format_func=label)
    return start if chosen == parameter.format(start) else parameter.parse(chosen)


def _typical_seconds(control: Control) -> float | None:
    steps = np.diff(control.data.timeline.offsets)
    return pair_at(control.data, int(np.argsort(steps)[len(steps) // 2])).seconds
