"""A scene as bytes for the player. assets/player/store.js reads them.

A payload is the length of a JSON header, the header, and arrays. The header describes the scene
in full. Everything large is a part of a *stream*, a named list that only grows, so a player that
keeps its streams need only be sent the parts that it lacks.
"""

import hashlib
import json
import os
import pickle
import struct
from collections.abc import Callable, Sequence
from dataclasses import asdict
from functools import partial
from typing import Any

import numpy as np

from cgmviz.model import Space
from cgmviz.model.network.terrain import Terrain
from cgmviz.viz.player import parts
from cgmviz.viz.player.parts import Part
from cgmviz.viz.scene import Scene
from cgmviz.viz.scene.arrows import Arrows
from cgmviz.viz.scene.backdrop import Backdrop, backdrop_of
from cgmviz.viz.scene.band import Band
from cgmviz.viz.scene.captions import (
    captions,
    dot_basis,
    dot_key,
    network_key,
    panel_colours,
    totals_note,
)
from cgmviz.viz.scene.colours import negligible
from cgmviz.viz.scene.headline import headline
from cgmviz.viz.scene.outlines import per_space
from cgmviz.viz.scene.panel import Panel
from cgmviz.viz.scene.people import People

# Gives a stream's parts from an index on.
Stream = Callable[[int], list[Part]]

_MESSAGES = ("role", "failure", "flowFailure", "dotFailure", "bandNote")
_TILES = "https://tile.openstreetmap.org/{z}/{x}/{y}.png"


def pack(
    scene: Scene,
    sent: dict[str, int] | None = None,
    titles: Sequence[str] = (),
    backdrop: Backdrop | None = None,
    journeys: str = "",
    reword: Callable[[str], str] = str,
    **extra: Any,
) -> bytes:
    """The payload of `scene`, with `extra` added to its description and any `titles` for panels.

    `sent` says how many parts of each stream the player has, and is brought up to date. A
    `backdrop` replaces that of the scene's own cells, and `journeys` its words on what dots are.
    `reword` puts the library's messages in the words of the page that holds the player.
    """
    sent = {} if sent is None else sent
    # A task may finish at any moment. Described first, it is never called done with parts unsent.
    description = _describe(scene) | extra
    for facts, title in zip(description["panels"], titles, strict=False):
        facts["title"] = facts["name"] = title
    for facts in description["panels"]:
        facts["about"] = list(map(reword, facts["about"]))
        facts |= {name: reword(facts[name]) for name in _MESSAGES if facts[name]}
    if journeys and description["dots"]:
        description["dots"]["basis"] = journeys
    if backdrop:
        description["backdrop"] = f"backdrop:{hashlib.sha256(pickle.dumps(backdrop)).hexdigest()}"
    streams = _streams(scene, description, backdrop)
    listed, body = [], bytearray()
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
            listed.append({"stream": key, "index": index, "facts": part, "arrays": arrays})
    description["streams"] = {key: sent[key] for key in streams}
    header = json.dumps({"scene": description, "parts": listed}, separators=(",", ":")).encode()
    return struct.pack("<I", len(header)) + header + body


def _describe(scene: Scene) -> dict[str, Any]:
    span, display, cells = scene.span, scene.display, _cells_key(scene.span.data.space)
    return {
        "style": "style",
        "geometry": f"geometry:{cells}",
        "backdrop": f"backdrop:{cells}",
        "network": f"network:{span.data.space.fingerprint}",
        "timeline": f"timeline:{span.key}",
        "observed": f"observed:{span.key}",
        "panels": [
            _panel_facts(scene, panel) | {"colour": colour}
            for panel, colour in zip(scene.panels, panel_colours(scene.panels), strict=True)
        ],
        "networkKey": network_key(span.data.space),
        "seconds": scene.seconds,
        "totals": totals_note(span),
        "headline": headline(scene.panels)._asdict(),
        "dots": _dot_facts(scene, picked=False),
        "pickedDots": _dot_facts(scene, picked=True),
        "display": asdict(display),
        "tiles": _tiles(),
    }


def _tiles() -> dict[str, Any]:
    """Only a server that lets pages read its answers can have each tile's status `checked`."""
    address, credit = os.environ.get("CGMVIZ_TILES"), os.environ.get("CGMVIZ_TILES_CREDIT")
    return {
        "address": address or _TILES,
        "checked": not address,
        "credit": credit or "© OpenStreetMap contributors",
        "link": None if credit else "https://www.openstreetmap.org/copyright",
    }


