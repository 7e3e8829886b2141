"""The cells of worldwide tilings: H3 hexagons, geohashes and quadkeys."""

import re

import numpy as np

from cgmviz.io.read.crs import across_antimeridian
from cgmviz.io.read.options import Reading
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
    import shapely

    cells = [h3_cell(code) for code in codes]
    check_one_size([h3.get_resolution(cell) for cell in cells], codes)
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
    import mercantile

    stated = re.search(r"(?<!\d)([12]?\d)(?!\d)", column)
    zoom = max(map(len, codes))
    # Stored as numbers, the keys of North America and western Europe lose their first zeros.
    stripped = not any(code.startswith("0") for code in codes)
    zoom = int(stated[1]) if stripped and stated and 0 < int(stated[1]) - zoom <= 2 else zoom
    full = [code.zfill(zoom) if stripped and len(code) >= zoom - 2 else code for code in codes]
    check_one_size(list(map(len, full)), codes)
    if full != codes:
        reading.note(f"Put back the zeros that the shorter quadkeys lack, to make {zoom} digits.")
    x, y, _ = np.array([mercantile.quadkey_to_tile(code) for code in full]).T
    world = mercantile.xy_bounds(0, 0, 0)
    side = (world.right - world.left) / 2**zoom
    lattice = lattice_of(x, 2**zoom - 1 - y, (side, side), (world.left, world.bottom))
    return Space.from_lattice(lattice, "EPSG:3857", codes)
