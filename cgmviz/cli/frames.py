"""The frames that `cgmviz interpolate` writes: their times, and solving for them."""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

import click

from cgmviz import parallel, progress
from cgmviz.arrays import Floats
from cgmviz.errors import InputError
from cgmviz.methods.fitting import POOR_FIT
from cgmviz.methods.series import Reconstruction
from cgmviz.model import Timeline
from cgmviz.viz.span import frames_after


def frame_times(
    line: Timeline, first: int, last: int, steps: int | None, at: Sequence[str], fill_gaps: bool
) -> list[Any]:
    """The times that --steps or --at ask for, from snapshot `first` to `last`."""
    if fill_gaps and (steps or at):
        raise click.UsageError("--fill-gaps chooses the times itself. Leave out --steps and --at.")
    if not at:
        counts = [steps] * (last - first) if steps else frames_after(line, first, last, fill_gaps)
        return line.divided(first, counts)
    if steps is not None:
        raise click.UsageError("Give either --at or --steps, but not both.")
    stretch = Timeline(line.times[first : last + 1], line.unit)
    return sorted({_parse_time(text, stretch) for text in at})


def _parse_time(text: str, line: Timeline) -> Any:
    time: Any = text
    if line.unit == "hour" and (clock := re.fullmatch(r"(\d+):([0-5]\d)", text)):
        time = int(clock[1]) + int(clock[2]) / 60
    elif not line.dated:
        with suppress(ValueError):
            time = float(text)
    elif not re.match(r"\d{4}-?\d\d", text):
        # pandas would take a bare 08:30 for today's, and guess at 01/02/2020.
        raise InputError(f"--at must be an ISO date such as {line.labels[0]}, but got {text!r}.")
    interval, t = line.locate(time)
    return line.time_at(interval, t) if line.dated else time


@dataclass
class Solved:
    """The `frames` of each of the `intervals`, and the largest `residual` among those."""

    frames: list[Floats] = field(default_factory=list)
    intervals: list[int] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    residual: float = 0.0


def solve(series: Reconstruction, times: Sequence[Any], final: int, keep: bool) -> Solved:
    """Solve intervals up to `final`. Unless `keep` is set, only one a core is held in memory."""
    ts_of: dict[int, list[float]] = {}
    for index, t in map(series.data.timeline.locate, times):
        # The last snapshot of a pair also starts the next interval, which is not asked for.
        ts_of.setdefault(min(index, final), []).append(t if index <= final else 1.0)

    def one(index: int) -> Solved:
        result = series.interval(index)
        return Solved([result.frames(ts_of[index])], [index], list(result.notes), result.residual)

    whole, size = Solved(intervals=list(ts_of)), parallel.cores()
    batches = [whole.intervals[start : start + size] for start in range(0, len(ts_of), size)]
    for done, batch in enumerate(batches):
        with progress.part(done, len(batches)):
            for part in parallel.map_tasks(one, batch):
                whole.frames += part.frames
                whole.notes += part.notes
                whole.residual = max(whole.residual, part.residual)
        if not keep:
            series.release()
    # The series tells of the worst fit, and says when it was.
    said = [
        note for note in whole.notes if note not in series.notes and not note.startswith(POOR_FIT)
    ]
    whole.notes = [*series.notes, *_without_repeats(said)]
    return whole


def _without_repeats(notes: Sequence[str]) -> Iterator[str]:
    """One note of each kind: those that differ only in their numbers are counted."""
    kinds: dict[str, list[str]] = {}
    for note in dict.fromkeys(notes):
        kinds.setdefault(re.sub(r"\d[\d,.e+-]*", "", note), []).append(note)
    for first, *others in kinds.values():
        yield f"{first} ({len(others):,} more like this.)" if others else first
