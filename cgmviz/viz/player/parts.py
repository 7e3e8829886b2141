"""What a scene holds, in the forms in which it travels to the player."""

from dataclasses import asdict
from typing import Any

import numpy as np

from cgmviz.arrays import Floats
from cgmviz.geography import Lines
from cgmviz.model import Space
from cgmviz.viz.scene import Display
from cgmviz.viz.scene.backdrop import Backdrop
from cgmviz.viz.scene.band import Band
from cgmviz.viz.scene.captions import missing_word
from cgmviz.viz.scene.colours import (
    SHOWS,
    colour_table,
    density_of,
    negligible,
    scale_for,
    unequal,
)
from cgmviz.viz.scene.dots import Dots, DotStyle
from cgmviz.viz.scene.look import DARK, DASHES, FILLS, LIGHT, STROKES
from cgmviz.viz.scene.network import network_lines
from cgmviz.viz.scene.outlines import FILL, Outlines
from cgmviz.viz.scene.panel import Panel
from cgmviz.viz.span import Span

# Its arrays go in the payload's body, and the rest in the header.
Part = dict[str, Any]

_LARGEST_CODE = 65_535


def style() -> Part:
    """The colours and sizes that pictures use too."""
    part: Part = {"dot": DotStyle()._asdict()}
    for name, theme in (("light", LIGHT), ("dark", DARK)):
        strokes = {
            kind: (theme.stroke(kind), *line, DASHES.get(kind, ()))
            for kind, line in STROKES.items()
        }
        fills = {kind: (theme.stroke(kind), opacity) for kind, opacity in FILLS.items()}
        part[name] = asdict(theme) | {"strokes": strokes, "fills": fills}
        part[f"{name}Plain"], part[f"{name}Signed"] = (
            colour_table(signed, theme is DARK) for signed in (False, True)
        )
    return part


def geometry(space: Space) -> Part:
    outlines, areas = Outlines.of(space), density_of(space, True)[0]
    return {
        "kind": outlines.kind,
        "origin": outlines.origin,
        "extent": outlines.extent,
        "size": outlines.size,
        "fill": FILL,
        "ids": space.ids,
        "points": outlines.points.astype("<f4"),
        "centres": outlines.centres.astype("<f4"),
        "starts": outlines.starts.astype("<i4"),
        "cells": outlines.cells.astype("<i4"),
        "areas": np.asarray(areas, dtype="<f4") if unequal(space) else None,
        "areaUnit": "km²" if space.crs else "units of area",
    }


def backdrop(place: Backdrop) -> list[Part]:
    """The facts, the water, and then each kind of line."""
    return [
        {"bounds": place.bounds, "names": place.names, "credit": place.credit},
        *_lines({"water": place.water, **place.strokes}),
    ]


def network(space: Space) -> list[Part]:
    """The areas, and then the lines."""
    fills, strokes = network_lines(space)
    return [part | {"filled": True} for part in _lines(fills)] + _lines(strokes)


def _lines(kinds: dict[str, Lines]) -> list[Part]:
    return [
        {"kind": kind, "points": one.points.astype("<f4"), "starts": one.starts.astype("<i4")}
        for kind, one in kinds.items()
    ]


def timeline(span: Span) -> Part:
    measures = {"count": False, "density": True} if unequal(span.data.space) else {"count": False}
    return {
        "offsets": span.offsets.tolist(),
        "labels": span.labels,
        "snapshots": span.snapshot_frames,
        "hidden": [span.frame_of(snapshot) for snapshot in span.hidden],
        "ends": span.ends,
        "gaps": span.gaps,
        "missing": {
            span.frame_of(snapshot): np.flatnonzero(cells).tolist()
            for snapshot in span.snapshots
            if (cells := span.data.missing[snapshot]).any()
        },
        "missingWord": missing_word(span.data),
        "estimates": span.data.filling != "zero",
        "obstacles": {show: Display(show).obstacle(span) for show in SHOWS},
        "intervals": len(span.intervals),
        "unit": span.data.unit,
        "scales": {name: _scales(span, density) for name, density in measures.items()},
    }


def _scales(span: Span, density: bool) -> dict[str, Any]:
    def both(show: str) -> dict[str, Any]:
        scales = (scale_for(span, show, log, density) for log in (False, True))
        linear, log = (asdict(scale) | {"ticks": scale.ticks} for scale in scales)
        return {"linear": linear, "log": log}

    usual = "linear" if scale_for(span, "counts", None, density).knee is None else "log"
    return {"usual": usual} | {show: both(show) for show in SHOWS}


def frames(panel: Panel, first: int) -> list[Part]:
    fresh = panel.order[first:]
    least = negligible(panel.span.data.counts) if fresh else 0
    return [
        {"frame": frame, "score": frame in panel.scores and f"Now: {panel.scores[frame].label}"}
        | encode_frame(panel.frames[frame], least)
        for frame in fresh
    ]


def reaches(band: Band, least: float) -> list[Part]:
    return [{"frame": frame} | encode_frame(band.reach(frame), least) for frame in band.low]


def cell_band(band: Band, cell: int) -> list[tuple[int, float, float]]:
    """Each frame, with the low and the high count of one cell."""
    return [(at, float(low[cell]), float(band.high[at][cell])) for at, low in band.low.items()]


def encode_frame(counts: Floats, least: float = 0) -> Part:
    """Counts in 16 bits, as `top * (codes / 65535) ** 4`. Those under `least` become 0.

    The error is below 0.004% of a count near `top`, and 0.1% of one a millionth of it.
    """
    top = float(counts.max())
    codes = np.rint(np.sqrt(np.sqrt(counts * (counts >= least) / (top or 1))) * _LARGEST_CODE)
    return {"top": top, "codes": codes.astype("<u2")}


def dots(found: Dots) -> Part:
    """Times and places go in 16 bits, and opacities in 8."""
    (during, times), (across, places) = _spread(found.times), _spread(found.tracks.points)
    return {
        "during": during,
        "across": across,
        "people": found.people,
        "trail": found.trail,
        "starts": found.tracks.starts.astype("<i4"),
        "times": times,
        "places": places,
        "opacity": np.rint(255 * found.opacity).astype(np.uint8),
        "origins": found.origins.astype("<i4"),
        "destinations": found.destinations.astype("<i4"),
    }


def _spread(values: Floats) -> tuple[tuple[float, float], np.ndarray]:
    """The least value and the step of one code, and the codes."""
    least, step = float(values.min()), float(np.ptp(values) or 1) / _LARGEST_CODE
    return (least, step), np.rint((values - least) / step).astype("<u2")
