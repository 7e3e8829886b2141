"""Explore's settings, and their form in the URL."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, TypeGuard, TypeVar

from cgmviz.errors import InputError
from cgmviz.methods.base import Method
from cgmviz.methods.chains.clock import DURATION, Clocked
from cgmviz.methods.parameters import Choice
from cgmviz.methods.registry import METHODS
from cgmviz.model import Snapshots
from cgmviz.samples import USUAL_PANELS, Sample
from cgmviz.ui.links import MAX_PANELS, OBSERVED, linked_method, view_params
from cgmviz.viz.scene import SPEEDS, Display
from cgmviz.viz.scene.colours import SHOWS
from cgmviz.viz.scene.region import parse_region
from cgmviz.viz.span import Span, frames_after

_Value = TypeVar("_Value")

_SHORT_TRIP = 0.1
_SWITCH = {"on": True, "off": False}
_CHOICES = (
    Choice("show", "", "", {show: show for show in SHOWS}),
    Choice("scale", "", "", {"linear": "linear", "log": "log"}),
    Choice("flows", "", "", _SWITCH),
    Choice("people", "", "", _SWITCH),
    Choice("density", "", "", _SWITCH),
    Choice("basemap", "", "", _SWITCH),
    Choice("speed", "", "", {f"{speed:g}": speed for speed in SPEEDS}),
)
_GAPS, _OUTAGE = (Choice(name, "", "", _SWITCH) for name in ("gaps", "outage"))
_PANELS = tuple(f"panel{number}" for number in range(1, MAX_PANELS + 1))
_SPAN = ("pair", "every", "outage", "gaps")
_PLACES = ("cell", "region", "frame", "map")
PARAMETERS = (*_PANELS, *_SPAN, *(one.name for one in _CHOICES), *_PLACES)


@dataclass(frozen=True)
class Settings:
    """A method for each panel, None being the observed snapshots, and what they play.

    That is the snapshots at the positions `pair`, or else the whole series, of which methods see
    one snapshot in `every`. `fill_gaps` and `outage` are as for a `Span`.
    """

    methods: tuple[Method | None, ...] = ()
    pair: tuple[int, int] | None = None
    every: int = 1
    display: Display = field(default_factory=Display)
    fill_gaps: bool = True
    outage: bool = False

    @classmethod
    def opening(cls, sample: Sample | None, outside: bool = False) -> "Settings":
        """How a sample opens, or with None the user's own data.

        On a map with an `outside`, the blend stands in for a method that cannot take one.
        """
        own = {method.key: method for method in sample.methods} if sample else {}
        keys = sample.panels if sample else USUAL_PANELS
        if outside:
            keys = tuple(dict.fromkeys(k if METHODS[k].takes_outside else "linear" for k in keys))
        methods = tuple(own.get(key) or METHODS[key]() for key in keys)
        return cls(methods, sample.pair if sample else None)

    @property
    def trips(self) -> str | None:
        """Either "long" if trips are as in the paper in all panels, or "short" if in none."""
        kinds = {"long" if one.duration == 1 else "short" for one in self.methods if _timed(one)}
        return kinds.pop() if len(kinds) == 1 else None

    def with_durations(self, short: bool) -> tuple[Method | None, ...]:
        """The methods, with short trips or with the paper's."""
        duration = _SHORT_TRIP if short else 1.0
        return tuple(replace(m, duration=duration) if _timed(m) else m for m in self.methods)

    def span(self, data: Snapshots) -> Span:
        fill_gaps = self.fill_gaps and bool(data.timeline.gaps)
        if self.pair:
            return Span.pair(data, *self.pair, fill_gaps=fill_gaps, outage=self.outage)
        return Span.whole(data, self.every, fill_gaps=fill_gaps)

    def seen(self, data: Snapshots) -> Snapshots:
        """Snapshots as far apart as those played, even if the span is too large to play."""
        first, step = (self.pair[0], self.pair[1] - self.pair[0]) if self.pair else (0, self.every)
        return data if step == 1 else data.select(slice(first % step, None, step))

    def to_params(self) -> dict[str, str]:
        """The URL parameters that `from_params` reads back."""
        params, display = view_params(self.methods, self.pair), self.display
        if self.pair is None and self.every > 1:
            params["every"] = str(self.every)
        if self.pair and self.outage:
            params["outage"] = "on"
        if not self.fill_gaps:
            params["gaps"] = "off"
        for choice in _CHOICES:
            if (value := getattr(display, choice.name)) != getattr(Display(), choice.name):
                params[choice.name] = choice.format(value)
        if display.cell is not None:
            params["cell"] = display.cell
        if display.region is not None:
            params["region"] = "_".join(f"{value:g}" for value in display.region)
        if display.frame is not None:
            params["frame"] = str(display.frame)
        if display.map is not None:
            params["map"] = "_".join(f"{value:g}" for value in display.map)
        return params


