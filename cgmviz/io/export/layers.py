"""Layers of a GeoPackage."""

import warnings
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from cgmviz.io.export.destination import as_write_errors


def write_layer(
    path: Path,
    name: str,
    shapes: Any,
    columns: Mapping[str, Any],
    crs: str | None,
    about: dict[str, str],
    kind: str = "Polygon",
) -> None:
    """Add a layer of Shapely `shapes` of one `kind`, some of which may have several parts."""
    import pyogrio.raw
    import shapely
    from pyogrio.errors import DataLayerError, DataSourceError

    multiple = bool((shapely.get_type_id(shapes) >= shapely.GeometryType.MULTIPOINT).any())
    with warnings.catch_warnings(), as_write_errors(DataLayerError, DataSourceError):
        warnings.filterwarnings("ignore", "'crs' was not provided")
        warnings.simplefilter("ignore", RuntimeWarning)  # GDAL's own account of a failure
        pyogrio.raw.write(
            path,
            shapely.to_wkb(shapes),
            [np.asarray(values) for values in columns.values()],
            list(columns),
            layer=name,
            driver="GPKG",
            geometry_type="Multi" * multiple + kind,
            promote_to_multi=multiple,
            crs=crs,
            layer_metadata=about,
            dataset_options={"VERSION": "1.2"},  # An older QGIS warns of any later one.
        )
        # The metadata and the index are written on closing, where GDAL reports no failure.
        found = pyogrio.read_info(path, layer=name)
    whole = found["features"] == len(shapes) and found["capabilities"]["fast_spatial_filter"]
    if not whole or not about.keys() <= (found["layer_metadata"] or {}).keys():
        raise OSError("GDAL left it incomplete")
