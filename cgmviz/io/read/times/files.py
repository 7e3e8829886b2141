"""The times of a series that comes as one file, or one sheet, per time."""

import numpy as np

from cgmviz.io.read.content import as_text
from cgmviz.io.read.options import Reading
from cgmviz.io.read.questions import Ambiguous, one_of
from cgmviz.io.read.times.names import given_times, times_in_file_names
from cgmviz.io.read.times.parsing import Times
from cgmviz.text import listed


def file_times(names: list[str], reading: Reading, needed: bool = True) -> Times | None:
    """A time for each file. If they are `needed` and the names have none, the user is asked."""
    if needed:
        reading.offers["times"] = names
    if reading.options.times is not None:
        return given_times(reading.options.times, len(names), "file", reading)
    times = times_in_file_names(names, reading)
    if times is None and needed and len(names) > 1:
        raise which_table(names, "Their names hold no times.", in_series=True)
    if times is not None and needed and len(names) > 1:
        if times.unit == "" and (np.diff(np.sort(times.values)) != 1).any():
            raise _bare_numbers(names, times)
        ends = (times.values.argmin(), times.values.argmax())
        labels = [f"{as_text(times.values[end])} for {names[end]!r}" for end in ends]
        reading.note(f"Took the times from the names: {labels[0]}, up to {labels[1]}.")
    return times


def _bare_numbers(names: list[str], times: Times) -> Ambiguous:
    """Numbers that do not count up could as well be ages, tiles or resolutions."""
    numbers = [int(number) if number % 1 == 0 else number for number in times.values.tolist()]
    return Ambiguous(
        f"The names {listed(names, 4)} differ in a number, but do not say that it is a time.",
        "Is it?",
        one_of("times", {f"Yes: {listed(numbers)}": numbers})
        | {f"Read only {name}": {"table": name} for name in names[:4]},
    )


def which_table(names: list[str], fact: str, in_series: bool = False) -> Ambiguous:
    series = {"Use all as times 0, 1, … in this order": {"times": list(range(len(names)))}}
    return Ambiguous(
        f"There are {len(names):,} sets of counts: {listed(names, 4)}. {fact}",
        "Which one should be read?",
        one_of("table", names) | (series if in_series else {}),
    )
