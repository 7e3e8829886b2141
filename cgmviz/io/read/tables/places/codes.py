"""Recognises cell codes that say where the cell is."""

import re
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from cgmviz.errors import InputError
from cgmviz.io.read.options import Options, Reading
from cgmviz.io.read.tables.places import meshes, tiles
from cgmviz.model import Space

_MOSTLY = 0.9
_TRIED = 2000


@dataclass(frozen=True)
class CodeSystem:
    """`space` makes cells of valid codes, in the order given.

    Most systems' codes look like plenty of other ids. They are `named` by their column, or else
    must be `telling` and make a map whose cells touch. A `derived` system is one that programs
    compute from coordinates, which then give the place more exactly.
    """

    title: str
    fits: Callable[[str], object]
    space: Callable[[list[str], str, Reading], Space]
    named: str = ""
    telling: str = ""
    derived: bool = False

    def is_named(self, column: str) -> bool:
        return bool(re.search(self.named, column, re.IGNORECASE))


_JIS = CodeSystem(
    "Japan's mesh codes (JIS X 0410)",
    meshes.jis_cell,
    meshes.jis_space,
    "mesh|メッシュ|key.?code|jis",
    r".{7,}",
)
_SYSTEMS = (
    CodeSystem("INSPIRE grid ids", meshes.inspire_cell, meshes.inspire_space),
    CodeSystem("H3 cells", tiles.h3_cell, tiles.h3_space),
    CodeSystem("Statistics Norway's grid ids", meshes.ssb_cell, meshes.ssb_space, derived=True),
    _JIS,
    CodeSystem("quadkeys", tiles.quadkey_cell, tiles.quadkey_space, "quad|^qk", r".{7,}", True),
    CodeSystem(
        "geohashes",
        tiles.geohash_cell,
        tiles.geohash_space,
        r"geo.?hash|^gh\d*$",
        r"(?!r\d+c\d+$)(?=.*[a-z]).{4,}",  # r0c1 is a row and a column.
        True,
    ),
)


def system_of(
    sample: list[str], column: str, every: Callable[[], list[str]], chosen: bool = False
) -> CodeSystem | None:
    """The system that nearly all of a column's codes belong to.

    `every` gives its distinct values, if the `sample` leaves a doubt. A column that the user has
    `chosen` only has to fit.
    """
    shares = {s: np.mean([bool(s.fits(code)) for code in sample] or [False]) for s in _SYSTEMS}
    # Under a telling name, the few that do not fit are slips, and are reported with their rows.
    if named := [s for s in _SYSTEMS if s.is_named(column) and shares[s] > 0.5]:
        return named[0]
    fitting = [system for system in _SYSTEMS if shares[system] >= _MOSTLY]
    for system in fitting:
        telling = [bool(re.fullmatch(system.telling, code)) for code in sample]
        # Of eight digits or more, too few numbers fit Japan's rules for chance to be a worry.
        long = system is _JIS and all(len(code) >= 8 and system.fits(code) for code in sample)
        if long or (np.mean(telling) >= _MOSTLY and _make_a_map(system, every())):
            return system
    return next(
        (s for s in fitting if chosen and (s is _JIS or len(min(sample, key=len)) > 3)), None
    )


def _make_a_map(system: CodeSystem, labels: list[str]) -> bool:
    """Whether most of the cells touch another, and they are more than ids that count up."""
    codes = sorted(filter(system.fits, labels))[:_TRIED]
    counting = system.fits is tiles.geohash_cell and all(code[-2:].isdigit() for code in codes)
    if len(codes) < 4 or counting:
        return False
    try:
        lattice = system.space(codes, "", Reading(Options(zoom=max(map(len, codes))))).lattice
    except InputError:
        return False
    assert lattice is not None
    paired = np.unique(np.concatenate(lattice.touching(diagonal=True, wraps=False)))
    return len(paired) > len(codes) / 2 and min(lattice.shape) > 1
