"""`cgmviz flows`: who comes into each zone, from where, and by which way."""

from pathlib import Path
from typing import Literal

import click
import pandas as pd

from cgmviz.cli.help import MethodCommand
from cgmviz.cli.plot import print_options, title_options
from cgmviz.cli.progress_bar import progress_bar
from cgmviz.cli.source import (
    CommandData,
    data_options,
    method_option,
    say,
    trips_option,
    with_trips,
)
from cgmviz.cli.stretch import Played, pair_options, window_options, zone_options, zones_on
from cgmviz.io import export
from cgmviz.io.export.destination import format_of, together
from cgmviz.io.export.zone_files import check_zone_flows
from cgmviz.io.export.zone_report import WHOLE_FROM
from cgmviz.methods.base import Method
from cgmviz.viz.labels import method_label
from cgmviz.viz.render import FIGURE_FORMATS, save_figure

_FILE = click.Path(dir_okay=False, path_type=Path)
_PRINTED = ["present_at_start", "present_at_end", "in", "least_in", "out", "least_out", "net"]
_MOST_PRINTED = 40


@click.command(cls=MethodCommand)
@data_options
@zone_options("A file of the zones' outlines.  [default: a sample's districts, or else each cell]")
@window_options
@pair_options
@method_option
@click.option(
    "--out",
    "-o",
    "outputs",
    multiple=True,
    type=_FILE,
    help="Write who goes from each zone to each other one: .csv, .xlsx (every table), .gpkg "
    "(zones, flows and traffic), .omx, or .zip for FlowmapBlue. Can be repeated.",
)
@click.option("--summary", type=_FILE, help="Write each zone's totals in each step, as .csv.")
@click.option(
    "--figure",
    "figures",
    multiple=True,
    type=_FILE,
    help=f"Draw a map for print: {', '.join(FIGURE_FORMATS)}. Can be repeated.",
)
@click.option(
    "--show",
    type=click.Choice(["flows", "traffic", "both"]),
    default="flows",
    show_default=True,
    help="What the map shows: straight lines between zones, or the ways that people take.",
)
@click.option("--zone", metavar="NAME", help="Draw only the flows into and out of this zone.")
@title_options
@print_options
@trips_option
def flows(
    source: CommandData,
    zones: Path | None,
    zone_name: str | None,
    start: str | None,
    end: str | None,
    step: str | None,
    pair: tuple[int, int] | None,
    every: int | None,
    outage: bool,
    method: Method,
    outputs: tuple[Path, ...],
    summary: Path | None,
    figures: tuple[Path, ...],
    show: Literal["flows", "traffic", "both"],
    zone: str | None,
    title: str | None,
    credit: str | None,
    width: float,
    dpi: int,
    trips: Path | None,
) -> None:
    """Say who comes into each zone, and from where.

    It prints how many are in each zone at the start and the end, and how many come in and go out.
    Those two are the method's estimates. Beside them stands the least that the counts allow.

    \b
    cgmviz flows counts.csv cells.geojson --zones districts.geojson --out flows.xlsx
    cgmviz flows --sample tokyo --from 07:00 --to 09:00 --step 15min -o rush.omx
    """
    data, credit = source.data, source.credit if credit is None else credit
    files = [*outputs, *figures, *filter(None, [summary])]
    source.also_reading(trips, zones).protect_all(files)
    if summary:
        format_of(summary, {".csv": None})
    for file in figures:
        format_of(file, FIGURE_FORMATS)
    by_zone = zones_on(data, zones, zone_name)
    if by_zone is None and source.sample and source.sample.districts:
        by_zone = source.sample.districts()
    if zone is not None and not figures:
        raise click.UsageError("--zone needs --figure FILE. For the file of zones, use --zones.")
    (method,), notes = with_trips([method], trips)
    series, intervals = Played.of(data, pair, every, outage).series(method)
    played = series.part(intervals.start, intervals.stop)
    report = export.ZoneReport(played, by_zone, start, end, step)
    for output in outputs:
        check_zone_flows(output, report)

    with progress_bar("Finding flows"):
        table = report.summary
    with together():
        for output in outputs:
            with progress_bar("Writing"):
                export.write_zone_flows(output, report, credit)
        if summary:
            with progress_bar("Writing"):
                export.write_zone_summary(summary, report)
        if figures:
            from cgmviz.viz.figures.flows import plot_flows

            words = {"title": title or "", "credit": credit}
            named = {str(name): name for name in report.zones.names}.get(zone or "", zone)
            with progress_bar("Drawing"):
                figure = plot_flows(
                    report.stretch, report.zones, zone=named, show=show, width=width, **words
                )
                notes += filter(None, [save_figure(file, figure, dpi) for file in figures])

    say([*data.notes, *notes, *series.notes, *report.notes])
    window = " to ".join(map(data.timeline.label, (report.start, report.end)))
    heading = f"{data.unit[:1].upper()}{data.unit[1:]} by zone, {window}"
    click.echo(f"{heading}. {method_label(method, data.space)}\n{_text(table)}")
    if files:
        click.echo(f"Wrote {', '.join(map(str, files))}.", err=True)


def _text(table: pd.DataFrame) -> str:
    """The zones that most come into, with their names last, since letters differ in width."""
    shown = table.nlargest(_MOST_PRINTED, "in")[_PRINTED]
    digits = 0 if table["present_at_start"].mean() >= WHOLE_FROM else 2
    # Adding 0 turns -0 into 0.
    lines = (shown.round(digits) + 0).to_string(
        index=False, float_format=f"{{:,.{digits}f}}".format
    )
    rows = zip(lines.splitlines(), ["zone", *shown.index], strict=True)
    rest = len(table) - len(shown)
    return "\n".join(f"{numbers}  {name}" for numbers, name in rows) + (
        f"\n... and {rest:,} more zones, which --summary FILE writes too." * (rest > 0)
    )
