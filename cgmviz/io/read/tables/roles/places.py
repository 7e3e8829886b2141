"""Candidates for the place."""

import numpy as np

from cgmviz.errors import InputError
from cgmviz.io.read.content import Table
from cgmviz.io.read.crs import position_label
from cgmviz.io.read.options import Options, Reading
from cgmviz.io.read.tables.places import locators
from cgmviz.io.read.tables.places.joins import Join
from cgmviz.io.read.tables.places.locators import Codes, Coordinates, Locator
from cgmviz.io.read.tables.roles import matching
from cgmviz.io.read.tables.roles.evidence import Candidate
from cgmviz.io.read.values.numbers import numbers
from cgmviz.model.earth import LON_LAT
from cgmviz.text import listed

# A table's own places weigh as much as a join that finds two thirds of its ids.
_OWN = 6.0
UNNAMED = 1.0
"""The weight of coordinates that only their values suggest."""


def place_candidates(
    table: Table, outlines: Table | None, reading: Reading
) -> list[Candidate[Locator]]:
    options = reading.options
    named = options.x is not None or options.y is not None
    own = [_candidate(one, _OWN) for one in locators.own_locators(table, options)]
    if outlines is not None and not (named and outlines.has_shapes):
        reading.offers["join"] = outlines.columns
        joins = matching.join_candidates(table, outlines, reading)
        if joins and (not own or options.cell or max(one.weight for one in joins) > _OWN):
            return [Candidate(one.value, one.weight, one.label, one.keywords) for one in joins]
    own = own or [_unnamed(table, one) for one in locators.unnamed_coordinates(table)]
    if own:
        return own
    if outlines is not None:
        raise matching.no_match(table, outlines, reading)
    raise InputError(
        f"{table.name!r} does not say where its cells are: it has no decimal coordinates or grid "
        f"codes among {listed(table.columns, 8)}. Add a geometry file with the same ids, or write "
        "the coordinates like -4.35 and name them with `x` and `y`."
    )


def _candidate(locator: Locator, weight: float) -> Candidate[Locator]:
    options = "xy" if isinstance(locator, Coordinates) else ["cell"]
    keywords = dict(zip(options, locator.columns, strict=False))
    return Candidate(locator, weight, " and ".join(locator.columns), keywords)


def _unnamed(table: Table, pair: Coordinates) -> Candidate[Locator]:
    few = table.rows(np.arange(0, len(table.frame), max(1, len(table.frame) // 200)))
    middle = np.nanmedian(numbers(few, list(pair.columns), Reading(), grouped=False), axis=0)
    label = f"Latitude in {pair.columns[1]}: around {position_label(*middle)}"
    keywords = dict(zip("xy", pair.columns, strict=True)) | {"crs": LON_LAT}
    return Candidate(pair, UNNAMED, label, keywords)


def other_end(table: Table, locator: Locator, reading: Reading) -> tuple[str, ...]:
    """The columns of each row's second place, if it has two, as a trip does."""
    if isinstance(locator, Join):
        return matching.other_end(table, locator, reading)
    others: list[Codes] | list[Coordinates] = []
    if isinstance(locator, Codes):
        others = locators.coded_columns(table, table.columns[:100])
        others = [one for one in others if one.system is locator.system and locator in others]
    elif isinstance(locator, Coordinates):
        others = locators.named_coordinates(table, Options())
        others = [one for one in others if locator in others]
    return next((one.columns for one in others if not set(one.columns) & set(locator.columns)), ())
