"""TopoJSON. GDAL is given the outlines alone, so that it sees no CRS that links to an address."""

import json
import tempfile
from pathlib import Path
from typing import Any

import numpy as np

from cgmviz.io.read import limits
from cgmviz.io.read.content import SHAPE
from cgmviz.io.read.formats.layers import read_layer


def layers(topology: dict[str, Any]) -> dict[str, list[dict[str, Any]]]:
    """The features of each object. Objects that are single outlines make one layer together."""
    found: dict[str, list[dict[str, Any]]] = {}
    for key, part in topology["objects"].items():
        if part.get("type") == "GeometryCollection":
            found[key] = part["geometries"]
        else:
            found.setdefault("objects", []).append({"id": key, **part})
    return found


def outlines(topology: dict[str, Any], features: list[dict[str, Any]], name: str) -> Any:
    """Each feature's geometry, or None."""
    parts = [
        {"type": str(own.get("type")), "properties": {"row": row}}
        | {key: own[key] for key in ("arcs", "coordinates") if key in own}
        for row, own in enumerate(features)
    ]
    lengths = list(map(len, topology["arcs"]))
    points = sum(_points(part.get("arcs", []), lengths) for part in parts)
    remedy = f"Simplify the outlines in {name!r}."
    limits.check("the points and properties in JSON", points, limits.MAX_JSON_PARTS, remedy)
    bare = {
        "type": "Topology",
        "objects": {"cells": {"type": "GeometryCollection", "geometries": parts}},
    } | {key: topology[key] for key in ("arcs", "transform") if key in topology}
    shapes = np.full(len(features), None, dtype=object)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "cells.topojson")
        path.write_text(json.dumps(bare))
        frame = read_layer(f"TopoJSON:{path}", name, "cells").frame
    if len(frame):
        shapes[frame["row"].to_numpy(int)] = frame[SHAPE].to_numpy()
    return shapes


def _points(arcs: Any, lengths: list[int]) -> int:
    """The points that these arcs unfold to. A negative number is an arc run backwards."""
    if isinstance(arcs, list):
        return sum(_points(arc, lengths) for arc in arcs)
    return lengths[max(arcs, ~arcs)]
