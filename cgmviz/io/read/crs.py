"""Which coordinate reference system the data is in, and whether its coordinates fit it."""

import re
from typing import Any

import numpy as np

from cgmviz.arrays import Floats
from cgmviz.errors import InputError
from cgmviz.io.read.options import NO_CRS, Reading, visible
from cgmviz.io.read.questions import Ambiguous, one_of
from cgmviz.model import earth

# PROJ opens the files and addresses that these settings name.
_NAMES_A_FILE = re.compile(
    r"\b(init\s*=(?!\s*epsg:\d+(\s|$))|(nad|geoid|xy_|z_)?grids[\"\s]*[=,](?!\s*@null(?![^\s\"]))"
    r"|file\s*=|model\s*=|parameterfile|proj4_grids|difference file|proj\s*=\s*pipeline)",
    re.IGNORECASE,
)


def safe_crs(crs: Any) -> str | None:
    """A CRS from a file or a user, as text. One that points at another file is refused."""
    if crs is None or (isinstance(crs, str) and crs.strip().lower() in ("", NO_CRS)):
        return None
    text = crs.to_wkt() if hasattr(crs, "to_wkt") else visible(str(crs)).strip()
    if _NAMES_A_FILE.search(text):
        raise InputError(
            "A CRS must stand alone, but this one refers to another file. "
            "Pass a code instead, such as `crs='EPSG:4326'`."
        )
    parsed = earth.parse_crs(f"EPSG:{text}" if text.isdigit() else text)
    if not (parsed.is_geographic or parsed.is_projected) or parsed.name.startswith("Undefined"):
        return None
    found = earth.crs_text(parsed.to_2d())
    return earth.LON_LAT if found == "OGC:CRS84" else found


def settle_crs(declared: Any, reading: Reading) -> str | None:
    """The CRS that the user gave, or else the one that the file declares."""
    given = reading.options.crs
    crs = safe_crs(declared if given is None else given)
    if given is not None and crs is None and str(given).lower() != NO_CRS:
        raise InputError(
            f"`crs` must be geographic or projected, but got {str(given)[:60]!r}. "
            "Give a code such as 'EPSG:4326'."
        )
    if given is not None and declared is not None:
        reading.note(f"Took the CRS to be {str(given)[:60]}, whatever the file says.")
    reading.found["crs"] = crs
    return crs


def fit_degrees(x: Floats, y: Floats) -> bool:
    """Whether these could be longitudes and latitudes."""
    return bool(np.abs(x).max() <= 360.001 and np.abs(y).max() <= 90.001)


def position_label(lon: float, lat: float) -> str:
    """A place on the Earth.

    >>> position_label(-58.4, -34.6)
    '34.60° S, 58.40° W'
    """
    lon = (lon + 180) % 360 - 180
    return f"{abs(lat):.2f}° {'NS'[int(lat < 0)]}, {abs(lon):.2f}° {'EW'[int(lon < 0)]}"


def look_like_degrees(x: Floats, y: Floats) -> bool:
    """Plain grids would fit too, but lie round 0 or count in whole and half steps."""
    central = max(x.min(), y.min(), -x.max(), -y.max()) <= 2 and min(x.min(), y.min()) > -30
    numbered = not ((x % 0.5).any() or (y % 0.5).any()) and min(x.min(), y.min()) >= 0
    return fit_degrees(x, y) and not (central or numbered)


def check_plain(x: Floats, y: Floats, reading: Reading) -> None:
    """Ask about coordinates with no CRS that may be degrees, which would stretch the map."""
    ways: dict[str, dict[str, Any]] = {}
    swap = (
        {"swap_xy": not reading.options.swap_xy}
        if "swap_xy" in reading.found and np.ptp([x, y], axis=1).max() < 30
        else None
    )
    for lon, lat, more in ((x, y, {}), (y, x, swap)):
        if reading.options.crs is None and more is not None and look_like_degrees(lon, lat):
            ways[f"Around {position_label(lon.mean(), lat.mean())}"] = {
                "crs": earth.LON_LAT,
                **more,
            }
    if ways:
        cause = "No CRS is given, but the coordinates look like degrees."
        raise Ambiguous(cause, "Where is the data?", ways | {"Plain numbers": {"crs": NO_CRS}})


def must_swap(x: Floats, y: Floats, crs: str | None, reading: Reading) -> bool:
    """Whether x and y are to be exchanged. Asks if degrees only make sense that way."""
    swap = reading.options.swap_xy
    reading.found["swap_xy"] = bool(swap)
    if swap:
        x, y = y, x
        reading.note("Exchanged the two coordinates.")
    if crs is None:
        check_plain(x, y, reading)
    if not earth.is_geographic(crs) or fit_degrees(x, y):
        return bool(swap)
    cause = (
        f"Latitudes must lie within ±90 and longitudes within ±360, but latitudes run from "
        f"{y.min():.8g} to {y.max():.8g} and longitudes from {x.min():.8g} to {x.max():.8g}."
    )
    if fit_degrees(y, x):
        question = "Are latitude and longitude swapped?"
        raise Ambiguous(cause, question, one_of("swap_xy", {"Yes, exchange them": not swap}))
    raise InputError(f"{cause} Correct the stray values, or pass the right `crs`.")


def across_antimeridian(lon: Floats) -> Floats:
    """Longitudes made continuous, running past 180 if the data lies on both sides of it."""
    west, east = lon[lon < 0], lon[lon >= 0]
    if len(west) and len(east) and east.min() - west.max() > 180 and east.max() <= 180:
        return np.where(lon < 0, lon + 360, lon)
    return lon
