"""Decides how a table says where each row is."""

import re
from dataclasses import dataclass, replace

from cgmviz.errors import InputError
from cgmviz.io import vocabulary
from cgmviz.io.content import Table
from cgmviz.io.crs import safe_crs
from cgmviz.io.numbers import is_numeric
from cgmviz.io.options import Ambiguous, Options, Reading, listed
from cgmviz.io.tabular.codes import CodeSystem, system_of
from cgmviz.io.vocabulary import folded, informative, says
from cgmviz.model import earth


@dataclass(frozen=True)
class Coordinates:
    """Two columns, of `kind` "degrees", "plain" or "grid" (column and row numbers)."""

    columns: tuple[str, str]
    kind: str


@dataclass(frozen=True)
class Codes:
    columns: tuple[str]
    system: CodeSystem


@dataclass(frozen=True)
class Shapes:
    """The table's own geometry."""

    columns: tuple[()] = ()


_PAIR = r"[\[(]?(-?\d{1,3}\.\d+)[,;] ?(-?\d{1,3}\.\d+)[\])]?"
_PAIRS = (
    ("degrees", vocabulary.LONGITUDE, vocabulary.LATITUDE),
    ("plain", vocabulary.EASTING, vocabulary.NORTHING),
    ("grid", vocabulary.COLUMN, vocabulary.ROW),
)
# These names mean coordinates only as a pair.
_LETTERS = {
    ("left", "bottom"): "plain",
    ("e", "n"): "plain",
    ("e koord", "n koord"): "plain",
    ("ix", "iy"): "plain",
    ("j", "i"): "grid",
    ("c", "r"): "grid",
}


def own_locator(table: Table, reading: Reading) -> Coordinates | Codes | Shapes | None:
    """The table's own way to place its rows, if it has one."""
    options = reading.options
    if options.x is not None or options.y is not None:
        return _named_coordinates(table, options)
    if options.cell is not None and not table.has_shapes:
        named = [name for name in table.columns if folded(name) == folded(options.cell)]
        if codes := _codes(table, named, "mesh"):
            return codes
    if table.has_shapes:
        return Shapes()
    return _codes(table, table.columns[:100]) or _coordinates(table, options)


def has_place(table: Table) -> bool:
    try:
        return own_locator(table, Reading()) is not None
    except Ambiguous:
        return True


def with_split_pairs(table: Table) -> Table:
    """Give a table whose only place is a column like "60.17, 24.94" a column for each number."""
    for name in table.columns[:20]:
        texts = table.sample(name, 5)
        if texts and all(re.fullmatch(_PAIR, text) for text in texts) and not has_place(table):
            # ISO 6709 puts the latitude first, but GeoJSON's lists and "lonlat" do not.
            reverse = texts[0].startswith("[") or re.search("(lon|lng).*lat", folded(name))
            order = ["longitude", "latitude"] if reverse else ["latitude", "longitude"]
            pair = table.frame[name].str.extract(_PAIR).fillna("").set_axis(order, axis=1)
            note = f"Read {name!r} as {order[0]}, then {order[1]}. If not, pass swap_xy."
            frame = table.frame.drop(columns=name).assign(**pair)
            return replace(table, frame=frame, notes=[*table.notes, note])
    return table


def _codes(table: Table, columns: list[str], hint: str = "") -> Codes | None:
    found = []
    for name in columns:
        if says(name, vocabulary.COUNT) and not vocabulary.is_id(name) and not hint:
            continue
        codes = informative(table.sample(name))
        mostly_filled = 2 * len(codes) > min(len(table.frame), 200)
        if mostly_filled and (system := system_of(codes, name + hint)):
            found.append(Codes((name,), system))
    if len(found) < 2:
        return next(iter(found), None)
    # Coarser codes often stand beside the finest, but an origin and a destination do not nest.
    finest = max(found, key=lambda codes: len(table.distinct(codes.columns[0])[1]))
    keys = table.distinct(finest.columns[0])[0]
    if all(table.determines(keys, other.columns[0]) for other in found):
        return finest
    cause = f"{table.name!r} has several columns of cell codes."
    raise Ambiguous(cause, "Which one places the counts?", "cell", [c.columns[0] for c in found])


def _named_coordinates(table: Table, options: Options) -> Coordinates:
    x, y = options.x, options.y
    if x is None or y is None:
        found = _coordinates(table, options)
        if found is None:
            raise InputError("x and y go together, but only one was given. Name the other too.")
        x, y = x or found.columns[0], y or found.columns[1]
    x, y = table.column(x, "x"), table.column(y, "y")
    if x == y:
        raise InputError(f"x and y must be two columns, but both are {x!r}. Change one.")
    kinds = (kind for kind, across, up in _PAIRS if says(x, across | up) and says(y, across | up))
    return Coordinates((x, y), next(kinds, "plain"))


def _coordinates(table: Table, options: Options) -> Coordinates | None:
    crs = safe_crs(options.crs or table.crs)
    projected = crs is not None and not earth.is_geographic(crs)
    for kind, across, up in sorted(_PAIRS, key=lambda pair: projected and pair[0] != "plain"):
        xs, ys = _named(table, across), _named(table, up)
        if len(xs) == len(ys) == 1 and xs != ys:
            return Coordinates((xs[0], ys[0]), kind)
        if xs and ys and xs != ys:
            raise _which_pair(table, xs, ys)
    by_name = {folded(name): name for name in table.columns}
    for (x, y), kind in _LETTERS.items():
        if x in by_name and y in by_name:
            return Coordinates((by_name[x], by_name[y]), kind)
    return None


def _named(table: Table, known: frozenset[str]) -> list[str]:
    """The numeric columns with one of these words; those with nothing else, if there are any."""
    names = [name for name in table.columns if says(name, known) and is_numeric(table, name)]
    return [name for name in names if folded(name) in known][:1] or names


def _which_pair(table: Table, xs: list[str], ys: list[str]) -> Ambiguous:
    pairs = {f"{x} and {y}": (x, y) for x, y in zip(xs, ys, strict=False)}
    cause = f"{table.name!r} has several coordinates: {listed(xs + ys)}."
    return Ambiguous(cause, "Which pair places the counts?", "x", pairs, paired="y")