def from_params(
    params: Mapping[str, str], data: Snapshots, start: Settings
) -> tuple[Settings, list[str]]:
    """The settings in a URL, and a notice for each parameter that fell back to `start`."""
    notices = []

    def read(name: str, parse: Callable[[str], _Value], default: _Value) -> _Value:
        if name not in params:
            return default
        try:
            return parse(params[name])
        except InputError as error:
            notices.append(f"The link's {name} fell back to its default: {str(error)[:300]}")
            return default

    defaults, count = start.methods, len(data.times)
    methods = tuple(
        read(name, _method, _fallback(params[name], defaults[index % len(defaults)]))
        for index, name in enumerate(_PANELS)
        if name in params
    )
    # A link that names panels or a rhythm, but no pair, stands for the whole series.
    whole = "pair" not in params and (methods or "every" in params)
    settings = Settings(
        methods or defaults,
        None if whole else read("pair", lambda text: _pair(text, count), start.pair),
        read("every", lambda text: _whole("every", text, 1, count - 1), 1),
        fill_gaps=read("gaps", _GAPS.parse, True),
        outage=read("outage", _OUTAGE.parse, False),
    )
    first, last = settings.pair or (0, (count - 1) // settings.every * settings.every)
    final = sum(frames_after(data.timeline, first, last, settings.fill_gaps))
    shown: dict[str, Any] = {
        choice.name: read(choice.name, choice.parse, getattr(Display(), choice.name))
        for choice in _CHOICES
    }
    display = Display(
        cell=read("cell", lambda text: _cell(text, data), None),
        frame=read("frame", lambda text: _whole("frame", text, 0, final), None),
        region=read("region", lambda text: parse_region(text, "_"), None),
        map=read("map", _pose, None),
        **shown,
    )
    return replace(settings, display=display), notices


def _timed(method: Method | None) -> TypeGuard[Clocked]:
    return isinstance(method, Clocked) and DURATION in method.parameters


def _method(text: str) -> Method | None:
    return None if text == OBSERVED else linked_method(text)


def _fallback(text: str, default: Method | None) -> Method | None:
    """The method that `text` names, without its settings, or else `default`."""
    kind = METHODS.get(text.partition(":")[0].strip().lower())
    return kind() if kind else default


def _whole(name: str, text: str, low: int, high: int) -> int:
    if not (text.isdecimal() and len(text) < 10 and low <= int(text) <= high):
        raise InputError(f"{name} must be a whole number from {low} to {high}, but got {text!r}.")
    return int(text)


def _pair(text: str, count: int) -> tuple[int, int]:
    start, _, end = text.partition("-")
    first = _whole("its first snapshot", start, 0, count - 2)
    return first, _whole("its second snapshot", end, first + 1, count - 1)


def _cell(text: str, data: Snapshots) -> str:
    if text not in data.space.ids:
        raise InputError(f"the data has no cell {text!r} at this resolution.")
    return text


def _pose(text: str) -> tuple[float, float, float]:
    try:
        x, y, zoom = map(float, text.split("_"))
    except ValueError:
        x = y = zoom = math.nan
    if not (0 <= x <= 1 and 0 <= y <= 1 and 0.25 <= zoom <= 500):
        raise InputError(
            "map must be x_y_zoom, with x and y from 0 to 1 and zoom from 0.25 to 500, "
            f"but got {text!r}."
        )
    return x, y, zoom
