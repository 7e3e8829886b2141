"""The colour scale that all panels of an animation share."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from cgmviz.arrays import Floats
from cgmviz.viz.span import Span

SHOWS = ("counts", "change", "error")

# Lightness carries the value, and the two signs are blue and orange, so that colour-blind readers
# lose nothing. Zero is the colour nearest to the page's.
_HEAT = ("#fdf6e0", "#fdd49a", "#fb9b64", "#e85a5f", "#b0357b", "#6b1d81", "#25114f")
_GLOW = ("#191433", "#47157a", "#862781", "#c83e73", "#f7705c", "#feb67c", "#fcfdbf")
_SIGNED_LIGHT = ("#08407f", "#3585c0", "#a3cce3", "#f5f4f1", "#fbc388", "#dd7216", "#863503")
_SIGNED_DARK = ("#bfe6ff", "#4aa3e3", "#245687", "#22252c", "#85491c", "#e8892e", "#ffe0ae")


def palette(signed: bool, dark: bool) -> tuple[str, ...]:
    """Evenly spaced colours from the low end of a scale to the high end."""
    if signed:
        return _SIGNED_DARK if dark else _SIGNED_LIGHT
    return _GLOW if dark else _HEAT


@dataclass(frozen=True)
class Scale:
    """Values from 0, or from `-top` if `signed`, to `top`. Larger ones take the last colour.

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
        """The (n, 3) red, green and blue of each value."""
        stops = np.array([list(bytes.fromhex(stop[1:])) for stop in palette(self.signed, dark)])
        places, known = self.position(values), np.linspace(0, 1, len(stops))
        channels = [np.interp(places, known, channel) for channel in stops.T]
        return np.rint(np.stack(channels, axis=-1)).astype(np.uint8)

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
    """A scale that holds `values`. By default it is logarithmic if a few values dwarf the rest."""
    sizes = np.abs(values[values != 0])
    if len(sizes) == 0:
        sizes = np.ones(1)
    top, typical = _round_up(float(sizes.max())), float(np.median(sizes))
    if log is None:
        log = bool(sizes.max() > 25 * typical)
    return Scale(title, top, signed, min(max(typical, top / 1e4), top / 30) if log else None)


def scale_for(span: Span, show: str, log: bool | None = None) -> Scale:
    """The scale for counts, change or error. Only the data sets it, so no method can move it.

    By default all three are logarithmic if the counts call for it.
    """
    unit = span.data.unit
    counts = span.data.counts[span.first : span.last + 1]
    plain = fit_scale(counts, f"{unit[:1].upper()}{unit[1:]} per cell", log=log)
    if show == "counts":
        return plain
    if show == "change":
        title, values = f"Change since {span.labels[0]}, {unit}", counts - counts[0]
    else:
        # Twice the linear blend's errors is the size to expect.
        errors = span.blends() - span.data.counts[list(span.hidden)]
        title, values = f"Estimate minus observed, {unit}", 2 * errors
    values = values[np.abs(values) > 1e-9 * plain.top]
    return fit_scale(values if len(values) else counts, title, True, plain.knee is not None)


def _round_up(value: float) -> float:
    power = 10.0 ** math.floor(math.log10(value))
    steps = (1, 1.2, 1.6, 2, 2.4, 3, 4, 5, 6, 8, 10)
    return next(step * power for step in steps if step * power >= value * (1 - 1e-9))
