"""The options that `render` and `plot` share: what their maps show, and where they go."""

from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any

import click

from cgmviz.cli.source import METHOD, Command, CommandData, default_output, trips_option, with_trips
from cgmviz.cli.stretch import options
from cgmviz.errors import InputError
from cgmviz.io.export.destination import format_of
from cgmviz.methods.base import Method
from cgmviz.methods.registry import parse_method
from cgmviz.viz.scene import Display
from cgmviz.viz.scene.region import parse_region
from cgmviz.viz.span import Span

_OBSERVED = "observed"
_USUAL_METHODS = ("ctmc", "barycenter")
_SHOWN = {
    "counts": "counts",
    "change": "their change since the start",
    "error": "the error at hidden snapshots",
    "uncertainty": "how far the 90% band reaches",
}


def panel_options(*shows: str) -> Callable[[Command], Command]:
    """Add `methods` and `trips` for `panels_of`, and a `Display`'s fields for `display_for`."""
    *some, last = (_SHOWN[show] for show in shows)
    return options(
        click.option(
            "--method",
            "-m",
            "methods",
            multiple=True,
            metavar="METHOD",
            callback=_panels,
            help=f"A method to show (see below), or '{_OBSERVED}' for the snapshots. Can be "
            f"repeated.  [default: {' and '.join(_USUAL_METHODS)}]",
        ),
        trips_option,
        click.option(
            "--show",
            type=click.Choice(shows),
            default="counts",
            show_default=True,
            help=f"What the colours show: {', '.join(some)}, or {last}.",
        ),
        click.option(
            "--scale",
            type=click.Choice(["linear", "log"]),
            help="The colour scale.  [default: the one that suits the data]",
        ),
        click.option(
            "--basemap/--no-basemap",
            default=True,
            help="Draw coasts, borders and towns.  [default: do]",
        ),
        click.option(
            "--per-area/--per-cell",
            "density",
            default=True,
            help="Colour cells of unequal area by their count per area, or per cell.  "
            "[default: area]",
        ),
        click.option(
            "--pick",
            "cell",
            metavar="ID",
            help="Outline this cell, and draw only those who leave or reach it.",
        ),
        click.option(
            "--region",
            metavar="X,Y,X,Y,...",
            callback=_region,
            help="The same for the cells in a polygon, whose corners are given as for --view.",
        ),
        click.option(
            "--view",
            "map",
            type=(click.FloatRange(0, 1), click.FloatRange(0, 1), click.FloatRange(0.25, 500)),
            metavar="X Y ZOOM",
            help="Zoom in on a point, given from the top left in shares of the data's longer side.",
        ),
    )


def outputs_option(formats: Mapping[str, Any], usual: str) -> Callable[[Command], Command]:
    """Add `outputs`, for `checked_outputs`."""
    return click.option(
        "--out",
        "-o",
        "outputs",
        multiple=True,
        type=click.Path(dir_okay=False, path_type=Path),
        help=f"The extension picks the format: {', '.join(formats)}. Can be repeated.  "
        f"[default: {usual}, if no file has that name]",
    )


def checked_outputs(
    outputs: tuple[Path, ...], formats: Mapping[str, Any], usual: str, source: CommandData
) -> tuple[Path, ...]:
    """The files to write, refused before any solving if they cannot be."""
    outputs = outputs or (default_output(usual),)
    source.protect_all(outputs)
    for output in outputs:
        format_of(output, formats)
    return outputs


def panels_of(
    source: CommandData, methods: Sequence[Method | None], trips: Path | None
) -> tuple[list[Any], list[str]]:
    """The methods to show, and notes. The usual ones get the settings that suit a sample."""
    suited = {method.key: method for method in (source.sample.methods if source.sample else ())}
    usual = [suited.get(key) or parse_method(key) for key in _USUAL_METHODS]
    return with_trips(methods or usual, trips)


def display_for(span: Span, shown: dict[str, Any]) -> Display:
    """The display that the options ask for, if `span` can be shown so."""
    display = Display(**shown)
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
    return display


def _panels(ctx: click.Context, option: click.Parameter, texts: tuple[str, ...]) -> list[Any]:
    return [None if text == _OBSERVED else METHOD.convert(text, option, ctx) for text in texts]


def _region(ctx: click.Context, option: click.Parameter, text: str | None) -> Any:
    return None if text is None else parse_region(text, ",")
