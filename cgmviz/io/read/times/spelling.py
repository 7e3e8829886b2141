"""The ways in which one date or time of day is written."""

import re
import unicodedata
from typing import NamedTuple

MONTHS = "january february march april may june july august september october november december"
_OTHER_MONTHS = {
    name: number
    for language in (
        "januar februar märz april mai juni juli august september oktober november dezember",
        "janvier février mars avril mai juin juillet août septembre octobre novembre décembre",
        "enero febrero marzo abril mayo junio julio agosto septiembre octubre noviembre diciembre",
        "janeiro fevereiro março abril maio junho julho agosto setembro outubro novembro dezembro",
        "gennaio febbraio marzo aprile maggio giugno luglio agosto settembre ottobre novembre "
        "dicembre",
        "januari februari maart april mei juni juli augustus september oktober november december",
        "januari februari mars april maj juni juli augusti september oktober november december",
        "januar februar marts april mai juni juli august september oktober november desember",
    )
    for number, name in enumerate(language.split(), 1)
}
# Their first three or four letters, where those fit one month only.
_SHORT_MONTHS = {
    start: number
    for name, number in _OTHER_MONTHS.items()
    for start in (name[:3], name[:4], name)
    if all(own == number for other, own in _OTHER_MONTHS.items() if other.startswith(start))
}
_WORD = re.compile(r"(?:(?<= )del? )?([^\W\d_]{3,})(?: del?(?= ))?")
_WEEKDAYS = "monday tuesday wednesday thursday friday saturday sunday"
ZONES = {"z": 0, "utc": 0, "gmt": 0, "wet": 0, "west": 1, "bst": 1, "cet": 1, "cest": 2, "eet": 2}
ZONES |= {"eest": 3, "jst": 9, "kst": 9, "est": -5, "edt": -4, "pst": -8, "pdt": -7}
ZONES |= {"cdt": -5, "mst": -7, "mdt": -6, "aest": 10, "aedt": 11, "nzst": 12, "nzdt": 13}


def _any_of(names: str) -> str:
    return "|".join(f"{name}|{name[:4]}|{name[:3]}" for name in names.split())


MONTH_NAME = f"(?<![a-z])(?:{_any_of(MONTHS)})(?![a-z])"
_WEEKDAY = re.compile(rf"({_any_of(_WEEKDAYS)})(?![a-z])[.,_ ]*")
_Y, _M, _D = r"(?P<y>[12]\d{3})", r"(?P<m>\d\d?)", r"(?P<d>\d\d?)(?:st|nd|rd|th)?"
_NAME, _GAP = rf"(?P<m>{MONTH_NAME})\.?", r"[-/._, ]*"
_DATES = [
    re.compile(pattern + r"(?![\d:])")
    for pattern in (
        rf"{_Y}[-/._ 年년] ?{_M}[-/._ 月월] ?{_D}[日일]?",
        rf"{_Y}(?P<m>[01]\d)(?P<d>[0-3]\d)",
        r"(?P<a>\d\d?)(?P<mark>[-/._]) ?(?P<b>\d\d?)(?P=mark) ?(?P<y>\d{4}|\d\d)",
        rf"{_D}{_GAP}{_NAME}{_GAP}(?P<y>\d{{4}}|\d\d)",
        rf"{_NAME}{_GAP}{_D}[-/._, ]+(?P<y>\d{{4}}|\d\d)",
        rf"{_Y}{_GAP}{_NAME}(?:{_GAP}{_D})?",
        rf"{_NAME}{_GAP}{_Y}",
        rf"{_NAME}-(?P<y>\d\d)$",
        rf"{_Y}(?:[-/_ 年년m]|-m) ?{_M}[月월]?$",
        rf"{_M}[-/_]{_Y}$",
        rf"{_Y}[-_ ]?q(?P<q>[1-4])$",
        rf"q(?P<q>[1-4])[-_/ ]?{_Y}$",
        rf"{_Y}[-_ ]?wk?\d\d?$",  # Only all the weeks together say on which days they start.
    )
]
_SIXTY = r"(?:[0-5]\d|(?<=:)\d(?!\d))"
_CLOCK = re.compile(
    rf"(?P<h>\d{{1,3}}?)(?:[:.h時시_-]? ?(?P<m>{_SIXTY})[分분]?"
    rf"(?:[:._-]?(?P<s>{_SIXTY}(?:[.,]\d+)?)秒?)?)?"
    r" ?(?:h|時台?|시|uhr)? ?(?:(?P<half>[ap])\.?m\.?)?"
)
_ZONE = re.compile(
    rf" ?(?:(?:utc|gmt)?(?P<sign>[+-])(?P<h>\d\d?):?(?P<m>\d\d)?|(?P<name>{'|'.join(ZONES)}))$"
)
_RANGE = re.compile(r" ?(?:-|–|~|〜|to) ?")


