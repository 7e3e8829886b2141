"""GeoJSON, and JSON lists of records.

It is not given to GDAL, which would fetch a CRS that the file links to.
"""

import json
from typing import Any

import numpy as np
import pandas as pd

from cgmviz.errors import InputError
from cgmviz.io import limits
from cgmviz.io.content import SHAPE, Table, typed_table
from cgmviz.model.earth import LON_LAT


def load(text: str, name: str) -> list[Table]:
    parts = text.count("[") + text.count("{") + text.count(":")
    remedy = f"Save {name!r} as GeoPackage or Parquet, or simplify its outlines."
    limits.check("the points and properties in JSON", parts, limits.MAX_JSON_PARTS, remedy)
    document = json.loads(text)
    if isinstance(document, list) and all(isinstance(record, dict) for record in document):
        return [typed_table(name, _frame(document, name))]
    kind = document.get("type") if isinstance(document, dict) else None
    if kind not in ("FeatureCollection", "Feature"):
        raise InputError(
            f"{name!r} must be a GeoJSON FeatureCollection or a list of records, but is "
            f"{'TopoJSON' if kind == 'Topology' else 'other JSON'}. Export it as GeoJSON or CSV."
        )
    import shapely

    features = document["features"] if kind == "FeatureCollection" else [document]
    frame = _frame([_properties(feature) for feature in features], name)
    outlines = [json.dumps(feature.get("geometry")) for feature in features]
    frame[SHAPE] = shapely.from_geojson(np.array(outlines, dtype=object), on_invalid="ignore")
    for row in np.flatnonzero(frame[SHAPE].isna()):
        frame.iloc[row, -1] = _lenient_shape(features[row].get("geometry"))
    return [typed_table(name, frame, _crs(document, frame[SHAPE].to_numpy()))]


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
