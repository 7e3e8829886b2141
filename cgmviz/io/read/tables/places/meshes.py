"""The cells of official grids: Japan's meshes, Europe's INSPIRE grids and Statistics Norway's."""

import re
from collections.abc import Sequence

import numpy as np

from cgmviz.arrays import Ints
from cgmviz.errors import InputError
from cgmviz.io.read import limits
from cgmviz.io.read.options import Reading
from cgmviz.model import Lattice, Space
from cgmviz.model.earth import LON_LAT
from cgmviz.text import listed

_JIS = re.compile(
    r"(?:[3-5]\d|6[0-8])(?:2[2-9]|[34]\d|5[0-4])"
    r"(?:[0-7]{2}(?:[1-4]|[02468]{2}5|\d\d[1-4]{0,3}|\d{4})?)?"
)
inspire_cell = re.compile(
    r"(?:[A-Z]{2}_)?(?:CRS(?P<crs>\d{4,5})RES)?(?P<size>[1-9]\d{0,5})(?P<unit>k?m)_?"
    r"(?=N\d+_?E\d+$|E\d+_?N\d+$)(?=.*N(?P<north>\d{1,8})(?!\d))(?=.*E(?P<east>\d{1,8})(?!\d)).*",
    re.IGNORECASE,
).fullmatch
# Seven digits of easting plus 2,000 km, then seven of northing, within reach of Norway.
ssb_cell = re.compile(
    r"((?:1[89]|2\d|3[0-2])\d{3}(?:[05]0|[27]5))((?:6[4-9]|[78]\d)\d{3}(?:[05]0|[27]5))(?:\.0)?"
).fullmatch
_SSB_SHIFT = 2_000_000
_SSB_SIZES = (25, 50, 100, 125, 250, 500, 1000, 5000, 10_000, 25_000, 50_000, 100_000)


def check_one_size(sizes: Sequence[object], codes: list[str]) -> None:
    examples = dict(zip(sizes, codes, strict=True))
    if len(examples) > 1:
        raise InputError(
            f"The cells of a grid must be of one size, but got {listed(examples.values())}. Keep "
            "the rows of one size, with `where`, or add a geometry file with their outlines."
        )


def lattice_of(
    east: Ints, north: Ints, step: tuple[float, float], start: tuple[float, float] = (0, 0)
) -> Lattice:
    """Cells from the number of steps from `start` to their south-west corners."""
    cols, rows = east - east.min(), north.max() - north
    shape = (int(rows.max()) + 1, int(cols.max()) + 1)
    limits.check_grid(*shape)
    left, top = start[0] + east.min() * step[0], start[1] + (north.max() + 1) * step[1]
    return Lattice(rows, cols, shape, (float(left), float(top)), step)


def jis_cell(code: str) -> str | None:
    """A mesh code's digits, which may be written as 5339-46-11, or as a number in any format."""
    exact = re.fullmatch(r"\d\.\d{3,}[eE]\+?(\d\d?)", code)
    code = f"{float(code):.0f}" if exact and code.lower().index("e") > int(exact[1]) + 1 else code
    grouped = re.fullmatch(r"\d{1,3}(?:[,. ]\d{3}){2,}", code)
    digits = re.sub(r"\D" if grouped else r"-|\.0$", "", code)
    return digits if _JIS.fullmatch(digits) else None


def jis_space(codes: list[str], column: str, reading: Reading) -> Space:
    """A first-level mesh is 1° by 40′; later digits split it in 8, in 10, and then in halves.

    A seventh and last digit halves the second level, to 5 km. A ninth digit 5 marks the 2 km mesh.
    The 100 m mesh splits in 10 once more, so it has as many digits as that of 250 m.
    """
    bare = [jis_cell(code) or "" for code in codes]
    check_one_size([(len(code), code[8:] == "5") for code in bare], codes)
    digits = np.array(bare, dtype="S").view(np.uint8).reshape(len(codes), -1).astype(np.intp) - 48
    north, east = 10 * digits[:, 0] + digits[:, 1], 10 * digits[:, 2] + digits[:, 3]
    parts, used = 1, 4
    halves = (
        np.isin(digits[:, 8:], (1, 2, 3, 4)).all() and "100m" not in column.replace(" ", "").lower()
    )
    for split in (8, 10) if halves else (8, 10, 10):
        if digits.shape[1] >= used + 2:
            north, east = split * north + digits[:, used], split * east + digits[:, used + 1]
            parts, used = parts * split, used + 2
    if bare[0][8:] == "5":
        north, east, parts, used = north // 2, east // 2, parts // 2, 9
    for quarter in digits.T[used:] - 1:
        north, east, parts = 2 * north + quarter // 2, 2 * east + quarter % 2, 2 * parts
    lattice = lattice_of(east, north, (1 / parts, 2 / 3 / parts), (100, 0))
    return Space.from_lattice(lattice, LON_LAT, codes)


def inspire_space(codes: list[str], column: str, reading: Reading) -> Space:
    parts = [match for code in codes if (match := inspire_cell(code))]
    check_one_size([(m["crs"], m["size"], m["unit"].lower()) for m in parts], codes)
    first = parts[0]
    size = int(first["size"]) * (1000 if first["unit"].lower() == "km" else 1)
    # The short form drops as many zeros from the coordinates as the size ends in.
    scale = 1 if first["crs"] else size // int(str(size).rstrip("0"))
    east, north = (scale * np.array([int(m[axis]) for m in parts]) for axis in ("east", "north"))
    in_europe = first["crs"] is None and east.min() >= 9e5 and north.max() <= 7.5e6
    crs = f"EPSG:{first['crs']}" if first["crs"] else "EPSG:3035" if in_europe else None
    if in_europe and reading.options.crs is None:
        reading.note("Short INSPIRE ids name no CRS, so the European grid's, EPSG:3035, was used.")
    return _squares(east, north, size, crs, codes)


def _squares(east: Ints, north: Ints, size: int, crs: str | None, codes: list[str]) -> Space:
    if (east % size).any() or (north % size).any():
        raise InputError(
            f"A grid's corners must be multiples of its cell size, {size} m, but those of "
            f"{codes[int(np.argmax(east % size + north % size))]!r} are not. Check the ids."
        )
    lattice = lattice_of(east // size, north // size, (float(size), float(size)))
    return Space.from_lattice(lattice, crs, codes)


def ssb_space(codes: list[str], column: str, reading: Reading) -> Space:
    """The id gives the south-west corner in UTM zone 33, and only the column's name the size."""
    east, north = np.array([m.groups() for code in codes if (m := ssb_cell(code))], np.intp).T
    east = east - _SSB_SHIFT
    if reading.options.cell_size:
        size = max(1, round(reading.options.cell_size))
    elif named := re.search(r"0*([1-9]\d*)[ _]?(k?)m(?![a-z])", column.lower()):
        size = int(named[1]) * (1000 if named[2] else 1)
    else:
        size = max(size for size in _SSB_SIZES if not ((east % size) + (north % size)).any())
        reading.found["cell_size"] = float(size)
        reading.note(
            f"Took the cells to be {size:,} m wide, the largest that fit the ids; `cell_size` "
            "changes that."
        )
    return _squares(east, north, size, "EPSG:32633", codes)
