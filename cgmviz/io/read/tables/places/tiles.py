"""The cells of worldwide tilings: H3 hexagons, geohashes and quadkeys."""

import re

import mercantile
import numpy as np
import shapely

from cgmviz.errors import InputError
from cgmviz.geography import gshhg
from cgmviz.geography.lines import Bounds
from cgmviz.io.read.crs import across_antimeridian, position_label
from cgmviz.io.read.options import Reading
from cgmviz.io.read.questions import Ambiguous, one_of
from cgmviz.io.read.tables.places.meshes import check_one_size, lattice_of
from cgmviz.model import Space
from cgmviz.model.earth import LON_LAT

_H3 = re.compile(r"0?8[0-9a-f]{14}|[56]\d{17}", re.IGNORECASE)
geohash_cell = re.compile(r"[0-9b-hjkmnp-z]{1,12}", re.IGNORECASE).fullmatch
quadkey_cell = re.compile(r"[0-3]{1,23}").fullmatch


def h3_cell(code: str) -> str | None:
    if not _H3.fullmatch(code):
        return None
    import h3

    cell = f"{int(code):x}" if len(code) == 18 else code.lower().lstrip("0")
    return cell if h3.is_valid_cell(cell) else None


def h3_space(codes: list[str], column: str, reading: Reading) -> Space:
    import h3

    cells = [h3_cell(code) for code in codes]
    sizes, known = {h3.get_resolution(cell) for cell in cells}, set(cells)
    for cell in cells if len(sizes) > 1 else ():
        larger = (h3.cell_to_parent(cell, size) for size in sizes if size < h3.get_resolution(cell))
        if parents := known.intersection(larger):
            raise InputError(
                f"The H3 cell {cell} lies in {parents.pop()}, so people would be counted twice. "
                "Keep the rows of one size, with `where`."
            )
    rings = [h3.cell_to_boundary(cell) for cell in cells]
    owner = np.repeat(np.arange(len(rings)), [len(ring) for ring in rings])
    lat, lon = np.array([corner for ring in rings for corner in ring]).T
    lon = across_antimeridian(lon)
    first = lon[np.searchsorted(owner, owner)]
    lon = lon + 360 * np.rint((first - lon) / 360)  # Keep each hexagon in one piece.
    outlines = shapely.polygons(shapely.linearrings(lon, lat, indices=owner))
    return Space.from_polygons(shapely.make_valid(outlines, method="structure"), LON_LAT, codes)


def geohash_space(codes: list[str], column: str, reading: Reading) -> Space:
    import pygeohash

    check_one_size(list(map(len, codes)), codes)
    lat, lon, *halves = np.array([pygeohash.decode_exactly(code.lower()) for code in codes]).T
    height, width = (2 * float(half[0]) for half in halves)
    east, north = (across_antimeridian(lon) + 180) // width, (lat + 90) // height
    lattice = lattice_of(east.astype(np.intp), north.astype(np.intp), (width, height), (-180, -90))
    return Space.from_lattice(lattice, LON_LAT, codes)


def quadkey_space(codes: list[str], column: str, reading: Reading) -> Space:
    """Quadkeys name the square tiles of web maps, with a digit for each level of zoom."""
    stated = re.search(r"(?<!\d)([12]?\d)(?!\d)", column)
    longest, zoom = max(map(len, codes)), reading.options.zoom
    # Stored as numbers, the keys of North America and western Europe lose their first zeros.
    stripped = not any(code.startswith("0") for code in codes)
    if zoom is None and stripped and stated and 0 <= int(stated[1]) - longest <= 2:
        zoom = int(stated[1])
    elif zoom is None:
        zoom = _zoom_on_land(codes) if stripped and min(codes) > "2" and longest > 5 else longest
    if not longest <= zoom <= 30:
        raise InputError(f"`zoom` must be from {longest}, the keys' length, to 30, but got {zoom}.")
    reading.found["zoom"] = zoom
    full = [code.zfill(zoom) if stripped and len(code) >= longest - 2 else code for code in codes]
    check_one_size(list(map(len, full)), codes)
    if full != codes:
        reading.note(f"Put back the zeros that the shorter quadkeys lack, to make {zoom} digits.")
    x, y, _ = np.array([mercantile.quadkey_to_tile(code) for code in full]).T
    world = mercantile.xy_bounds(0, 0, 0)
    side = (world.right - world.left) / 2**zoom
    lattice = lattice_of(x, 2**zoom - 1 - y, (side, side), (world.left, world.bottom))
    return Space.from_lattice(lattice, "EPSG:3857", codes)


def _zoom_on_land(codes: list[str]) -> int:
    """Keys that start with 2 or 3 are south of the equator, unless they have lost a 0."""
    longest, ways, inhabited = max(map(len, codes)), {}, []
    for zoom in (longest, longest + 1):
        some = codes[:: max(1, len(codes) // 50)]
        at = np.array([mercantile.ul(mercantile.quadkey_to_tile(c.zfill(zoom))) for c in some])
        ways[f"Around {position_label(*np.median(at, axis=0))}"] = zoom
        if at[:, 1].max() > -56 and gshhg.on_land(at, Bounds(*at.min(0) - 1, *at.max(0) + 1)).any():
            inhabited.append(zoom)
    if len(inhabited) == 1:
        return inhabited[0]
    cause = f"Quadkeys such as {codes[0]} may have lost a leading 0, as numbers do."
    raise Ambiguous(cause, "Where is the data?", one_of("zoom", ways))
