"""What the names of columns, and marks in them, usually mean."""

import re
import unicodedata
from functools import lru_cache

from cgmviz.io.read.options import visible
from cgmviz.io.read.values import lexicon

_MARK = re.compile(r"[^\w]*|[<≤]=? ?\d+|\[\w\]|no data|#[a-z/0]+[!?]")
# Statistical offices write dots or a colon for "not available", a dash for "none" and a star or
# a bound for "too few to publish".
_SMALL = re.compile(r"[-–—−]|\*+|[<≤]=? ?\d+|\[[cs]\]")
_CALENDAR = ("year", "quarter", "month", "week", "weekday", "day", "hour", "minute", "second")
# A unit inside one word, as in "epiweek" and "veckonummer".
_COMPOUND = re.compile(
    "^(?:epi|iso|mmwr|kalender|year|yr)?({})[nos]?(?:numm?ero?|number|num|nr|no)?$".format(
        "|".join([*lexicon.TIME_UNITS["week"], "month", "monat", "maand", "månad"])
    )
)
_MINUTES = tuple(lexicon.TIME_UNITS["minute"])


def folded(text: str) -> str:
    """`text` without differences of letter case, width and spacing."""
    plain = unicodedata.normalize("NFKC", visible(text))
    return " ".join(plain.casefold().replace("_", " ").split())


@lru_cache(maxsize=4096)
def words(name: str) -> frozenset[str]:
    """The words of a name, however they are joined.

    >>> sorted(words("BaseDateTime (UTC)")), sorted(words("PULocationID"))
    (['base', 'date', 'time', 'utc'], ['id', 'location', 'pu'])
    """
    if re.fullmatch(r"column \d+", name):  # It had no header, and so says nothing.
        return frozenset()
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z]{2})(?=[A-Z][a-z]{2})", " ", name)
    return frozenset(re.findall(r"[^\W_]+", folded(spaced)))


def says(name: str, vocabulary: frozenset[str]) -> bool:
    """Whether a name has one of these words."""
    return bool(words(name) & vocabulary) or folded(name) in vocabulary


def names_a_count(name: str) -> bool:
    """Whether a name leaves no doubt: "count" and "resident_population", but not "pop_change"."""
    own, count = words(name), lexicon.COUNT
    sure = own <= count | lexicon.OTHER_COUNT or bool(own & (count - lexicon.VAGUE))
    return (
        sure
        and bool(own & count)
        and not own & (lexicon.RATIOS | lexicon.DENSITY | lexicon.MEASURE)
    )


def what_is_counted(*names: str) -> str | None:
    """The word for what is counted, if one of these names gives it.

    >>> what_is_counted("Einwohner_2020"), what_is_counted("n_trips"), what_is_counted("value")
    ('people', 'trips', None)
    """
    for name in names:
        own = words(name) - lexicon.VAGUE
        plural = {f"{word}s" for word in own if len(own) == 1}  # As in "bird_count".
        if len(things := (own | plural) & lexicon.THINGS) == 1:
            return next(iter(things))
        if lexicon.PEOPLE.search(folded(name)):
            return "people"
    return None


def is_id(name: str) -> bool:
    return says(name, lexicon.ID) or bool(lexicon.ID_ENDING.search(folded(name)))


def is_year(text: str) -> bool:
    return bool(re.fullmatch(r"(?:1[89]|20)\d\d|2100", text))


@lru_cache(maxsize=4096)
def time_unit(name: str, strict: bool = True) -> str | None:
    """The unit of time that a name speaks of, "" for plain time, or None.

    When `strict`, the name may speak of nothing else: "day type" and "travel time" are not times.
    Of several units the finest is what counts.

    >>> [time_unit(name) for name in ("HourDay", "year_week", "dia_semana", "time of day")]
    ['hour', 'week', 'weekday', 'hour']
    """
    own = {_COMPOUND.sub(r"\1", word) for word in words(name) - lexicon.TIME_FILLERS}
    units = [unit for unit, known in lexicon.TIME_UNITS.items() if own & known]
    if not units or (strict and own.difference(*lexicon.TIME_UNITS.values())):
        return None
    if units == ["week", "day"]:
        return "weekday"
    if units == ["day", ""] or ("hour" in units and not folded(name).startswith(_MINUTES)):
        return "hour"  # Under "hour_minute", 0730 is a time on the clock.
    return next((unit for unit in reversed(units) if unit in _CALENDAR), units[0])


def is_total(text: str) -> bool:
    return bool(lexicon.TOTAL.fullmatch(folded(text).strip(":*. ")))


def is_missing(text: str) -> bool:
    """Whether `text` is blank, or a mark for a value that is unknown or suppressed."""
    text = folded(text)
    return text in lexicon.UNKNOWN or text in lexicon.SUPPRESSED or bool(_MARK.fullmatch(text))


def is_suppressed(text: str) -> bool:
    """Whether a mark stands for a count that is small or nil, rather than unknown."""
    text = folded(text)
    return text in lexicon.SUPPRESSED or bool(_SMALL.fullmatch(text))


def informative(texts: list[str]) -> list[str]:
    """`texts` without blanks, marks and the labels of totals."""
    return [t for t in texts if t[:1].isdigit() or not (is_missing(t) or is_total(t))]
