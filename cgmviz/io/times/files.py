"""The times of a series that comes as one file, or one sheet, per time."""

from cgmviz.io.options import Ambiguous, Reading, listed
from cgmviz.io.times.names import given_times, times_in_file_names
from cgmviz.io.times.parsing import Times


def file_times(names: list[str], reading: Reading, needed: bool = True) -> Times | None:
    """A time for each file. If they are `needed` and the names have none, the user is asked."""
    if needed:
        reading.offers["times"] = names
    if reading.options.times is not None:
        return given_times(reading.options.times, len(names), "file", reading)
    times = times_in_file_names(names, reading)
    if times is None and needed and len(names) > 1:
        raise which_table(names, "Their names hold no times.", in_series=True)
    return times


def which_table(names: list[str], fact: str, in_series: bool = False) -> Ambiguous:
    series = {"Use all as times 0, 1, … in this order": {"times": list(range(len(names)))}}
    return Ambiguous(
        f"There are {len(names):,} sets of counts: {listed(names, 4)}. {fact}",
        "Which one should be read?",
        "table",
        names,
        series if in_series else None,
    )
