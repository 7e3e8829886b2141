"""Picks the counts, and the geometry that goes with them, from all that the files hold."""

from collections.abc import Sequence
from fnmatch import fnmatchcase
from typing import TypeVar

from cgmviz.errors import InputError
from cgmviz.io.read.content import Raster, Table
from cgmviz.io.read.options import Reading
from cgmviz.io.read.questions import Ambiguous, one_of
from cgmviz.io.read.tables.places.locators import has_place, with_split_pairs
from cgmviz.io.read.tables.places.shapes import with_embedded_geometry
from cgmviz.io.read.tables.roles.matching import join_candidates
from cgmviz.io.read.times.files import which_table
from cgmviz.io.read.times.spelling import stamp_of
from cgmviz.io.read.values.lexicon import COUNT
from cgmviz.io.read.values.numbers import is_numeric
from cgmviz.io.read.values.vocabulary import folded, is_id, says, words
from cgmviz.text import listed

# A sheet of notes may have a date in it, but not in this many rows.
_PROSE_ROWS = 15
Item = TypeVar("Item", bound=Table | Raster)


def select(
    items: Sequence[Table | Raster], reading: Reading
) -> tuple[list[Table], Table | None, list[Raster]]:
    """The tables of counts with their geometry, or else the rasters."""
    items = [
        with_split_pairs(with_embedded_geometry(i)) if isinstance(i, Table) else i for i in items
    ]
    usable = _usable(items, reading)
    tables = [item for item in usable if isinstance(item, Table)]
    if reading.options.geometry is not None:
        maps = _named(tables, reading.options.geometry, "geometry")
    else:
        maps = _maps(tables)
    sources = [item for item in usable if item not in maps] or list(maps)
    sources = [item for item in sources if isinstance(item, Table) and item.track] or sources
    if len(sources) > 2 and not maps:  # A sheet of totals beside those of the times has no places.
        placed = [item for item in sources if isinstance(item, Raster) or has_place(item)]
        sources = placed if len(placed) > len(sources) / 2 else sources
    if len(sources) > 1:
        reading.offers["table"] = [item.name for item in sources]
    if reading.options.table is not None:
        sources = _named(usable, reading.options.table, "table")
    reading.found["table"] = sources[0].name if len(sources) == 1 else None
    rasters = [item for item in sources if isinstance(item, Raster)]
    if rasters and len(rasters) < len(sources):
        raise which_table([item.name for item in sources], "Some are rasters and some tables.")
    maps = [] if rasters else [table for table in maps if table not in sources]
    if len(maps) > 1:
        reading.offers["geometry"] = [table.name for table in maps]
        maps = _best_maps(sources[0], maps, reading)
    if len(maps) > 1:
        names = [table.name for table in maps]
        question = "Which one has the outlines of the cells?"
        raise Ambiguous(
            f"There are several maps: {listed(names)}.", question, one_of("geometry", names)
        )
    for item in [*sources, *maps]:
        for note in item.notes:
            reading.note(note)
    if unused := [item.name for item in items if item not in sources and item not in maps]:
        reading.note(f"Did not use {listed(unused)}.")
    return [item for item in sources if isinstance(item, Table)], next(iter(maps), None), rasters


def _best_maps(table: Table | Raster, maps: list[Table], reading: Reading) -> list[Table]:
    """The maps that have about as many of the table's ids as any has."""
    assert isinstance(table, Table)
    shared = []
    for outlines in maps:
        try:
            joins = join_candidates(table, outlines, reading)
        except InputError:  # It lacks the column that an option names.
            joins = []
        best = max(joins, key=lambda join: join.weight, default=None)
        shared.append(len(best.value.match(table).ids) if best else 0)
    return [one for one, ids in zip(maps, shared, strict=True) if ids >= max(shared) / 2]


def _usable(items: Sequence[Table | Raster], reading: Reading) -> list[Table | Raster]:
    """Without sheets of notes and the like, unless there is nothing else."""
    filled = [item for item in items if isinstance(item, Raster) or len(item.frame)]
    if not filled:
        names = listed(item.name for item in items) or "the files"
        raise InputError(f"There are no rows of data in {names}. Export the data again.")
    if len(filled) == 1:
        return filled
    usable = [item for item in filled if isinstance(item, Raster) or _holds_data(item)] or filled
    if all(isinstance(item, Table) and item.has_shapes for item in usable):
        # With nothing to join them to, layers of bare outlines are of no use.
        return [item for item in usable if isinstance(item, Table) and _has_numbers(item)] or usable
    return usable


def _has_numbers(table: Table) -> bool:
    return any(is_numeric(table, name) and not is_id(name) for name in table.columns[:100])


def _holds_data(table: Table) -> bool:
    if table.has_shapes:
        return True
    names = table.columns[:100]
    dated = (stamp_of(text) for name in names for text in table.sample(name, 1))
    return len(names) > 1 and (
        any(is_numeric(table, n) for n in names) or (len(table.frame) > _PROSE_ROWS and any(dated))
    )


def _maps(tables: list[Table]) -> list[Table]:
    """The tables that place the cells of others."""
    if len(tables) < 2:
        return []
    drawn = [table for table in tables if table.has_shapes]
    placed = drawn or [table for table in tables if has_place(table)]
    if len(placed) == len(tables):
        return []
    others = [table for table in tables if table not in placed]
    if drawn or (len(placed) == 1 and _shares_a_column(placed[0], others)):
        return placed
    return []


def _shares_a_column(places: Table, others: list[Table]) -> bool:
    """Whether a table with coordinates lists the ids that the others use."""
    names = [n for n in places.columns[:20] if places.variety(n) == len(places.frame)]
    listings = [set(places.distinct(name)[1]) for name in names if not says(name, COUNT)]
    samples = [others[0].sample(column) for column in others[0].columns[:20]]
    return any(2 * sum(t in ids for t in own) > len(own) for ids in listings for own in samples)


def _named(items: Sequence[Item], wanted: str, option: str) -> list[Item]:
    """The items with this name; or else with this pattern, word or part in theirs."""
    key = folded(wanted.replace("\\", "/"))
    tests = (
        lambda name: name == wanted,
        lambda name: key in (folded(name), folded(name.rpartition(":")[2])),
        lambda name: fnmatchcase(folded(name), key) or key.endswith("/" + folded(name)),
        lambda name: key in words(name),
        lambda name: key in folded(name),
    )
    for test in tests:
        if found := [item for item in items if test(item.name)]:
            return found
    names = listed((item.name for item in items), 12)
    raise InputError(f"`{option}` must name one of {names}, but got {wanted!r}.")
