"""GeoJSON, TopoJSON, and JSON records.

GeoJSON is not given to GDAL, which would fetch a CRS that the file links to.
"""

import json
from typing import Any

import numpy as np
import pandas as pd

from cgmviz.errors import InputError
from cgmviz.io.read import limits
from cgmviz.io.read.content import SHAPE, Table
from cgmviz.io.read.formats.typed import typed_table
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
    if document.get("type") == "Topology":
        return _topology(document, name)
    features = [document] if document.get("type") == "Feature" else document.get("features")
    if isinstance(features, list):
        return [_mapped(name, document, features, _outlines(features))]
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
    frame[SHAPE] = outlines
    about = [document.get(key) for key in ("properties", "metadata")]
    beside = {
        k: v for part in (document, *about) if isinstance(part, dict) for k, v in part.items()
    }
    beside.pop("bbox", None)
    return typed_table(name, frame, _crs(document, outlines), beside)


def _outlines(features: list[_Object]) -> Any:
    import shapely

    texts = [json.dumps(feature.get("geometry")) for feature in features]
    shapes = shapely.from_geojson(np.array(texts, dtype=object), on_invalid="ignore")
    for row in np.flatnonzero(shapely.is_missing(shapes)):
        shapes[row] = _lenient_shape(features[row].get("geometry"))
    return shapes


def _properties(feature: dict[str, Any]) -> dict[str, Any]:
    own = feature.get("properties") or {}
    return {"id": feature["id"], **own} if "id" in feature else own


def _frame(records: list[dict[str, Any]], name: str) -> pd.DataFrame:
    limits.check_table(name, len(records), len(set().union(*records)))
    return pd.DataFrame(records, index=range(len(records)))


def _lenient_shape(geometry: Any) -> Any:
    """An outline that breaks the standard, as with a ring left open; None if it is past repair."""
    import shapely.geometry

    try:
        return shapely.geometry.shape(geometry)
    except (AttributeError, LookupError, TypeError, ValueError, shapely.errors.ShapelyError):
        return None


def _crs(document: dict[str, Any], shapes: Any) -> str | None:
    import shapely

    stated = (document.get("crs") or {}).get("properties") or {}
    if code := stated.get("name") or stated.get("code"):
        return str(code)
    # The standard says degrees, but projected coordinates are often saved without their CRS.
    reach = np.abs(shapely.get_coordinates(shapes)).max(initial=0)
    return LON_LAT if reach <= 361 else None