def _panel_facts(scene: Scene, panel: Panel) -> dict[str, Any]:
    facts = captions(panel, panel.key in scene.paused)
    facts |= dict.fromkeys(("flows", "pickedFlows", "flowFailure", "dotFailure", "meanwhile"))
    facts |= _band_facts(scene, scene.band_of(panel))
    slow = [one for one in (panel, *scene.slow_work(panel)) if one.pending]
    facts["paused"] = any(one.key in scene.paused for one in slow)
    facts["working"] = next((one.fraction for one in slow if one.key not in scene.paused), None)
    if stand_in := scene.stand_ins.get(panel.key):
        stage = "Solving its choice" if panel.prepared else "Still choosing"
        panel, facts["meanwhile"] = stand_in, f"{stage}: this is its default, {stand_in.title}"
    facts["frames"], facts["solved"] = _frames_key(panel), sorted(panel.solved)
    for moves in scene.moves:
        if moves.panel is panel:
            facts["flows" if moves.cells is None else "pickedFlows"] = moves.key
            facts["flowFailure"] = facts["flowFailure"] or moves.failure
    for name, picked in (("dots", False), ("pickedDots", True)):
        people = scene.people_of(panel, picked)
        facts[name] = people.key if people and people.done else None
        facts["dotFailure"] = facts["dotFailure"] or (people and people.failure)
    return facts


def _band_facts(scene: Scene, band: Band | None) -> dict[str, Any]:
    facts: dict[str, Any] = dict.fromkeys(("reaches", "cellBand", "bandNote"))
    if band and not band.done:
        stopped = band.key in scene.paused
        working = "Stopped" if stopped else f"Calibrating the band… {band.fraction:.0%}"
        facts["bandNote"] = band.failure or working
    elif band:
        facts["reaches"] = band.key if scene.show == "uncertainty" else None
        if scene.display.cell is not None and scene.picked is not None:
            ends = parts.cell_band(band, int(scene.picked[0]))
            facts["cellBand"] = {"cell": scene.display.cell, "ends": ends}
    return facts


def _dot_facts(scene: Scene, picked: bool) -> dict[str, Any] | None:
    """None until some panel has such dots."""
    if not any(one.done and (one.cells is not None) == picked for one in scene.people):
        return None
    per_dot = scene.per_dot(picked)
    key = dot_key(per_dot, scene.span.data.unit, picked)
    return {"perDot": per_dot, "key": key, "basis": dot_basis(scene)}


def _streams(
    scene: Scene, description: dict[str, Any], place: Backdrop | None
) -> dict[str, Stream]:
    span = scene.span
    panels = (Panel(span, None), *(scene.stand_ins.get(one.key, one) for one in scene.panels))
    bands = {band.key: band for band in scene.bands}
    reaches = [bands[key] for facts in description["panels"] if (key := facts["reaches"])]

    def fixed(make: Callable[[], list[Part]]) -> Stream:
        """Its parts travel together, so a player has all of them or none."""
        return lambda first: [] if first else make()

    return {
        description["style"]: fixed(lambda: [parts.style()]),
        description["geometry"]: fixed(lambda: [parts.geometry(span.data.space)]),
        description["backdrop"]: fixed(
            lambda: parts.backdrop(place or backdrop_of(span.data.space))
        ),
        description["network"]: fixed(lambda: parts.network(span.data.space)),
        description["timeline"]: fixed(lambda: [parts.timeline(span)]),
        **{_frames_key(p): partial(parts.frames, p) for p in panels},
        **{
            one.key: fixed(partial(parts.reaches, one, negligible(span.data.counts)))
            for one in reaches
        },
        **{moves.key: partial(_moves, moves) for moves in scene.moves},
        **{people.key: partial(_dots, people) for people in scene.people if people.done},
    }


@per_space
def _cells_key(space: Space) -> str:
    """A new route or wall leaves the cells, and so the player's view of them, as they are."""
    return space.on(Terrain()).fingerprint


def _frames_key(panel: Panel) -> str:
    return panel.key if panel.method else f"observed:{panel.span.key}"


def _moves(moves: Arrows, first: int) -> list[Part]:
    return moves.intervals[first:]


def _dots(people: People, first: int) -> list[Part]:
    return [parts.dots(dots) for dots in people.dots[first:]]
