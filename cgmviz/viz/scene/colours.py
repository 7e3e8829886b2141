"""The colour scale that all panels of an animation share."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cache

import numpy as np
from numpy.typing import NDArray

from cgmviz.arrays import Floats, read_only
from cgmviz.model import Space
from cgmviz.rounding import round_up
from cgmviz.viz.scene.band import LEVEL
from cgmviz.viz.span import Span

SHOWS = ("counts", "change", "error", "uncertainty")

# Lightness carries the value, and the two signs are blue and orange, so that colour-blind readers
# lose nothing. Zero is the colour nearest to the page's.
_HEAT = ("#fdf6e0", "#fdd49a", "#fb9b64", "#e85a5f", "#b0357b", "#6b1d81", "#25114f")
_GLOW = ("#191433", "#47157a", "#862781", "#c83e73", "#f7705c", "#feb67c", "#fcfdbf")
_SIGNED_LIGHT = ("#1d62a8", "#5a9fd0", "#b0d3e8", "#f5f4f1", "#fccb96", "#ee9440", "#c2590b")
_SIGNED_DARK = ("#6bbcf5", "#3a86c4", "#24517d", "#22252c", "#77431d", "#c27129", "#f9a64b")
# Values beyond the ends of a signed scale stand out in these, light and then dark.
_BEYOND = (("#0a2559", "#6b2100"), ("#e3f4ff", "#fff0cf"))
# Opacity against the distance from zero: an empty cell is clear, and the ground shows through
# sparse ones.
_OPACITY = ((0, 0.02, 0.15, 0.5, 1), (0, 0.35, 0.6, 0.76, 0.95))
# Odd, so that zero has a level of its own on a signed scale.
_LEVELS = 255
# A signed scale holds this share of the values. A few large ones would leave the rest blank.
_HELD = 0.95
# A scale is logarithmic if it would put the typical value in its lowest twentieth.
_DWARFED = 20
# The solvers' tolerance, as a share of the total.
_RESOLVED = 1e-8
# Cells count as unequal when the largest has this many times the area of the smallest.
_UNEQUAL = 1.25


def palette(signed: bool, dark: bool) -> tuple[str, ...]:
    """Evenly spaced colours from the low end of a scale to the high end."""
    if signed:
        return _SIGNED_DARK if dark else _SIGNED_LIGHT
    return _GLOW if dark else _HEAT


@cache
def colour_table(signed: bool, dark: bool) -> NDArray[np.uint8]:
    """Red, green, blue and opacity: below the scale, at even steps along it, and above it."""
    stops, places = _channels(palette(signed, dark)), np.linspace(0, 1, _LEVELS)
    colours = [np.interp(places, np.linspace(0, 1, len(stops)), channel) for channel in stops.T]
    opacity = 255 * np.interp(abs(2 * places - 1) if signed else places, *_OPACITY)
    table = np.pad(np.column_stack([*colours, opacity]), [(1, 1), (0, 0)], "edge")
    if signed:
        table[[0, -1], :3] = _channels(_BEYOND[dark])
    return read_only(np.rint(table).astype(np.uint8))


def _channels(colours: tuple[str, ...]) -> NDArray[np.uint8]:
    return np.array([list(bytes.fromhex(colour[1:])) for colour in colours])


@dataclass(frozen=True)
class Scale:
    """Values from 0, or from `-top` if `signed`, to `top`. Larger ones are clipped.

    With a `knee` the scale is logarithmic above it and linear below, so that it includes 0.

    >>> Scale("People", 99.0, knee=1.0).position(np.array([0, 9, 99, 500])).tolist()
    [0.0, 0.5, 1.0, 1.0]
    """

    title: str
    top: float
    signed: bool = False
    knee: float | None = None

    def position(self, values: Floats) -> Floats:
        """Each value's place on the scale, from 0 to 1."""
        sizes = np.minimum(np.abs(values), self.top)
        if self.knee is None:
            share = sizes / self.top
        else:
            share = np.log1p(sizes / self.knee) / math.log1p(self.top / self.knee)
        return np.asarray(0.5 + np.sign(values) * share / 2 if self.signed else share)

    def colours(self, values: Floats, dark: bool = False) -> NDArray[np.uint8]:
        """The (n, 4) red, green, blue and opacity of each value."""
        levels = 1 + np.rint(self.position(values) * (_LEVELS - 1))
        beyond = np.sign(values) * (np.abs(values) > self.top)
        return colour_table(self.signed, dark)[(levels + beyond).astype(np.intp)]

    @property
    def ticks(self) -> tuple[float, ...]:
        """Round values, from end to end, with room for a label each."""
        if self.knee is None:
            inner = [self.top / 2]
        else:
            highest = math.floor(math.log10(self.top))
            inner = [10.0**power for power in range(highest, highest - 6, -1)]
        room = 0.15
        kept = [self.top]
        for tick in inner:
            zero, here, above = self.position(np.array([0, tick, kept[-1]]))
            if min(here - zero, above - here) >= room:
                kept.append(tick)
        return (*(-tick for tick in kept if self.signed), 0.0, *reversed(kept))


