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
from cgmviz.cli.help import MethodCommand
from cgmviz.cli.progress_bar import progress_bar
from cgmviz.cli.source import (
    CommandData,
    data_options,
    default_output,
    method_option,
    say,
    trips_option,
    with_trips,
)
from cgmviz.cli.stretch import Played, span_options, window_options, zone_options, zones_on
from cgmviz.io import export
from cgmviz.io.export.destination import format_of, together
from cgmviz.io.export.flows import flow_table, write_table
from cgmviz.io.export.frames import check_frame_count
from cgmviz.io.export.record import as_used
from cgmviz.io.export.window import Window, covering
from cgmviz.io.read.options import WARNING
from cgmviz.methods.base import Method
from cgmviz.text import counted
from cgmviz.viz.labels import method_label

_STANDARD_OUTPUT = Path("-")
_FILE = click.Path(dir_okay=False, path_type=Path)
_USUAL_OUTPUT = "frames.csv"
_USUAL_PATHS = 1_000


@click.command(cls=MethodCommand)
@data_options
@span_options
@window_options
@zone_options("Add up the counts by the zones in this file of outlines.")
@method_option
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
    help="Write only this time: a number, a time such as 08:30, or an ISO date. Can be repeated.",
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
    help="Also write how many go from each cell to each other one, in each interval or --step: "
    ".csv, or .gpkg for lines.",
)
@click.option(
    "--traffic",
    type=_FILE,
    help="Also write how many pass from each cell to its neighbours: .gpkg for lines, or .csv.",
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
@click.option(
    "--seed", type=click.IntRange(min=0), metavar="N", help="Another number draws other journeys."
)
@click.option(
    "--band",
    type=click.FloatRange(0, 1, min_open=True, max_open=True),
    metavar="LEVEL",
    help="Also write a low and a high count that hold this share of the truth, such as 0.9.",
)
@click.option("--credit", help="Whose data it is, for the file.  [default: a sample's own credit]")
@trips_option
def interpolate(
    source: CommandData,
    pair: tuple[int, int] | None,
    every: int | None,
    outage: bool,
    fill_gaps: bool,
    start: str | None,
    end: str | None,
    step: str | None,
    zones: Path | None,
    zone_name: str | None,
    method: Method,
    steps: int | None,
    at: tuple[str, ...],
    out: Path | None,
    flows: Path | None,
    traffic: Path | None,
    paths: Path | None,
    path_count: int | None,
    movers: bool,
    seed: int | None,
    band: float | None,
    credit: str | None,
    trips: Path | None,
) -> None:
    """Write the counts between snapshots to a file.

    \b
    cgmviz interpolate counts.csv cells.geojson --steps 4 --out frames.gpkg
    cgmviz interpolate --sample city --from 07:00 --to 09:00 --step 15min --out rush.csv
    cgmviz interpolate --sample city --pair 7 9 --paths trips.geojson --movers
    """
    data, window = source.data, Window(start, end, step)
    played = Played.of(data, pair, every, outage)
    times = frame_times(played, steps, at, fill_gaps, window)
    check_frame_count(data.space, len(times), band is not None)
    if paths is None and (path_count or movers or seed is not None):
        raise click.UsageError("--path-count, --movers and --seed need --paths FILE.")
    if zones and flows:
        raise click.UsageError("For the flows between --zones, use the command `cgmviz flows`.")
    if zones and band:
        raise click.UsageError(
            "A --band holds for single cells, and cannot be added up by --zones."
        )
    by_zone = zones_on(data, zones, zone_name)
    space = data.space if by_zone is None else data.select([0]).aggregate(by_zone).space
    (method,), notes = with_trips([method], trips)
    extras = [file for file in (flows, traffic, paths) if file]
    if out is None and extras and Path(_USUAL_OUTPUT).exists():
        notes.append(f"{_USUAL_OUTPUT} exists, and was left as it is. For the frames, add --out.")
    else:
        out = out or default_output(_USUAL_OUTPUT)

    with _output(out) as file, together():
        source.also_reading(trips, zones).protect_all([file, *extras])
        if file:
            export.check_frames(file, space, len(times), band=band is not None)
        for table in filter(None, (flows, traffic)):
            format_of(table, export.FLOW_FORMATS)
        if paths:
            export.check_paths(paths, data.space)
        series, intervals = played.series(method)
        with progress_bar("Solving"):
            solved = solve(series, times, intervals[-1], keep=bool(extras))
        wrote = []
        if file:
            counts, bounds = np.concatenate(solved.frames), None
            if band is not None:
                with progress_bar("Calibrating the band"):
                    bounds = (*series.bands.around(counts, times, band), band)
            with progress_bar("Writing"):
                frames = export.as_frames(series.data, times, counts, solved.notes)
                frames = frames if by_zone is None else frames.aggregate(by_zone)
                used = as_used(method, data.space)
                export.write_frames(file, frames, used, credit or source.credit, band=bounds)
            places = counted(space.size, "cell" if by_zone is None else "zone")
            where = "standard output" if out == _STANDARD_OUTPUT else out
            wrote.append(f"{counted(len(times), 'frame')} of {places} to {where}")
        stretch = series.part(intervals.start, intervals.stop)
        edges = window.times(stretch.data.timeline)
        if flows:
            with progress_bar("Finding flows"):
                chosen = {"intervals": solved.intervals} if at else {"times": edges}
                rows, warning = flow_table(series, **chosen)
                write_table(flows, rows, "flows", series)
            notes += [WARNING + warning] if warning else []
            wrote.append(f"{counted(len(rows.counts), 'flow')} to {flows}")
        if traffic:
            with progress_bar("Finding traffic"):
                export.write_traffic(traffic, series, edges[0], edges[-1])
            wrote.append(f"the traffic to {traffic}")
        if paths:
            with progress_bar("Drawing paths"):
                drawn = covering(stretch, edges).paths(
                    path_count or _USUAL_PATHS, seed or 0, movers
                )
                export.write_paths(paths, drawn)
            wrote.append(f"{counted(len(drawn), 'path')} to {paths}")

    say([*data.notes, *(by_zone.notes if by_zone else ()), *solved.notes, *notes])
    click.echo(
        f"Wrote {', and '.join(wrote)}. "
        f"{method_label(method)}, largest residual {solved.residual:.1e}.",
        err=True,
    )


@contextmanager
def _output(out: Path | None) -> Iterator[Path | None]:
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
