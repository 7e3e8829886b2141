"""`cgmviz render`: write the side-by-side animation to a file, without a browser."""

from pathlib import Path
from typing import Any

import click

from cgmviz.cli.progress_bar import progress_bar
from cgmviz.cli.source import METHOD, Source, choose_span, data_options, methods_help, span_options
from cgmviz.errors import InputError
from cgmviz.io.export.destination import format_of
from cgmviz.methods.base import Method
from cgmviz.methods.registry import parse_method
from cgmviz.viz import render as rendering
from cgmviz.viz.captions import captions
from cgmviz.viz.colours import SHOWS
from cgmviz.viz.render import RENDER_FORMATS, WIDTHS, Look
from cgmviz.viz.scene import SPEEDS, Display, Scene

_OBSERVED = "observed"
_DEFAULT_METHODS = ("ctmc", "barycenter")


def _panels(ctx: click.Context, option: click.Parameter, texts: tuple[str, ...]) -> list[Any]:
    return [None if text == _OBSERVED else METHOD.convert(text, option, ctx) for text in texts]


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
    default=["animation.gif"],
    show_default=True,
    help=f"The extension picks the format: {', '.join(RENDER_FORMATS)}. Can be repeated.",
)
@click.option(
    "--show",
    type=click.Choice(SHOWS),
    default="counts",
    show_default=True,
    help="Counts, their change since the start, or the error at hidden snapshots.",
)
@click.option(
    "--scale",
    type=click.Choice(["linear", "log"]),
    help="The colour scale.  [default: the one that suits the data]",
)
@click.option("--flows", is_flag=True, help="Draw the largest flows as arrows.")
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
def render(
    source: Source,
    pair: tuple[int, int] | None,
    every: int | None,
    methods: list[Method | None],
    outputs: tuple[Path, ...],
    view: tuple[float, float, float] | None,
    title: str | None,
    credit: str | None,
    width: int,
    dark: bool,
    **shown: Any,
) -> None:
    """Write the side-by-side animation to a file.

    \b
    cgmviz render counts.csv cells.geojson --out day.gif --out day.html
    cgmviz render --sample city --pair 6 10 -m gravity -m observed --flows --out rush.mp4
    """
    span, display = choose_span(source.data, pair, every), Display(map=view, **shown)
    for output in outputs:
        source.protect(output)
        format_of(output, RENDER_FORMATS)
    if display.show == "error" and not span.hidden:
        raise InputError(
            "Errors are measured at hidden snapshots, but none is hidden. "
            "Add --every 2, or a --pair with snapshots between."
        )
    if (display.frame or 0) >= span.frame_count:
        raise InputError(
            f"--frame must be at most {span.frame_count - 1}, but got {display.frame}."
        )
    look = Look(
        source.name if title is None else title,
        source.credit if credit is None else credit,
        width,
        dark,
    )
    with progress_bar("Solving"):
        scene = Scene.solved(span, methods or _default_methods(source), display)
    for note in _notes(scene, look):
        click.echo(f"Note: {note}", err=True)
    for panel in scene.panels:
        facts = captions(panel)
        click.echo(f"{panel.title}: {facts['status']}. {facts['verdict']}".strip(), err=True)
    for output in outputs:
        with progress_bar("Drawing"):
            rendering.render(output, scene, look)
        click.echo(f"Wrote {output} ({output.stat().st_size / 1e6:.2g} MB).", err=True)


def _default_methods(source: Source) -> list[Method]:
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
