"""GeoJSON, TopoJSON, JSON-stat and JSON records.

GeoJSON is not given to GDAL, which would fetch a CRS that the file links to.
"""

import json
import math
from typing import Any

import numpy as np
import pandas as pd
import shapely

from cgmviz.errors import InputError
from cgmviz.io.read import limits
from cgmviz.io.read.content import SHAPE, Table, as_text, rounded_ids
from cgmviz.io.read.formats.typed import typed_table
from cgmviz.io.read.times.parsing import is_time
from cgmviz.model.earth import LON_LAT

_Object = dict[str, Any]


def load(text: str, name: str) -> list[Table]:
    parts = text.count("[") + text.count("{") + text.count(":")
    remedy = f"Save {name!r} as GeoPackage or Parquet, or simplify its outlines."
    limits.check("the points and properties in JSON", parts, limits.MAX_JSON_PARTS, remedy)
    document = _parsed(text)
    if isinstance(document, list):
        mapped = _are_objects(document) and document[0].get("type") == "Feature"
        document = {"features": document} if mapped else {"": document}
    for part in (document, *document.values()):
        if isinstance(part, dict) and "dimension" in part and "value" in part:
            return [_json_stat(part, name)]
    if document.get("type") == "Topology":
        return _topology(document, name)
    features = [document] if document.get("type") == "Feature" else document.get("features")
    if isinstance(features, list):
        return [
            _mapped(name, document, features, [_shape(one.get("geometry")) for one in features])
        ]
    return _records(document, name)


def _parsed(text: str) -> Any:
    """One document, or a list of those on each line."""
    try:
        return json.loads(text)
    except json.JSONDecodeError as error:
        if error.msg != "Extra data":
            raise
    return [json.loads(line) for line in text.split("\n") if line.strip()]


def _are_objects(values: Any) -> bool:
    return isinstance(values, list) and {type(value) for value in values} == {dict}


def _records(document: _Object, name: str) -> list[Table]:
    """Lists of records, or an object with an entry for each id, at the top or one level down."""
    inner = {key: part for key, part in document.items() if isinstance(part, dict)}
    for holder in (document, *inner.values()):
        if lists := {key: part for key, part in holder.items() if _are_objects(part)}:
            names = {key: f"{name}:{key}" if len(lists) > 1 else name for key in lists}
            return [typed_table(names[k], _frame(lists[k], name), None, holder) for k in lists]
    holder = max([document, *inner.values()], key=len)
    kinds = {type(part) for part in holder.values()}
    if len(holder) < 2 or kinds not in ({list}, {dict}):
        raise InputError(
            f"{name!r} must be GeoJSON, TopoJSON or a list of records, but is other JSON. Export "
            "it as GeoJSON or CSV."
        )
    rows = [
        {"id": key, **(part if isinstance(part, dict) else {"values": part})}
        for key, part in holder.items()
    ]
    return [typed_table(name, _frame(rows, name), None, None if holder is document else document)]


def _json_stat(cube: _Object, name: str) -> Table:
    """A row for each combination of categories, of which the last changes fastest."""
    dimensions, values = cube["dimension"], cube["value"]
    kinds = {key: dimensions[key]["category"] for key in cube.get("id") or dimensions["id"]}
    codes = [kind.get("index") or list(kind["label"]) for kind in kinds.values()]
    codes = [sorted(own, key=own.__getitem__) if isinstance(own, dict) else own for own in codes]
    limits.check_table(name, math.prod(map(len, codes)), 2 * len(codes) + 1)
    frame = pd.MultiIndex.from_product(codes, names=list(kinds)).to_frame(index=False)
    for key, kind in kinds.items():
        if "label" in kind and not all(map(is_time, kind["label"])):
            frame[f"{key} name"] = frame[key].map(kind["label"])
    frame["value"] = pd.Series(values).rename(int)
    return typed_table(name, frame)


def _topology(document: _Object, name: str) -> list[Table]:
    from cgmviz.io.read.formats import topojson

    layers = topojson.layers(document)
    return [
        _mapped(
            f"{name}:{key}" if len(layers) > 1 else name,
            document,
            features,
            topojson.outlines(document, features, name),
        )
        for key, features in layers.items()
    ]


def _mapped(name: str, document: _Object, features: list[_Object], outlines: Any) -> Table:
    frame = _frame([_properties(feature) for feature in features], name)
    frame[SHAPE] = outlines = np.array(outlines, dtype=object)
    about = [document.get(key) for key in ("properties", "metadata")]
    beside = {
        k: v for part in (document, *about) if isinstance(part, dict) for k, v in part.items()
    }
    beside.pop("bbox", None)
    stated = (document.get("crs") or {}).get("properties") or {}
    # The standard says degrees, but projected coordinates are often saved without their CRS.
    degrees = np.abs(shapely.get_coordinates(outlines)).max(initial=0) <= 361
    crs = stated.get("name") or stated.get("code") or (LON_LAT if degrees else None)
    return typed_table(name, frame, crs, beside)


def _properties(feature: dict[str, Any]) -> dict[str, Any]:
    own = feature.get("properties") or {}
    return {"id": feature["id"], **own} if "id" in feature else own


def _frame(records: list[dict[str, Any]], name: str) -> pd.DataFrame:
    limits.check_table(name, len(records), len(set().union(*records)))
    frame = pd.DataFrame(records, index=range(len(records)))
    for key in rounded_ids(frame):
        frame[key] = [as_text(record.get(key)) for record in records]
    return frame


def _shape(geometry: Any) -> Any:
    """An outline, even with a ring left open; None if it is past repair."""
    try:
        return shapely.geometry.shape(geometry)
    except (AttributeError, LookupError, TypeError, ValueError, shapely.errors.ShapelyError):
        return None
