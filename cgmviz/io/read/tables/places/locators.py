"""The ways in which a table can say by itself where each row is."""

import re
from dataclasses import dataclass, replace
from difflib import SequenceMatcher
from itertools import pairwise

import numpy as np

from cgmviz.errors import InputError
from cgmviz.io.read.content import Table
from cgmviz.io.read.crs import fit_degrees, safe_crs
from cgmviz.io.read.options import Options
from cgmviz.io.read.tables.places import shapes
from cgmviz.io.read.tables.places.codes import CodeSystem, system_of
from cgmviz.io.read.tables.places.joins import Join
from cgmviz.io.read.values import lexicon, vocabulary
from cgmviz.io.read.values.numbers import is_numeric
from cgmviz.io.read.values.vocabulary import folded, informative, says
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


Locator = Coordinates | Codes | Shapes | Join

_PAIR = r"[\[(]?(-?\d{1,3}\.\d+)[,;] ?(-?\d{1,3}\.\d+)[\])]?"
SCALED = re.compile(r"[eE]([5-7])$")  # As in "latitudeE7", which holds degrees times 10⁷.
_DEGREE = re.compile(r"-?\d{1,3}(?:[.,]\d+)?")
_PAIRS = (
    ("degrees", lexicon.LONGITUDE, lexicon.LATITUDE),
    ("plain", lexicon.EASTING, lexicon.NORTHING),
    ("grid", lexicon.COLUMN, lexicon.ROW),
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


def own_locators(table: Table, options: Options) -> list[Coordinates] | list[Codes] | list[Shapes]:
    """The table's surest kind of place. Several of that kind are different places."""
    if options.x is not None or options.y is not None:
        return [_given_coordinates(table, options)]
    if options.cell and not table.has_shapes:
        named = [name for name in table.columns if [folded(name)] == [*map(folded, options.cell)]]
        if codes := coded_columns(
            table, named or table.several(options.cell, "cell") * table.headless, chosen=True
        ):
            return codes
    if table.has_shapes:
        return [Shapes()]
    codes = coded_columns(table, table.columns[:100])
    original = [one for one in codes if not one.system.derived]
    return original or named_coordinates(table, options) or codes


def has_place(table: Table) -> bool:
    return bool(own_locators(table, Options()))


def are_points(table: Table, locator: Locator) -> bool:
    return isinstance(locator, Coordinates) or (locator == Shapes() and shapes.are_points(table))


def with_split_pairs(table: Table) -> Table:
    """Give a table whose only place is a column like "60.17, 24.94" a column for each number."""
    for name in table.columns[:20]:
        texts = table.sample(name, 5)
        if texts and all(re.fullmatch(_PAIR, text) for text in texts) and not has_place(table):
            # ISO 6709 puts the latitude first, but GeoJSON's lists and "lonlat" do not.
            listed = texts[0].startswith("[") or re.search("(lon|lng).*lat", folded(name))
            reverse = listed and not re.search("lat.*(lon|lng)", folded(name))
            order = ["longitude", "latitude"] if reverse else ["latitude", "longitude"]
            pair = table.frame[name].str.extract(_PAIR).fillna("").set_axis(order, axis=1)
            note = f"Read {name!r} as {order[0]}, then {order[1]}. If not, pass `swap_xy`."
            frame = table.frame.drop(columns=name).assign(**pair)
            return replace(table, frame=frame, notes=[*table.notes, note])
    return table


def coded_columns(table: Table, columns: list[str], chosen: bool = False) -> list[Codes]:
    found = []
    for name in columns:
        if says(name, lexicon.COUNT) and not vocabulary.is_id(name) and not chosen:
            continue
        codes = informative(table.sample(name))
        if 2 * len(codes) > min(len(table.frame), 200):
            system = system_of(codes, name, lambda name=name: table.distinct(name)[1], chosen)  # type: ignore[misc]
            found += [Codes((name,), system)] if system else []
    # Coarser codes often stand beside the finest, but an origin and a destination do not nest.
    kept: list[Codes] = []
    for one in sorted(found, key=lambda one: (one.system.derived, -table.variety(one.columns[0]))):
        name = one.columns[0]
        if not any(table.determines(table.codes(own.columns[0]), name) for own in kept):
            kept.append(one)
    return [one for one in found if one in kept]


def _given_coordinates(table: Table, options: Options) -> Coordinates:
    x, y = (
        name and table.column(name, axis) for axis, name in (("x", options.x), ("y", options.y))
    )
    if x is None or y is None:
        found = named_coordinates(table, options)
        pair = next((one for one in found if {x, y} & set(one.columns)), next(iter(found), None))
        if pair is None:
            raise InputError("`x` and `y` go together, but only one was given. Name the other.")
        x, y = x or pair.columns[0], y or pair.columns[1]
    if x == y:
        raise InputError(f"`x` and `y` must be two columns, but both are {x!r}. Change one.")
    kinds = (kind for kind, across, up in _PAIRS if says(x, across | up) and says(y, across | up))
    return Coordinates((x, y), next(kinds, "plain"))


def named_coordinates(table: Table, options: Options) -> list[Coordinates]:
    crs = safe_crs(options.crs or table.crs)
    projected = crs is not None and not earth.is_geographic(crs)
    for kind, across, up in sorted(_PAIRS, key=lambda pair: projected and pair[0] != "plain"):
        xs, ys = _named(table, across), _named(table, up)
        if xs and ys and xs != ys:
            partners = [max(ys, key=lambda y, x=x: SequenceMatcher(None, x, y).ratio()) for x in xs]  # type: ignore[misc]
            return [Coordinates(pair, kind) for pair in zip(xs, partners, strict=True)]
    by_name = {folded(name): name for name in table.columns}
    for (x, y), kind in _LETTERS.items():
        if x in by_name and y in by_name:
            return [Coordinates((by_name[x], by_name[y]), kind)]
    return []


def _named(table: Table, known: frozenset[str]) -> list[str]:
    """The numeric columns with one of these words; those with nothing else, if there are any."""
    names = [n for n in table.columns if says(SCALED.sub("", n), known) and is_numeric(table, n)]
    return [name for name in names if folded(name) in known][:1] or names


def unnamed_coordinates(table: Table) -> list[Coordinates]:
    """Neighbouring columns that could be degrees by their values, in each order that fits."""
    values = {}
    for name in table.columns[:20]:
        texts = informative(table.sample(name))
        # Degrees have three decimals or more, or they would place nothing within a town.
        precise = 2 * sum(bool(re.search(r"[.,]\d{3}", text)) for text in texts) > len(texts)
        free = not says(name, lexicon.COUNT | lexicon.RATIOS) and (
            table.headless or says(name, lexicon.POSITION) or not re.search(r"\d", name)
        )
        if precise and free and all(map(_DEGREE.fullmatch, texts)):
            values[name] = np.array([text.replace(",", ".") for text in texts], dtype=float)
    found: list[Coordinates] = []
    for pair in pairwise(table.columns[:20]):
        if set(pair) <= set(values) and not any(pair[0] in one.columns for one in found):
            orders = [(x, y) for x, y in (pair[::-1], pair) if fit_degrees(values[x], values[y])]
            found += [Coordinates(order, "degrees") for order in orders]
    return found
