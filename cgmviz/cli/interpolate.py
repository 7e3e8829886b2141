"""`cgmviz interpolate`: write the counts between snapshots to a file."""

import re
import shutil
import sys
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import click
import numpy as np

from cgmviz import progress
from cgmviz.arrays import Floats
from cgmviz.cli.progress_bar import progress_bar
from cgmviz.cli.source import (
    METHOD,
    Source,
    data_options,
    methods_help,
    span_limits,
    span_options,
)
from cgmviz.errors import InputError
from cgmviz.io.export import FRAME_FORMATS, check_frames, write_flows, write_frames
from cgmviz.methods.base import Method
from cgmviz.methods.interpolation import reconstruct
from cgmviz.methods.series import Reconstruction
from cgmviz.model import Snapshots, Timeline
from cgmviz.viz.labels import method_label
from cgmviz.viz.span import last_frame

_STANDARD_OUTPUT = Path("-")


@click.command(epilog=methods_help())
@data_options
@span_options
@click.option("--method", "-m", type=METHOD, default="ctmc", show_default=True, help="See below.")
@click.option(
    "--steps",
    type=click.IntRange(1, 10_000),
    metavar="N",
    help="Frames from each snapshot to the next.  [default: as many as the app plays]",
)
@click.option(
    "--at",
    multiple=True,
    metavar="TIME",
    help="Write this time alone: a number, a time such as 08:30, or an ISO date. Can be repeated.",
)
@click.option(
    "--out",
    "-o",
    type=click.Path(dir_okay=False, allow_dash=True, path_type=Path),
    default="frames.csv",
    show_default=True,
    help=f"The extension picks the format: {', '.join(FRAME_FORMATS)}. With -, CSV is printed.",
)
@click.option(
    "--flows",
    type=click.Path(dir_okay=False, path_type=Path),
    help="Also write the largest flows of each interval to this origin-destination CSV.",
)
def interpolate(
    source: Source,
    pair: tuple[int, int] | None,
    every: int | None,
    method: Method,
    steps: int | None,
    at: tuple[str, ...],
    out: Path,
    flows: Path | None,
) -> None:
    """Write the counts between snapshots to a file.

    \b
    cgmviz interpolate counts.csv cells.geojson --steps 4 --out frames.gpkg
    cgmviz interpolate --sample city --method gravity --at 08:30 --out -
    """
    data = source.data
    first, last, step = span_limits(data, pair, every)
    times = _frame_times(data.timeline, first, last, steps, at)
    if flows is not None:
        source.protect(flows)
        if flows.resolve() == out.resolve():
            raise click.UsageError("--flows and --out must name different files.")
    with _output(out) as path:
        source.protect(path)
        check_frames(path, data.space, len(times))
        series = reconstruct(data.select(slice(first % step, None, step)), method)
        with progress_bar("Solving"):
            run = _solve(series, times, last // step - 1, keep=flows is not None)
        if flows is not None:
            with progress_bar("Finding flows"):
                write_flows(flows, series, run.intervals)
        frames = Snapshots(
            np.concatenate(run.frames),
            times,
            data.space,
            time_unit=data.timeline.unit,
            unit=data.unit,
        )
        with progress_bar("Writing"):
            write_frames(path, frames, method, source.credit)
    for note in (*data.notes, *series.notes, *_without_repeats(run.notes)):
        click.echo(f"Note: {note}", err=True)
    click.echo(
        f"Wrote {len(times):,} frame{'s' * (len(times) > 1)} of {data.space.size:,} cells to "
        f"{'standard output' if out == _STANDARD_OUTPUT else out}"
        f"{f', and flows to {flows}' if flows else ''}. "
        f"{method_label(method)}, largest residual {run.residual:.1e}.",
        err=True,
    )


def _frame_times(
    line: Timeline, first: int, last: int, steps: int | None, at: Sequence[str]
) -> list[Any]:
    if not at:
        steps = steps or last_frame(last - first) // (last - first)
        inner = [line.time_at(k, s / steps) for k in range(first, last) for s in range(steps)]
        return [*inner, line.times[last]]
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


@contextmanager
def _output(out: Path) -> Iterator[Path]:
    """The file to write. For `-` it is a temporary one, which is printed at the end."""
    if out != _STANDARD_OUTPUT:
        yield out
        return
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "frames.csv")
        yield path
        with path.open("rb") as content:
            shutil.copyfileobj(content, sys.stdout.buffer)
        sys.stdout.buffer.flush()


@dataclass
class _Run:
    frames: list[Floats] = field(default_factory=list)
    intervals: list[int] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    residual: float = 0.0


def _solve(series: Reconstruction, times: Sequence[Any], final: int, keep: bool) -> _Run:
    """Solve intervals up to `final` in turn. Unless `keep` is set, only one is held in memory."""
    ts_of: dict[int, list[float]] = {}
    for index, t in map(series.data.timeline.locate, times):
        # The last snapshot of a pair also starts the next interval, which is not asked for.
        ts_of.setdefault(min(index, final), []).append(t if index <= final else 1.0)
    run = _Run(intervals=list(ts_of))
    for done, (index, ts) in enumerate(ts_of.items()):
        with progress.part(done, len(ts_of)):
            result = series.interval(index)
            run.frames.append(result.frames(ts))
        run.notes += result.notes
        run.residual = max(run.residual, result.residual)
        if not keep:
            series.release()
    return run


def _without_repeats(notes: Sequence[str]) -> Iterator[str]:
    """One note of each kind: those that differ only in their numbers are counted."""
    kinds: dict[str, list[str]] = {}
    for note in dict.fromkeys(notes):
        kinds.setdefault(re.sub(r"\d[\d,.e+-]*", "", note), []).append(note)
    for first, *others in kinds.values():
        yield f"{first} ({len(others):,} more like this.)" if others else first
