"""`cgmviz interpolate`: write the counts between snapshots to a file."""

import shutil
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import click
import numpy as np

from cgmviz.cli.frames import frame_times, solve
from cgmviz.cli.progress_bar import progress_bar
from cgmviz.cli.source import (
    METHOD,
    CommandData,
    data_options,
    default_output,
    methods_help,
    span_limits,
    span_options,
    trips_option,
    with_trips,
)
from cgmviz.io import export
from cgmviz.io.export.destination import format_of, together
from cgmviz.methods.base import Method
from cgmviz.methods.interpolation import reconstruct
from cgmviz.text import counted
from cgmviz.viz.labels import method_label

_STANDARD_OUTPUT = Path("-")
_FILE = click.Path(dir_okay=False, path_type=Path)
_USUAL_OUTPUT = "frames.csv"
_USUAL_PATHS = 1_000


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
    help=f"The extension picks the format: {', '.join(export.FRAME_FORMATS)}. "
    f"With -, CSV is printed.  [default: {_USUAL_OUTPUT}, if no file has that name]",
)
@click.option(
    "--flows",
    type=_FILE,
    help="Also write the largest flows of each interval to this origin-destination CSV.",
)
@click.option(
    "--paths",
    type=_FILE,
    help="Also write inferred journeys: .csv, or .geojson for kepler.gl's trip layer.",
)
@click.option(
    "--path-count",
    type=click.IntRange(min=1),
    metavar="N",
    help=f"How many journeys to draw.  [default: {_USUAL_PATHS}]",
)
@click.option("--movers", is_flag=True, help="Draw the journeys of those who move alone.")
@click.option("--seed", type=click.IntRange(min=0), metavar="N", help="For other journeys.")
@click.option(
    "--band",
    type=click.FloatRange(0, 1, min_open=True, max_open=True),
    metavar="LEVEL",
    help="Also write a low and a high count that hold this share of the truth, such as 0.9.",
)
@trips_option
def interpolate(
    source: CommandData,
    pair: tuple[int, int] | None,
    every: int | None,
    fill_gaps: bool,
    method: Method,
    steps: int | None,
    at: tuple[str, ...],
    out: Path | None,
    flows: Path | None,
    paths: Path | None,
    path_count: int | None,
    movers: bool,
    seed: int | None,
    band: float | None,
    trips: Path | None,
) -> None:
    """Write the counts between snapshots to a file.

    \b
    cgmviz interpolate counts.csv cells.geojson --steps 4 --out frames.gpkg
    cgmviz interpolate --sample city --method gravity --at 08:30 --out -
    cgmviz interpolate --sample city --pair 7 9 --paths trips.geojson --movers
    """
    data = source.data
    first, last, step = span_limits(data, pair, every)
    times = frame_times(data.timeline, first, last, steps, at, fill_gaps)
    if paths is None and (path_count or movers or seed is not None):
        raise click.UsageError("--path-count, --movers and --seed need --paths FILE.")
    (method,), trip_notes = with_trips([method], trips)
    extras = {name: file for name, file in (("flows", flows), ("paths", paths)) if file}

    out = out or default_output(_USUAL_OUTPUT)

    with _output(out) as file, together():
        _check(source.also_reading(trips), file, extras)
        export.check_frames(file, data.space, len(times), band=band is not None)
        with progress_bar("Preparing"):
            seen = data.select(slice(first % step, None, step), refill=step > 1)
            series = reconstruct(seen, method)
        with progress_bar("Solving"):
            solved = solve(series, times, last // step - 1, keep=bool(extras))
        if flows:
            with progress_bar("Finding flows"):
                export.write_flows(flows, series, solved.intervals)
        if paths:
            with progress_bar("Drawing paths"):
                stretch = series.part(first // step, last // step)
                drawn = stretch.paths(path_count or _USUAL_PATHS, seed or 0, movers)
                export.write_paths(paths, drawn)
        counts, bounds = np.concatenate(solved.frames), None
        if band is not None:
            with progress_bar("Calibrating the band"):
                bounds = (*series.bands.around(counts, times, band), band)
        with progress_bar("Writing"):
            frames = export.as_frames(series.data, times, counts, solved.notes)
            export.write_frames(file, frames, method, source.credit, band=bounds)

    for note in (*data.notes, *trip_notes, *solved.notes):
        click.echo(f"Note: {note}", err=True)
    also = f", and flows to {flows}" if flows else ""
    if paths:
        also += f", and {counted(len(drawn), 'path')} to {paths}"
    click.echo(
        f"Wrote {counted(len(times), 'frame')} of {data.space.size:,} cells to "
        f"{'standard output' if out == _STANDARD_OUTPUT else out}{also}. "
        f"{method_label(method)}, largest residual {solved.residual:.1e}.",
        err=True,
    )


def _check(source: CommandData, out: Path, extras: dict[str, Path]) -> None:
    """Refuse outputs that cannot be written, before any long work."""
    files = [out, *extras.values()]
    for file in files:
        source.protect(file)
    if len({file.resolve() for file in files}) < len(files):
        raise click.UsageError("--out, --flows and --paths must name different files.")
    if "flows" in extras:
        format_of(extras["flows"], {".csv": None})
    if "paths" in extras:
        export.check_paths(extras["paths"], source.data.space)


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
