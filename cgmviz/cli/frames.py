"""The frames that `cgmviz interpolate` writes: their times, and solving for them."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

import click
import numpy as np

from cgmviz import parallel, progress
from cgmviz.arrays import Floats
from cgmviz.cli.stretch import Played
from cgmviz.io.export.frames import check_frame_count
from cgmviz.io.export.window import Window, parse_time
from cgmviz.methods.fitting import POOR_FIT
from cgmviz.methods.series import Reconstruction
from cgmviz.viz.span import frames_after


def frame_times(
    played: Played, steps: int | None, at: Sequence[str], fill_gaps: bool, window: Window
) -> list[Any]:
    """The times that the options ask for."""
    ways = {"--at": at, "--steps": steps, "--step": window.step, "--fill-gaps": fill_gaps}
    if len(given := [flag for flag, value in ways.items() if value]) > 1:
        raise click.UsageError(f"Give either {given[0]} or {given[1]}, but not both.")
    if at and window != Window():
        raise click.UsageError("Give either --at or --from and --to, but not both.")
    line, space = played.timeline, played.data.space
    if at:
        return sorted({parse_time(text, line) for text in at})
    if window.step is not None:
        return window.times(line)
    start, *_, end = window.times(line)
    parts = (
        [steps] * (len(line.times) - 1)
        if steps
        else frames_after(played.data.timeline, played.first, played.last, fill_gaps)
    )
    first, last = line.locate(start)[0], int(np.ceil(sum(line.locate(end))))
    # Listing the times would itself take long.
    check_frame_count(space, sum(parts[first + 1 : last - 1]))
    return window.among(line.divided(first, parts[first:last]), line)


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