def fit_scale(values: Floats, title: str, signed: bool = False, log: bool | None = None) -> Scale:
    """A scale that holds `values`, or if `signed` all but the largest few.

    By default it is logarithmic if a few values dwarf the rest.
    """
    sizes = np.abs(values[values != 0])
    if len(sizes) == 0:
        sizes = np.ones(1)
    largest = float(np.quantile(sizes, _HELD if signed else 1, method="higher"))
    top, typical = next_round(largest), float(np.median(sizes))
    if log is None:
        log = bool(largest > _DWARFED * typical)
    return Scale(title, top, signed, min(max(typical, top / 1e4), top / 30) if log else None)


def scale_for(span: Span, show: str, log: bool | None = None, density: bool = False) -> Scale:
    """The scale for one of `SHOWS`. Only the data sets it, so no method can move it.

    By default all are logarithmic if the counts call for it.
    """
    data = span.data
    areas, per = density_of(data.space, density)
    counts = data.counts[span.first : span.last + 1] / areas
    plain = fit_scale(counts, f"{data.unit[:1].upper()}{data.unit[1:]} {per}", log=log)
    if show == "counts":
        return plain
    unit = f"{data.unit} {per}" if density else data.unit
    if show == "uncertainty":
        # A band reaches about half as far as counts change from one snapshot to the next.
        values = abs(np.diff(counts[:: span.step], axis=0)) / 2
        title = f"Reach of the {LEVEL:.0%} band, ± {unit}"
        values = values[values > 0] if values.any() else counts
        # On a linear scale, the few largest would leave the rest of the map blank.
        top = values.max() if plain.knee else np.quantile(values, _HELD)
        return fit_scale(np.minimum(values, top), title, log=plain.knee is not None)
    if show == "change":
        title, values = f"Change since {span.labels[0]}, {unit}", counts - counts[0]
    else:
        # Twice the linear blend's errors is the size to expect.
        hidden = list(span.hidden)
        errors = (span.blends() - data.counts[hidden]) * ~data.estimated[hidden]
        title, values = f"Estimate minus observed, {unit}", 2 * errors / areas
    values = values[np.abs(values) > 1e-9 * plain.top]
    return fit_scale(values if len(values) else counts, title, True, plain.knee is not None)


def unequal(space: Space) -> bool:
    """Whether cells differ so in area that a large one would look crowded for its size alone."""
    return bool(space.areas.max() > _UNEQUAL * space.areas.min())


def density_of(space: Space, wanted: bool) -> tuple[Floats | float, str]:
    """What to divide counts by, and the words for that: areas if `wanted`, and else 1."""
    if not wanted:
        return 1.0, "per cell"
    return (space.areas / 1e6, "per km²") if space.crs else (space.areas, "per unit of area")


def negligible(counts: Floats) -> float:
    """The size below which an estimate is the solver's rounding, and is shown as 0.

    It is below all of the (T, n) `counts` that are not 0, so what was observed is never lost.

    >>> negligible(np.array([[0, 60, 40.0]])), negligible(np.array([[0, 1e-9, 1]]))
    (1e-06, 5e-10)
    """
    totals = counts.sum(axis=1)
    return float(min(_RESOLVED * totals[totals > 0].min(), counts[counts > 0].min() / 2))


def next_round(value: float) -> float:
    """The next round number.

    >>> next_round(4321), next_round(0.5)
    (5000.0, 0.5)
    """
    return round_up(value * (1 - 1e-9), (1, 1.2, 1.6, 2, 2.4, 3, 4, 5, 6, 8))