class Stamp(NamedTuple):
    """A date as written, so its year may have two digits.

    With an `unsure_mark` between them, month and day may be exchanged.
    """

    year: int
    month: int
    day: int
    hours: float
    offset: float | None
    unsure_mark: str | None


def _plain(text: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", text).lower().split())


def _position(name: str, names: str) -> int:
    return [full[:3] for full in names.split()].index(name[:3])


def in_english(text: str) -> str:
    """A plain form of `text` with English months. Alone, a word such as "out" need not be one.

    >>> in_english("1 de Enero de 2019"), in_english("déc. 2023")
    ('1 january 2019', 'december. 2023')
    """

    def english(word: re.Match[str]) -> str:
        number = _SHORT_MONTHS.get(word[1])
        return MONTHS.split()[number - 1] if number else word[0]

    return _WORD.sub(english, _plain(text))


def month_of(text: str) -> int | None:
    """The number of a month that is given by name alone."""
    text = _plain(text).rstrip(".")
    if text in _OTHER_MONTHS:
        return _OTHER_MONTHS[text]
    return _position(text, MONTHS) + 1 if re.fullmatch(MONTH_NAME, text) else None


def weekday_of(text: str) -> int | None:
    """The number of a weekday that is given by name alone, with Monday as 1."""
    match = _WEEKDAY.fullmatch(_plain(text))
    return _position(match[1], _WEEKDAYS) + 1 if match else None


def half_of(text: str) -> int | None:
    """The hour at which "AM" or "PM" starts."""
    return {"am": 0, "pm": 12}.get(_plain(text).replace(".", ""))


def hours_of(text: str) -> float | None:
    """A time of day, or the start of a range, in hours. A weekday adds its days since Monday.

    >>> hours_of("7:30 PM"), hours_of("07-08"), hours_of("Tue 6h"), hours_of("soon")
    (19.5, 7.0, 30.0, None)
    """
    text, days = _plain(text), 0
    if weekday := _WEEKDAY.match(text):
        text, days = text[weekday.end() :], _position(weekday[1], _WEEKDAYS)
    ends = [_clock(part) for part in _RANGE.split(text)]
    if len(ends) > 2 or ends[0] is None or ends[-1] is None or (len(ends) == 2 and ends[-1] > 24):
        return None
    start, end = ends[0], ends[-1]
    if re.fullmatch(r"[^ap]*(?:-|–|to)[^ap]*[ap]\.?m\.?", text):  # 1-2 pm, but also 11-1 pm.
        start = min(start % 12, start % 12 + 12, key=lambda hour: (end - hour) % 24)
    return 24 * days + start


def _clock(text: str) -> float | None:
    match = _CLOCK.fullmatch(text)
    if not match or (match["half"] and int(match["h"]) > 12):
        return None
    hours = int(match["h"]) % 12 + 12 * (match["half"] == "p") if match["half"] else int(match["h"])
    return hours + int(match["m"] or 0) / 60 + float((match["s"] or "0").replace(",", ".")) / 3600


def stamp_of(text: str) -> Stamp | None:
    """A date with any time of day and offset, or None if `text` is something else.

    >>> stamp_of("Mon, 4 Mar 2019 7:30 pm +02:00")
    Stamp(year=2019, month=3, day=4, hours=19.5, offset=2.0, unsure_mark=None)
    """
    text = in_english(text)
    if weekday := _WEEKDAY.match(text):
        text = text[weekday.end() :]
    match = next((found for pattern in _DATES if (found := pattern.match(text))), None)
    if match is None:
        return None
    hours, offset = _time_of_day(re.sub(r"^[ ,._t-]*(at |klo |h)?", "", text[match.end() :]))
    parts = match.groupdict()
    year, name = int(parts["y"]), parts.get("m", "1")
    if hours is None or hours > 24:
        return None
    if "a" in parts:
        return Stamp(year, int(parts["a"]), int(parts["b"]), hours, offset, parts["mark"])
    month = 3 * int(parts["q"]) - 2 if "q" in parts else month_of(name) or int(name)
    return Stamp(year, month, int(parts.get("d") or 1), hours, offset, None) if month < 13 else None


def _time_of_day(text: str) -> tuple[float | None, float | None]:
    """The hours, and the offset from UTC if there is one."""
    zone = _ZONE.search(text)
    # In "07-30" and "07-30-00", from a file's name, the hyphen does not start an offset.
    if zone is None or (zone["sign"] == "-" and ":" not in text and not zone["m"]):
        return (_clock(text) if text else 0.0), None
    if zone["name"]:
        offset = float(ZONES[zone["name"]])
    else:
        offset = (int(zone["h"]) + int(zone["m"] or 0) / 60) * (-1 if zone["sign"] == "-" else 1)
    text = text[: zone.start()]
    return (_clock(text) if text else 0.0), offset
