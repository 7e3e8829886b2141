"""Cell codes that say where the cell is: JIS X 0410 meshes, INSPIRE grids and H3."""

import re
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from cgmviz.arrays import Ints
from cgmviz.errors import InputError
from cgmviz.io import limits
from cgmviz.io.crs import across_antimeridian
from cgmviz.io.options import Reading, listed
from cgmviz.model import Lattice, Space
from cgmviz.model.earth import LON_LAT

_JIS = re.compile(r"(?:[3-5]\d|6[0-8])(?:2[2-9]|[34]\d|5[0-4])(?:[0-7]{2}(?:\d\d[1-4]{0,3})?)?")
_JIS_NAME = re.compile("mesh|メッシュ|key.?code|jis", re.IGNORECASE)
_INSPIRE = re.compile(
    r"(?:[A-Z]{2}_)?(?:CRS(?P<crs>\d{4,5})RES)?(?P<size>[1-9]\d{0,5})(?P<unit>k?m)_?"
    r"N(?P<north>\d{1,8})_?E(?P<east>\d{1,8})",
    re.IGNORECASE,
)
_H3 = re.compile(r"0?8[0-9a-f]{14}|[56]\d{17}", re.IGNORECASE)


@dataclass(frozen=True)
class CodeSystem:
    """`space` makes cells of valid codes, in the order given."""

    title: str
    fits: Callable[[str], object]
    space: Callable[[list[str], Reading], Space]


def is_a_guess(system: CodeSystem, column: str) -> bool:
    """Plenty of other numbers look like mesh codes, so only a column's name makes them sure."""
    return system.fits == _jis_cell and not _JIS_NAME.search(column)


def system_of(codes: list[str], column: str = "") -> CodeSystem | None:
    """The system that nearly all of these codes belong to."""
    for system in _SYSTEMS:
        if codes and sum(bool(system.fits(code)) for code in codes) >= 0.9 * len(codes):
            plain = all(len(code) >= 8 and system.fits(code) for code in codes)
            if plain or not is_a_guess(system, column):
                return system
    return None


def _one_size(sizes: list[object], codes: list[str]) -> None:
    examples = dict(zip(sizes, codes, strict=True))
    if len(examples) > 1:
        raise InputError(
            f"All cells must be of one size, or people would be counted twice, but got "
            f"{listed(examples.values())}. Keep the rows of one size, with where (--where)."
        )


def _lattice(east: Ints, north: Ints, step: tuple[float, float], west: float = 0.0) -> Lattice:
    """Cells from the number of steps to their south-west corners."""
    cols, rows = east - east.min(), north.max() - north
    shape = (int(rows.max()) + 1, int(cols.max()) + 1)
    limits.check_grid(*shape)
    origin = (float(west + east.min() * step[0]), float((north.max() + 1) * step[1]))
    return Lattice(rows, cols, shape, origin, step)


def _jis_cell(code: str) -> str | None:
    """A mesh code's digits, which may be written as 5339-46-11 or 53394611.0."""
    digits = code.removesuffix(".0").replace("-", "")
    return digits if _JIS.fullmatch(digits) else None


def _jis_space(codes: list[str], reading: Reading) -> Space:
    """A first-level mesh is 1° by 40′; later digits split it in 8, in 10, and then in halves."""
    bare = [_jis_cell(code) or "" for code in codes]
    _one_size([len(code) for code in bare], codes)
    digits = np.array(bare, dtype="S").view(np.uint8).reshape(len(codes), -1).astype(np.intp) - 48
    north, east = 10 * digits[:, 0] + digits[:, 1], 10 * digits[:, 2] + digits[:, 3]
    parts = 1
    for start, split in ((4, 8), (6, 10)):
        if digits.shape[1] > start:
            north, east = split * north + digits[:, start], split * east + digits[:, start + 1]
            parts *= split
    for quarter in digits.T[8:] - 1:
        north, east, parts = 2 * north + quarter // 2, 2 * east + quarter % 2, 2 * parts
    return Space.from_lattice(
        _lattice(east, north, (1 / parts, 2 / 3 / parts), 100), LON_LAT, codes
    )


def _inspire_space(codes: list[str], reading: Reading) -> Space:
    parts = [match for code in codes if (match := _INSPIRE.fullmatch(code))]
    _one_size([(m["crs"], m["size"], m["unit"].lower()) for m in parts], codes)
    first = parts[0]
    size = int(first["size"]) * (1000 if first["unit"].lower() == "km" else 1)
    # The short form drops as many zeros from the coordinates as the size ends in.
    scale = 1 if first["crs"] else size // int(str(size).rstrip("0"))
    east, north = (scale * np.array([int(m[axis]) for m in parts]) for axis in ("east", "north"))
    if (east % size).any() or (north % size).any():
        raise InputError(
            f"INSPIRE corners must be multiples of the cell size, {size} m, but those of "
            f"{codes[int(np.argmax(east % size + north % size))]!r} are not. Check the ids."
        )
    in_europe = first["crs"] is None and east.min() >= 9e5 and north.max() <= 7.5e6
    crs = f"EPSG:{first['crs']}" if first["crs"] else "EPSG:3035" if in_europe else None
    if in_europe and reading.options.crs is None:
        reading.note("Short INSPIRE ids name no CRS, so the European grid's, EPSG:3035, was used.")
    lattice = _lattice(east // size, north // size, (float(size), float(size)))
    return Space.from_lattice(lattice, crs, codes)


def _h3_cell(code: str) -> str | None:
    if not _H3.fullmatch(code):
        return None
    import h3

    cell = f"{int(code):x}" if len(code) == 18 else code.lower().lstrip("0")
    return cell if h3.is_valid_cell(cell) else None


def _h3_space(codes: list[str], reading: Reading) -> Space:
    import h3
    import shapely

    cells = [_h3_cell(code) for code in codes]
    _one_size([h3.get_resolution(cell) for cell in cells], codes)
    rings = [h3.cell_to_boundary(cell) for cell in cells]
    owner = np.repeat(np.arange(len(rings)), [len(ring) for ring in rings])
    lat, lon = np.array([corner for ring in rings for corner in ring]).T
    lon = across_antimeridian(lon)
    first = lon[np.searchsorted(owner, owner)]
    lon = lon + 360 * np.rint((first - lon) / 360)  # Keep each hexagon in one piece.
    outlines = shapely.polygons(shapely.linearrings(lon, lat, indices=owner))
    return Space.from_polygons(shapely.make_valid(outlines, method="structure"), LON_LAT, codes)


_SYSTEMS = (
    CodeSystem("INSPIRE grid ids", _INSPIRE.fullmatch, _inspire_space),
    CodeSystem("H3 cells", _h3_cell, _h3_space),
    CodeSystem("JIS X 0410 mesh codes", _jis_cell, _jis_space),
)
