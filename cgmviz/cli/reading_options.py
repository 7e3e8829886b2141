"""The options for reading files, which every command shares."""

import functools
from collections.abc import Callable
from typing import Any

import click

from cgmviz.io.options import CHOICES


def _list(ctx: click.Context, option: click.Parameter, text: str | None) -> list[str] | None:
    return None if text is None else [part.strip() for part in text.split(",") if part]


def _pairs(ctx: click.Context, option: click.Parameter, texts: tuple[str, ...]) -> dict[str, str]:
    if bad := [text for text in texts if "=" not in text]:
        raise click.BadParameter(f"write COLUMN=VALUE, not {bad[0]!r}.")
    return dict(text.split("=", 1) for text in texts)


_COLUMN: dict[str, Any] = {"metavar": "COLUMN"}
_LIST: dict[str, Any] = {"metavar": "A,B,...", "callback": _list}
_OPTIONS: dict[str, tuple[str, dict[str, Any]]] = {
    "table": ("The file, sheet or layer that holds the counts.", {"metavar": "NAME"}),
    "geometry": ("The file or layer that holds the outlines.", {"metavar": "NAME"}),
    "layout": ("What a file of numbers with no header is.", {}),
    "encoding": ("The text encoding, such as cp932.", {"metavar": "NAME"}),
    "decimal": ("The decimal mark.", {}),
    "count": ("The column or variable of counts; 'pop_*' for a column per time.", _COLUMN),
    "where": (
        "Keep only these rows. May be repeated.",
        {"metavar": "COLUMN=VALUE", "multiple": True, "callback": _pairs},
    ),
    "repeats": ("How to merge rows that share a cell and a time.", {}),
    "nodata": ("Values or marks that stand for no data.", _LIST),
    "negative": ("Read negative counts as 0.", {}),
    "unit": ("What is counted.  [default: people]", {"metavar": "WORD"}),
    "time": ("The column or columns that hold the time.", _LIST),
    "times": ("The time of each file or band.", _LIST),
    "time_order": ("The order of times that are named by words.", _LIST),
    "day_first": ("Whether 01/02/2024 is in February or in January.", {"flag": True}),
    "timezone": ("The zone of the times, such as Europe/Helsinki.", {"metavar": "ZONE"}),
    "cell": ("The column of cell ids or grid codes.", _COLUMN),
    "join": ("The geometry file's column of ids.", _COLUMN),
    "x": ("The column of longitudes, eastings or grid columns.", _COLUMN),
    "y": ("The column of latitudes, northings or grid rows.", _COLUMN),
    "crs": ("The coordinate reference system, such as EPSG:3067.", {"metavar": "CODE"}),
    "swap_xy": ("Whether the two coordinates are the wrong way round.", {"flag": True}),
    "unplaced": ("Leave out rows whose place or time is not known.", {}),
    "align": ("Move the counts of all rasters to the first one's grid.", {}),
    "track": ("Point records: the column that says who was seen.", _COLUMN),
    "cell_size": ("Point records: the cell size.", {"metavar": "METRES", "type": float}),
    "time_step": ("Point records: the time step, such as 1h or 7D.", {"metavar": "STEP"}),
}


def reading_options(command: Callable[..., Any]) -> Callable[..., Any]:
    """Add an option for each keyword of `read`. The command gets those given as `reading`."""

    @functools.wraps(command)
    def with_reading(**given: Any) -> Any:
        values = {name: given.pop(f"read_{name}") for name in _OPTIONS}
        reading = {name: value for name, value in values.items() if value not in (None, {})}
        return command(reading=reading, **given)

    for name, (text, settings) in reversed(_OPTIONS.items()):
        _option(name, text, **settings)(with_reading)
    return with_reading


def _option(name: str, text: str, flag: bool = False, **settings: Any) -> Any:
    word = name.replace("_", "-")
    if name in CHOICES:
        settings["type"] = click.Choice(CHOICES[name])
    spelling = f"--{word}/--no-{word}" if flag else f"--{word}"
    return click.option(spelling, f"read_{name}", default=None, help=text, **settings)
