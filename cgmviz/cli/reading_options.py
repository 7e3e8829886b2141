"""The options for reading files, which every command shares."""

import functools
from collections.abc import Callable
from typing import Any

import click

from cgmviz.io.read.options import CHOICES


def _list(ctx: click.Context, option: click.Parameter, texts: tuple[str, ...]) -> list[str] | None:
    return [part.strip() for text in texts for part in text.split(",") if part] if texts else None


def _names(ctx: click.Context, option: click.Parameter, texts: tuple[str, ...]) -> list[str] | None:
    """A column's name may have a comma in it, so only the reader can split them."""
    return [text for text in texts if text] if texts else None


def _pairs(ctx: click.Context, option: click.Parameter, texts: tuple[str, ...]) -> dict[str, str]:
    if bad := [text for text in texts if "=" not in text]:
        raise click.BadParameter(f"write COLUMN=VALUE, not {bad[0]!r}.")
    return dict(text.split("=", 1) for text in texts)


_COLUMN: dict[str, Any] = {"metavar": "COLUMN"}
_LIST: dict[str, Any] = {"metavar": "A,B,...", "multiple": True, "callback": _list}
_COLUMNS: dict[str, Any] = _LIST | {"callback": _names}
_OPTIONS: dict[str, tuple[str, dict[str, Any]]] = {
    "table": ("The file, sheet or layer that holds the counts.", {"metavar": "NAME"}),
    "geometry": ("The file or layer that holds the outlines.", {"metavar": "NAME"}),
    "layout": ("What a file of numbers with no header is.", {}),
    "header": ("Whether the first row names the columns.", {"flag": True}),
    "encoding": ("The text encoding, such as cp932.", {"metavar": "NAME"}),
    "decimal": ("The decimal mark.", {}),
    "count": ("The column or variable of counts; 'pop_*' for a column per time.", _COLUMN),
    "where": (
        "Keep only these rows. May be repeated.",
        {"metavar": "COLUMN=VALUE", "multiple": True, "callback": _pairs},
    ),
    "repeats": ("How to merge rows that share a cell and a time.", {}),
    "nodata": ("Values or marks that stand for no data.", _LIST),
    "missing": ("What stands in for blanks and no-data codes.  [default: zero]", {}),
    "negative": ("Read negative counts as 0.", {}),
    "density": ("The area that the values are per, if they are not counts.", {}),
    "unit": ("What is counted.  [default: people]", {"metavar": "WORD"}),
    "time": ("The column or columns that hold the time.", _COLUMNS),
    "time_columns": ("The columns that each hold one time; A..B is a run of them.", _COLUMNS),
    "times": ("The time of each file, band or column.", _LIST),
    "time_order": ("The order of times that are named by words.", _LIST),
    "time_unit": ("What numbered times count, such as week.", {"metavar": "WORD"}),
    "time_start": ("The date of the first numbered time.", {"metavar": "DATE"}),
    "skip": ("Times to leave out.", _LIST),
    "day_first": ("Whether 01/02/2024 is in February or in January.", {"flag": True}),
    "century": ("That of the earliest two-digit year.", {"metavar": "1900|2000", "type": int}),
    "timezone": ("The zone of the times, such as Europe/Helsinki.", {"metavar": "ZONE"}),
    "cell": ("The column of cell ids or grid codes, or those that make one up.", _COLUMNS),
    "join": ("The geometry file's column or columns of ids.", _COLUMNS),
    "x": ("The column of longitudes, eastings or grid columns.", _COLUMN),
    "y": ("The column of latitudes, northings or grid rows.", _COLUMN),
    "crs": ("The coordinate reference system, such as EPSG:3067.", {"metavar": "CODE"}),
    "swap_xy": ("Whether the two coordinates are the wrong way round.", {"flag": True}),
    "level": ("Which to keep of areas that lie in each other.  [default: finest]", {}),
    "unplaced": ("Leave out rows whose place or time is not known.", {}),
    "unmatched": ("Whether places of the map with no counts become empty cells.", {}),
    "strays": ("What to do with rows at 0, 0 or far from the rest in place or time.", {}),
    "align": ("Move the counts of all rasters to the first one's grid.", {}),
    "track": ("Point records: the column that says who was seen.", _COLUMN),
    "cell_size": ("Point records: the cell size.", {"metavar": "METRES", "type": float}),
    "time_step": ("Point records: the time step, such as 1h, 7D or 1Y.", {"metavar": "STEP"}),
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
