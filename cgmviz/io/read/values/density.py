"""Values that are per unit of area, and so are not counts until they are multiplied by one."""

import re

from cgmviz.arrays import Floats
from cgmviz.io.read.options import Reading
from cgmviz.io.read.values import lexicon
from cgmviz.io.read.values.vocabulary import folded, says
from cgmviz.model import Space

_SQUARE_METRES = {"km2": 1e6, "ha": 1e4, "m2": 1.0, "mi2": 1609.344**2}
_SHOWN = {"km2": "km²", "ha": "hectare", "m2": "m²", "mi2": "square mile"}
_LENGTHS = {"km2": r"k(?:m|ilom\w+)", "m2": r"m(?:et(?:er|re)s?)?", "mi2": r"mi(?:les?)?"}
_PER = r"(?:/|\b(?:per|pro|je|par|au|por|pr|na|op|на)\b\.?) ?"
_POWER = r" ?(?:\^|\*\*)? ?[({]?"


def _pattern(unit: str) -> re.Pattern[str]:
    length = _LENGTHS.get(unit, r"h(?:a|e[ck]t[aá]re?a?s?)")
    area = rf"{length}{_POWER}2|(?:square|sq\.?|quadrat) ?{length}|{length} (?:carr|cuadr|quadr)\w+"
    area = {"ha": length, "km2": f"{area}|qkm|км2"}.get(unit, area)
    inverse = rf"\b{length}{_POWER}[-−]{1 if unit == 'ha' else 2}"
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
    as_they_are = {"Keep the values as they are": {"density": "no"}}
    if unit is None and (name := next((t for t in about if says(t, lexicon.DENSITY)), None)):
        reading.warn(
            f"{name[:80]!r} sounds like a density, but gives no unit, and was read as counts.",
            {f"Take it as per {_SHOWN[u]}": {"density": u} for u in ("km2", "ha")} | as_they_are,
        )
    if scaled := next((t for t in about if lexicon.MULTIPLES.search(folded(t))), None):
        reading.note(
            f"{scaled[:80]!r} seems to count in thousands or more. The values were kept as they "
            "are, so one stands for many; multiply them before using a noise model."
        )
    if unit in (None, "no"):
        return values
    cause = f"The values are per {_SHOWN[unit]}" + f" ({stated!r:.80})" * (given is None)
    if space.crs is None and not (metric or given):
        reading.warn(
            f"{cause}, but with no `crs` the areas are unknown, so they were read as counts.",
            {"Take the coordinates as metres": {"density": unit}} | as_they_are,
        )
        return values
    reading.note(f"{cause}, so each was multiplied by its cell's area to give a count.")
    return values * (space.areas / _SQUARE_METRES[unit])
