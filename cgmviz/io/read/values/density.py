"""Values that are per unit of area or in thousands, and so are not yet counts."""

import re

from cgmviz.arrays import Floats
from cgmviz.io.read.options import AREAS, Reading
from cgmviz.io.read.questions import Ambiguous, one_of
from cgmviz.io.read.values import lexicon
from cgmviz.io.read.values.vocabulary import folded, says
from cgmviz.model import Space

_SQUARE_METRES = {"km2": 1e6, "ha": 1e4, "m2": 1.0, "mi2": 1609.344**2, "acre": 4046.8564224}
_NAMES = {"km2": r"k(?:m|ilom\w+)", "m2": r"m(?:et(?:er|re)s?)?", "mi2": r"mi(?:les?)?"}
_NAMES |= {"ha": r"h(?:a|e[ck]t[aá]re?a?s?)", "acre": "acres?"}
_PER = r"(?:/|\b(?:per|pro|je|par|au|por|pr|na|op|на)\b\.?) ?"
_POWER = r" ?(?:\^|\*\*)? ?[({]?"


def _pattern(unit: str) -> re.Pattern[str]:
    length = _NAMES[unit]
    area = rf"{length}{_POWER}2|(?:square|sq\.?|quadrat) ?{length}|{length} (?:carr|cuadr|quadr)\w+"
    area = {"ha": length, "acre": length, "km2": f"{area}|qkm|км2"}.get(unit, area)
    inverse = rf"\b{length}{_POWER}[-−]{1 if area == length else 2}"
    # In "pop_km2" the name has lost its slash.
    named = r"^(?:pop\w*|people|persons|hab\w*|inh\w*|ew|einw\w*|inw\w*|.*dens\w*)\W+"
    return re.compile(rf"(?:{_PER}|{named})(?:{area})(?![a-z\d])|{inverse}(?!\d)")


_PATTERNS = {unit: _pattern(unit) for unit in _SQUARE_METRES}


def unit_of_area(text: str) -> str | None:
    """The area that values with this name or unit are per.

    >>> [unit_of_area(text) for text in ("persons km-2", "Einwohner je ha", "area_km2")]
    ['km2', 'ha', None]
    """
    return next((unit for unit, known in _PATTERNS.items() if known.search(folded(text))), None)


def as_counts(
    values: Floats, space: Space, about: tuple[str, ...], metric: bool, reading: Reading
) -> Floats:
    """(T, n) values as counts. `about` is what the file says of them, the surest first.

    With `metric`, coordinates that have no CRS are known to be metres.
    """
    given = reading.options.density
    stated = next((text for text in about if unit_of_area(text)), None)
    unit = given or (unit_of_area(stated) if stated else None)
    reading.found["density"] = unit or "no"
    as_they_are = {"They are counts": "no"}
    vague = (t for t in about if says(t, lexicon.DENSITY) or re.search(f"{_PER}km$", folded(t)))
    if unit is None and (name := next(vague, None)):
        ways = {f"Per {shown}": area for area, shown in AREAS.items()} | as_they_are
        cause = f"{name[:80]!r} sounds like a density, but gives no unit of area."
        raise Ambiguous(cause, "What area are the values per?", one_of("density", ways))
    if unit in (None, "no"):
        return values
    cause = f"The values are per {AREAS[unit]}" + f" ({stated!r:.80})" * (given is None)
    if space.crs is None and not (metric or given):
        cause = f"{cause}, but with no `crs` the cells' areas are unknown."
        ways = {"Yes": unit, "No: keep the values as they are": "no"}
        raise Ambiguous(cause, "Are the coordinates metres?", one_of("density", ways))
    reading.note(f"{cause}, so each was multiplied by its cell's area to give a count.")
    return values * (space.areas / _SQUARE_METRES[unit])


def multiple_in(text: str) -> re.Match[str] | None:
    """The words that say that values are in thousands or the like."""
    return next((one for one in lexicon.MULTIPLES.finditer(folded(text)) if one.lastgroup), None)


def in_ones(values: Floats, about: tuple[str, ...], reading: Reading) -> Floats:
    stated, told = next(filter(None, map(multiple_in, about)), None), reading.options.multiplier
    vague = next((text for text in about if lexicon.SOME_MULTIPLE.search(folded(text))), None)
    if vague and not (told or stated or unit_of_area(vague)) and (values % 1 > 0).any():
        ways = {"Ones": 1, "Thousands": 1e3, "Millions": 1e6}
        cause = f"{vague[:80]!r} may name a multiple, and the values are not whole numbers."
        raise Ambiguous(cause, "What are the values in?", one_of("multiplier", ways))
    factor = told or (10 ** int(str(stated.lastgroup)[1:]) if stated else 1)
    reading.found["multiplier"] = factor
    if factor != 1:
        why = "as told" if told or not stated else f"for {stated.string[:80]!r}"
        reading.note(f"Multiplied the values by {factor:,.12g}, {why}. `multiplier` changes that.")
    return values if factor == 1 else values * factor
