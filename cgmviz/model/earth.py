"""Coordinate reference systems, and true distances on the Earth."""

from functools import lru_cache
from typing import Any

import numpy as np

from cgmviz.arrays import Floats
from cgmviz.errors import InputError

LON_LAT = "EPSG:4326"
_EQUATORIAL_RADIUS = 6_378_137.0
_ECCENTRICITY_SQUARED = 0.00669437999014


@lru_cache(maxsize=64)
def parse_crs(crs: Any) -> Any:
    """The `pyproj.CRS` for a code, a WKT text or a CRS object."""
    import pyproj

    try:
        return pyproj.CRS.from_user_input(crs)
    except pyproj.exceptions.CRSError as error:
        raise InputError(
            f"The CRS must be one that PROJ knows, but got {str(crs)[:80]!r}. "
            "Give a code such as 'EPSG:4326'."
        ) from error


def crs_text(crs: Any) -> str | None:
    """A CRS as text: its code if it has one, or else its WKT."""
    if crs is None:
        return None
    parsed = parse_crs(crs)
    code = parsed.to_authority(min_confidence=100)
    return ":".join(code) if code else str(parsed.to_wkt())


def is_geographic(crs: str | None) -> bool:
    return crs is not None and bool(parse_crs(crs).is_geographic)


def is_flat(crs: str | None) -> bool:
    """Whether coordinates can stand for distances. Degrees and Mercator metres cannot."""
    if crs is None:
        return True
    operation = parse_crs(crs).coordinate_operation
    method = operation.method_name.lower() if operation else ""
    stretched = ("mercator", "popular visualisation", "equidistant cylindrical")
    return not (is_geographic(crs) or method.startswith(stretched))


def metres_per_unit(crs: str | None) -> float:
    """The length of one coordinate unit of a projected CRS; 1 without a CRS."""
    return 1.0 if crs is None else float(parse_crs(crs).axis_info[0].unit_conversion_factor)


def transform(xy: Floats, source: str, target: str) -> Floats:
    """Points, x first, moved from one CRS to another."""
    import pyproj

    if source == target:
        return xy
    mover = pyproj.Transformer.from_crs(parse_crs(source), parse_crs(target), always_xy=True)
    return np.column_stack(mover.transform(xy[:, 0], xy[:, 1]))


def geocentric(xy: Floats, crs: str) -> Floats:
    """Points as (x, y, z) in metres from the Earth's centre, which has no seam or stretch."""
    lon, lat = np.radians(xy if is_geographic(crs) else transform(xy, crs, LON_LAT)).T
    radius = _EQUATORIAL_RADIUS / np.sqrt(1 - _ECCENTRICITY_SQUARED * np.sin(lat) ** 2)
    ring = radius * np.cos(lat)
    height = radius * (1 - _ECCENTRICITY_SQUARED) * np.sin(lat)
    return np.column_stack([ring * np.cos(lon), ring * np.sin(lon), height])


def metres(start: Floats, end: Floats, crs: str | None) -> Floats:
    """The true lengths of short segments given in the units of the CRS."""
    if crs is None or is_flat(crs):
        return np.asarray(np.hypot(*(end - start).T) * metres_per_unit(crs))
    return np.asarray(np.linalg.norm(geocentric(end, crs) - geocentric(start, crs), axis=1))


def shifts(start: Floats, end: Floats, crs: str | None) -> Floats:
    """How far each `end` lies from its `start` in x and y, by the short way round the Earth."""
    apart = end - start
    if is_geographic(crs):
        apart[:, 0] -= 360 * np.round(apart[:, 0] / 360)
    return apart


def local_crs(xy: Floats, crs: str) -> str:
    """A metric CRS that suits these points: their UTM zone, or an equal-area one if they spread."""
    points = geocentric(xy, crs)
    x, y, z = middle = points.mean(axis=0)
    lon, lat = np.degrees(np.arctan2(y, x)), np.degrees(np.arctan2(z, np.hypot(x, y)))
    spread = np.linalg.norm(points - middle, axis=1).max()
    if spread < 500e3 and abs(lat) < 80:
        return f"EPSG:{(32601 if lat >= 0 else 32701) + int((lon + 180) // 6) % 60}"
    if spread < 6000e3:
        return str(crs_text(f"+proj=laea +lat_0={lat:.0f} +lon_0={lon:.0f} +datum=WGS84"))
    return "EPSG:6933"
