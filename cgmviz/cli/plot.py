"""`cgmviz plot`: a figure for print, with a row for each method and a column for each time."""

from pathlib import Path

import click

from cgmviz.cli.help import MethodCommand
from cgmviz.cli.panels import checked_outputs, display_for, outputs_option, panel_options, panels_of
from cgmviz.cli.progress_bar import progress_bar
from cgmviz.cli.source import CommandData, data_options, say
from cgmviz.cli.stretch import Played, options, pair_options, zone_options, zones_on
from cgmviz.io.export.destination import together
from cgmviz.io.export.window import parse_time
from cgmviz.methods.base import Method
from cgmviz.viz.render import FIGURE_FORMATS, save_figure
from cgmviz.viz.scene import Scene
from cgmviz.viz.scene.panel import Panel

_USUAL_OUTPUT = "figure.pdf"

title_options = options(
    click.option("--title", help="The figure's heading.  [default: one that says what is shown]"),
    click.option("--credit", help="Whose data it is.  [default: a sample's own credit]"),
)
print_options = options(
    click.option(
        "--width",
        type=click.FloatRange(60, 600),
        default=180,
        show_default=True,
        metavar="MM",
        help="The figure's width in millimetres. Its height follows from the maps.",
    ),
    click.option(
        "--dpi",
        type=click.IntRange(50, 1200),
        default=300,
        show_default=True,
        metavar="N",
        help="The dots per inch of a PNG, and of the cells' colours in a PDF or SVG.",
    ),
)


@click.command(cls=MethodCommand)
@data_options
@pair_options
@click.option(
    "--at",
    multiple=True,
    metavar="TIME",
    help="A column: a number, a time such as 08:30, or an ISO date. Can be repeated.  "
    "[default: up to five, from the first to the last]",
)
@outputs_option(FIGURE_FORMATS, _USUAL_OUTPUT)
@panel_options("counts", "change", "error")
@zone_options("Outline and name the zones in this file.")
@title_options
@print_options
def plot(
    source: CommandData,
    pair: tuple[int, int] | None,
    every: int | None,
    outage: bool,
    at: tuple[str, ...],
    outputs: tuple[Path, ...],
    methods: list[Method | None],
    trips: Path | None,
    zones: Path | None,
    zone_name: str | None,
    title: str | None,
    credit: str | None,
    width: float,
    dpi: int,
    **shown: object,
) -> None:
    """Draw a figure for print, with a map for each method and time.

    \b
    cgmviz plot counts.csv cells.geojson -m ctmc -m linear --at 07:30 --at 08:30 --out rush.pdf
    cgmviz plot --sample city --pair 6 10 -m ctmc -m observed --width 120 --dpi 600 -o rush.png
    """
    from cgmviz.viz.figures.frames import plot_scene

    inputs = source.also_reading(trips, zones)
    outputs = checked_outputs(outputs, FIGURE_FORMATS, _USUAL_OUTPUT, inputs)
    played = Played.of(source.data, pair, every, outage)
    span, times = played.span(), sorted({parse_time(time, played.timeline) for time in at})
    methods, notes = panels_of(source, methods, trips)
    scene = Scene(span, [Panel(span, method) for method in methods], display_for(span, shown))
    outlined = zones_on(source.data, zones, zone_name)
    words = {"title": title or "", "credit": source.credit if credit is None else credit}
    with progress_bar("Solving"):
        figure = plot_scene(scene, times or None, zones=outlined, width=width, **words)
    with together(), progress_bar("Drawing"):
        notes += filter(None, [save_figure(output, figure, dpi) for output in outputs])
    say([*source.data.notes, *notes, *(note for panel in scene.panels for note in panel.choices)])
    size = " × ".join(f"{inches * 25.4:.0f}" for inches in figure.get_size_inches())
    click.echo(f"Wrote {', '.join(map(str, outputs))}, {size} mm.", err=True)
