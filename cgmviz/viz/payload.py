"""A scene as bytes for the player. assets/player/store.js reads them.

A payload is the length of a JSON header, the header, and arrays. The header describes the scene
in full. Everything large is a part of a *stream*, a named list that only grows, so a player that
keeps its streams need only be sent the parts that it lacks.
"""

import hashlib
import json
import os
import struct
from collections.abc import Callable
from dataclasses import asdict
from functools import partial
from typing import Any

import numpy as np

from cgmviz.viz.captions import captions
from cgmviz.viz.colours import SHOWS, palette, scale_for
from cgmviz.viz.moves import Moves
from cgmviz.viz.outlines import Outlines
from cgmviz.viz.panel import Panel
from cgmviz.viz.scene import Scene
from cgmviz.viz.span import Span

Part = dict[str, Any]
# Gives a stream's parts from an index on.
Stream = Callable[[int], list[Part]]

_LARGEST_CODE = 65_535
_TILES = "https://tile.openstreetmap.org/{z}/{x}/{y}.png"


def pack(scene: Scene, sent: dict[str, int] | None = None, **extra: Any) -> bytes:
    """The payload of `scene`, with `extra` added to its description.

    `sent` says how many parts of each stream the player has, and is brought up to date.
    """
    sent = {} if sent is None else sent
    # A task may finish at any moment. Described first, it is never called done with parts unsent.
    description = _describe(scene) | extra
    streams = _streams(scene)
    parts, body = [], bytearray()
    for key, stream in streams.items():
        first = sent.get(key, 0)
        fresh = stream(first)
        sent[key] = first + len(fresh)
        for index, part in enumerate(fresh, first):
            arrays = {}
            for name in [name for name, value in part.items() if isinstance(value, np.ndarray)]:
                array = part.pop(name)
                arrays[name] = (array.dtype.name, len(body), array.nbytes)
                body += array.tobytes()
            parts.append({"stream": key, "index": index, "facts": part, "arrays": arrays})
    description["streams"] = {key: sent[key] for key in streams}
    header = json.dumps({"scene": description, "parts": parts}, separators=(",", ":")).encode()
    return struct.pack("<I", len(header)) + header + body


def encode_frame(counts: np.ndarray) -> Part:
    """Counts in 16 bits, as `top * (codes / 65535) ** 4`.

    Zero stays zero. The error is below 0.004% of a count near `top`, and 0.1% of one a millionth
    of it.
    """
    top = float(counts.max())
    codes = np.rint(np.sqrt(np.sqrt(counts / top)) * _LARGEST_CODE)
    return {"top": top, "codes": codes.astype("<u2")}


def _describe(scene: Scene) -> dict[str, Any]:
    panels = [captions(panel) | _flow_facts(scene, panel) for panel in scene.panels]
    for panel, facts in zip(scene.panels, panels, strict=True):
        facts["frames"] = _frames_key(panel)
    credit = os.environ.get("CGMVIZ_TILES_CREDIT")
    return {
        "geometry": _geometry_key(scene.span),
        "timeline": f"timeline:{scene.span.key}",
        "observed": f"observed:{scene.span.key}",
        "panels": panels,
        "display": asdict(scene.display),
        "tiles": {
            "address": os.environ.get("CGMVIZ_TILES") or _TILES,
            "credit": credit or "© OpenStreetMap contributors",
            "link": None if credit else "https://www.openstreetmap.org/copyright",
        },
    }


def _flow_facts(scene: Scene, panel: Panel) -> dict[str, str | None]:
    facts: dict[str, str | None] = {"flows": None, "cellFlows": None, "flowFailure": None}
    for moves in scene.moves:
        if moves.panel is panel:
            facts["flows" if moves.cell is None else "cellFlows"] = moves.key
            facts["flowFailure"] = facts["flowFailure"] or moves.failure
    return facts


def _streams(scene: Scene) -> dict[str, Stream]:
    span = scene.span
    return {
        _geometry_key(span): lambda first: [] if first else [_geometry(span)],
        f"timeline:{span.key}": lambda first: [] if first else [_timeline(span)],
        **{_frames_key(p): partial(_frames, p) for p in (Panel(span, None), *scene.panels)},
        **{moves.key: partial(_moves, moves) for moves in scene.moves},
    }


def _geometry_key(span: Span) -> str:
    space = span.data.space
    about = repr((space.crs, space.cell_width, hash(space.ids))).encode()
    return f"geometry:{hashlib.sha256(about + space.centres.tobytes()).hexdigest()[:24]}"


def _frames_key(panel: Panel) -> str:
    return panel.key if panel.method else f"observed:{panel.span.key}"


def _frames(panel: Panel, first: int) -> list[Part]:
    return [
        {"frame": frame, "misplaced": panel.misplaced.get(frame)}
        | encode_frame(panel.frames[frame])
        for frame in panel.order[first:]
    ]


def _moves(moves: Moves, first: int) -> list[Part]:
    return moves.intervals[first:]


def _geometry(span: Span) -> Part:
    outlines = Outlines.of(span.data.space)
    return {
        "kind": outlines.kind,
        "origin": outlines.origin,
        "extent": outlines.extent,
        "size": outlines.size,
        "ids": span.data.space.ids,
        "points": outlines.points.astype("<f4"),
        "centres": outlines.centres.astype("<f4"),
        "starts": outlines.starts.astype("<i4"),
        "cells": outlines.cells.astype("<i4"),
    }


def _timeline(span: Span) -> Part:
    return {
        "offsets": span.offsets.tolist(),
        "labels": span.labels,
        "snapshots": [span.frame_of(snapshot) for snapshot in span.snapshots],
        "hidden": [span.frame_of(snapshot) for snapshot in span.hidden],
        "ends": [span.frame_of(snapshot) for snapshot in span.snapshots[:: span.step]],
        "intervals": len(span.intervals),
        "unit": span.data.unit,
        "usualScale": "linear" if scale_for(span, "counts").knee is None else "log",
        "scales": {
            show: {"linear": _scale(span, show, False), "log": _scale(span, show, True)}
            for show in SHOWS
        },
    }


def _scale(span: Span, show: str, log: bool) -> dict[str, Any]:
    scale = scale_for(span, show, log)
    palettes = {"light": palette(scale.signed, False), "dark": palette(scale.signed, True)}
    return asdict(scale) | {"ticks": scale.ticks, "palettes": palettes}
