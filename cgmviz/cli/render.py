"""`cgmviz render`: write the side-by-side animation to a file, without a browser."""

from pathlib import Path
from typing import Any

import click

from cgmviz.cli.help import MethodCommand
from cgmviz.cli.panels import checked_outputs, display_for, outputs_option, panel_options, panels_of
from cgmviz.cli.progress_bar import progress_bar
from cgmviz.cli.source import CommandData, data_options, say
from cgmviz.cli.stretch import Played, span_options
from cgmviz.io.export.destination import together
from cgmviz.methods.base import Method
from cgmviz.viz import render as rendering
from cgmviz.viz.render import RENDER_FORMATS, WIDTHS, Look
from cgmviz.viz.scene import SPEEDS, Scene
from cgmviz.viz.scene.captions import captions
from cgmviz.viz.scene.colours import SHOWS

_USUAL_OUTPUT = "animation.gif"


@click.command(cls=MethodCommand)
@data_options
@span_options
@outputs_option(RENDER_FORMATS, _USUAL_OUTPUT)
@panel_options(*SHOWS)
@click.option("--flows", is_flag=True, help="Draw the largest flows as arrows.")
@click.option(
    "--people/--no-people", default=True, help="Draw dots for those who move.  [default: do]"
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
    source: CommandData,
    pair: tuple[int, int] | None,
    every: int | None,
    outage: bool,
    fill_gaps: bool,
    trips: Path | None,
    methods: list[Method | None],
    outputs: tuple[Path, ...],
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
    span = Played.of(source.data, pair, every, outage).span(fill_gaps)
    display = display_for(span, shown)
    methods, trip_notes = panels_of(source, methods, trips)
    outputs = checked_outputs(outputs, RENDER_FORMATS, _USUAL_OUTPUT, source.also_reading(trips))
    look = Look(
        source.name if title is None else title,
        source.credit if credit is None else credit,
        width,
        dark,
    )
    with progress_bar("Solving"):
        # The verdict rests on every hidden snapshot, so it needs every interval that has one.
        judged = bool(span.scored) and len(span.intervals) > 1
        still = not judged and all(output.suffix.lower() == ".png" for output in outputs)
        scene = Scene.solved(span, methods, display, still=still)
    say([*trip_notes, *_notes(scene, look)])
    for panel in scene.panels:
        facts = captions(panel)
        click.echo(f"{panel.title}: {facts['status']}. {facts['verdict']}".strip(), err=True)
    with together():
        for output in outputs:
            with progress_bar("Drawing"):
                rendering.render(output, scene, look)
    for output in outputs:
        click.echo(f"Wrote {output} ({output.stat().st_size / 1e6:.2g} MB).", err=True)


def _notes(scene: Scene, look: Look) -> list[str]:
    notes = list(scene.span.data.notes)
    for panel in scene.panels:
        notes += [*panel.choices, *(note for one in panel.results[:1] for note in one.notes)]
        if scene.display.flows and panel.method and not panel.has_flows:
            notes.append(f"{panel.title} has no flows to draw.")
    if advice := rendering.font_advice(scene, look):
        notes.append(advice)
    return notes
