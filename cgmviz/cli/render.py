"""`cgmviz render`: write the side-by-side animation to a file, without a browser."""

from pathlib import Path
from typing import Any

import click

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
from cgmviz.errors import InputError
from cgmviz.io.export.destination import format_of, together
from cgmviz.methods.base import Method
from cgmviz.methods.registry import parse_method
from cgmviz.viz import render as rendering
from cgmviz.viz.render import RENDER_FORMATS, WIDTHS, Look
from cgmviz.viz.scene import SPEEDS, Display, Scene
from cgmviz.viz.scene.captions import captions
from cgmviz.viz.scene.colours import SHOWS
from cgmviz.viz.scene.region import parse_region
from cgmviz.viz.span import Span

_OBSERVED = "observed"
_USUAL_OUTPUT = "animation.gif"
_DEFAULT_METHODS = ("ctmc", "barycenter")


def _panels(ctx: click.Context, option: click.Parameter, texts: tuple[str, ...]) -> list[Any]:
    return [None if text == _OBSERVED else METHOD.convert(text, option, ctx) for text in texts]


def _region(ctx: click.Context, option: click.Parameter, text: str | None) -> Any:
    return None if text is None else parse_region(text, ",")


@click.command(epilog=methods_help())
@data_options
@span_options
@click.option(
    "--method",
    "-m",
    "methods",
    multiple=True,
    metavar="METHOD",
    callback=_panels,
    help=f"A panel: a method (see below), or '{_OBSERVED}' for the snapshots. Can be repeated.  "
    f"[default: {' and '.join(_DEFAULT_METHODS)}]",
)
@click.option(
    "--out",
    "-o",
    "outputs",
    multiple=True,
    type=click.Path(dir_okay=False, path_type=Path),
    help=f"The extension picks the format: {', '.join(RENDER_FORMATS)}. Can be repeated.  "
    f"[default: {_USUAL_OUTPUT}, if no file has that name]",
)
@click.option(
    "--show",
    type=click.Choice(SHOWS),
    default="counts",
    show_default=True,
    help="Counts, their change since the start, the error at hidden snapshots, or how far the "
    "90% band reaches.",
)
@click.option(
    "--scale",
    type=click.Choice(["linear", "log"]),
    help="The colour scale.  [default: the one that suits the data]",
)
@click.option("--flows", is_flag=True, help="Draw the largest flows as arrows.")
@click.option(
    "--people/--no-people", default=True, help="Draw dots for those who move.  [default: do]"
)
@click.option(
    "--basemap/--no-basemap", default=True, help="Draw coasts, borders and towns.  [default: do]"
)
@click.option(
    "--per-area/--per-cell",
    "per_area",
    default=True,
    help="Colour cells of unequal area by their count per area, or per cell.  [default: area]",
)
@click.option("--pick", metavar="ID", help="Draw only the dots that leave or reach this cell.")
@click.option(
    "--region",
    metavar="X,Y,X,Y,...",
    callback=_region,
    help="The same for the cells in a polygon, whose corners are given as for --view.",
)
@click.option(
    "--speed",
    type=click.FloatRange(SPEEDS[0], SPEEDS[-1]),
    default=1,
    help="At 1, the default, an interval takes a second, and the whole from 6 to 60.",
)
@click.option(
    "--frame",
    type=click.IntRange(min=0),
    help="The frame that a PNG shows, counted from 0.  [default: one in the middle]",
)
@click.option(
    "--view",
    type=(click.FloatRange(0, 1), click.FloatRange(0, 1), click.FloatRange(0.25, 500)),
    metavar="X Y ZOOM",
    help="Zoom in on a point, given from the top left in shares of the data's longer side.",
)
@click.option("--title", help="The heading.  [default: the name of the file or sample]")
@click.option("--credit", help="Whose data it is.  [default: a sample's own credit]")
@click.option(
    "--width",
    type=click.IntRange(WIDTHS[0], WIDTHS[-1]),
    default=Look().width,
    show_default=True,
    metavar="PIXELS",
    help="The width of a picture.",
)
@click.option("--dark", is_flag=True, help="Draw on a dark ground.")
@trips_option
def render(
    source: CommandData,
    pair: tuple[int, int] | None,
    every: int | None,
    fill_gaps: bool,
    trips: Path | None,
    methods: list[Method | None],
    outputs: tuple[Path, ...],
    view: tuple[float, float, float] | None,
    pick: str | None,
    title: str | None,
    credit: str | None,
    width: int,
    dark: bool,
    per_area: bool,
    **shown: Any,
) -> None:
    """Write the side-by-side animation to a file.

    \b
    cgmviz render counts.csv cells.geojson --out day.gif --out day.html
    cgmviz render --sample city --pair 6 10 -m gravity -m observed --flows --out rush.mp4
    """
    span = Span(source.data, *span_limits(source.data, pair, every), fill_gaps=fill_gaps)
    display = Display(map=view, cell=pick, density=per_area, **shown)
    methods, trip_notes = with_trips(methods or _default_methods(source), trips)
    outputs = outputs or (default_output(_USUAL_OUTPUT),)
    for output in outputs:
        source.also_reading(trips).protect(output)
        format_of(output, RENDER_FORMATS)
    if obstacle := display.obstacle(span):
        hide = "Add --every 2, or a --pair with snapshots between."
        raise InputError(f"{obstacle} {hide if display.show == 'error' else 'Let them see more.'}")
    if (display.frame or 0) >= span.frame_count:
        raise InputError(
            f"--frame must be at most {span.frame_count - 1}, but got {display.frame}."
        )
    if (display.cell or display.region) and display.picked(span.data.space) is None:
        missed = f"has no cell {display.cell!r}" if display.cell else "has no cell in that region"
        raise InputError(f"The data {missed}. `cgmviz inspect --cells` lists its cells.")
    look = Look(
        source.name if title is None else title,
        source.credit if credit is None else credit,
        width,
        dark,
    )
    with progress_bar("Solving"):
        still = all(output.suffix.lower() == ".png" for output in outputs)
        scene = Scene.solved(span, methods, display, still=still)
    for note in (*trip_notes, *_notes(scene, look)):
        click.echo(f"Note: {note}", err=True)
    for panel in scene.panels:
        facts = captions(panel)
        click.echo(f"{panel.title}: {facts['status']}. {facts['verdict']}".strip(), err=True)
    with together():
        for output in outputs:
            with progress_bar("Drawing"):
                rendering.render(output, scene, look)
    for output in outputs:
        click.echo(f"Wrote {output} ({output.stat().st_size / 1e6:.2g} MB).", err=True)


def _default_methods(source: CommandData) -> list[Method]:
    """With the settings that suit a sample, if it has any."""
    suited = {method.key: method for method in (source.sample.methods if source.sample else ())}
    return [suited.get(key) or parse_method(key) for key in _DEFAULT_METHODS]


def _notes(scene: Scene, look: Look) -> list[str]:
    notes = list(scene.span.data.notes)
    for panel in scene.panels:
        notes += [*panel.choices, *(note for one in panel.results[:1] for note in one.notes)]
        if scene.display.flows and panel.method and not panel.has_flows:
            notes.append(f"{panel.title} has no flows to draw.")
    if advice := rendering.font_advice(scene, look):
        notes.append(advice)
    return list(dict.fromkeys(notes))
