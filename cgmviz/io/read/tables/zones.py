"""A time zone that stands in a column of its own: as a name, an abbreviation or an offset."""

import re

import numpy as np
import pandas as pd

from cgmviz.arrays import Ints
from cgmviz.errors import InputError
from cgmviz.io.read.content import Table
from cgmviz.io.read.options import Reading
from cgmviz.io.read.questions import Ambiguous, one_of
from cgmviz.io.read.times.parsing import Times, in_zones
from cgmviz.io.read.times.spelling import ZONES
from cgmviz.io.read.values.vocabulary import informative, words
from cgmviz.model.timeline import are_whole_days
from cgmviz.text import listed

_HEADER = re.compile(
    r"time.?zone|(?<![a-z])tz(.?(id|name|abbr.*))?$|(utc|gmt|tz|zone).?offset|offset.*(utc|gmt)",
    re.IGNORECASE,
)
_NAME = re.compile(
    r"(Africa|America|Antarctica|Asia|Atlantic|Australia|Europe|Indian|Pacific|US|Canada|Etc)"
    r"(/[\w+-]+){1,2}"
)
_OFFSET = re.compile(r"(?:UTC|GMT)? ?([+-]?)(0?\d|1[0-4])(?::?(00|30|45)|(\.5|\.75))?")


def zone_column(table: Table, time: list[str]) -> str | None:
    """The column of time zones. Of several, it is the first after the time."""
    names = table.columns[:200]
    start = names.index(time[0]) if time and time[0] in names else 0
    for name in names[start:] + names[:start]:
        labels = set(informative(table.sample(name)))
        named = _HEADER.search(name) and (name not in time or all(map(_zone_of, labels)))
        if labels and (named or _are_plainly_zones(labels)):
            return name
    return None


def _are_plainly_zones(labels: set[str]) -> bool:
    """Whether these are zones under any header. "-7" is not, and a lone "EST" may be Estonia."""
    marked = r"[+-]\d\d:\d\d|.*/.*" + "|[A-Z]{3}.*" * (len(labels) > 1)
    return all(re.fullmatch(marked, label) and _zone_of(label, central=True) for label in labels)


def _zone_of(label: str, central: bool = False) -> str | None:
    """The zone as pandas takes it. CST is China's too, unless it is known to be `central`.

    >>> [_zone_of(label) for label in ("Asia/Tokyo", "MDT", "UTC+5:30", "-7", "IST")]
    ['Asia/Tokyo', '-06:00', '+05:30', '-07:00', None]
    """
    if _NAME.fullmatch(label):
        return label
    hours: float | None = -6 if central and label == "CST" else ZONES.get(label.lower())
    if match := _OFFSET.fullmatch(label.replace("−", "-")):
        hours = int(match[2]) + int(match[3] or 0) / 60 + float(match[4] or 0)
        hours *= -1 if match[1] == "-" else 1
    if hours is None:
        return None
    return "{}{:02}:{:02}".format("-" if hours < 0 else "+", *divmod(round(abs(hours) * 60), 60))


def in_own_zones(
    times: Times,
    rows: Ints,
    column: str,
    table: Table,
    time: list[str],
    sites: Ints,
    reading: Reading,
) -> Times:
    """The times of these `rows`, each in the zone that its row has in `column`."""
    codes, labels = table.distinct(column)
    several = len(informative(labels)) > 1
    of_places = several and table.determines(sites, column)
    if times.unit == "hour" and several and not of_places:
        raise InputError(f"Times in several zones ({column!r}) need a date. Add it to each time.")
    dates, others = times.values, [name for name in time if name != column]
    in_utc = any(words(name) & {"utc", "gmt"} for name in others)
    if times.unit != "date" or dates.tz is not None or in_utc or are_whole_days(dates):
        return times
    # A place's zone may only describe it, beside times that are all on one clock.
    if of_places and column not in time:
        if reading.options.timezone is not None:
            return times
        ways = one_of("time", {"Each place's own": [*time, column]}) | one_of("timezone", ["UTC"])
        cause = f"{column!r} puts the places in several time zones."
        raise Ambiguous(cause, "Which clock are the times on?", ways)
    central = not {"CDT", "EST", "EDT", "MST", "PST"}.isdisjoint(labels)
    given = labels if several else informative(labels) * len(labels)
    zones = pd.Series([_zone_of(label, central) for label in given]).take(codes[rows])
    if zones.hasnans and several:
        row = int(rows[np.argmax(zones.isna())])
        raise InputError(
            f"{column!r} must hold time zones, but {table.line(row)} has "
            f"{labels[codes[row]][:40]!r}. Write names such as Europe/Helsinki, or offsets such "
            "as +02:00."
        )
    if zones.hasnans:
        return times  # On one clock, whichever it is, the times are right as they stand.
    shown = reading.options.timezone or zones.iloc[0]
    reading.note(
        f"Read the times as local to {listed(informative(labels))} ({column!r}). They are shown "
        f"in {shown}, which `timezone` changes."
    )
    return Times(in_zones(dates, zones.reset_index(drop=True), reading), "date")
