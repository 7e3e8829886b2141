"""The options that say where people can travel: routes, barriers, water and the outside."""

from collections.abc import Callable
from dataclasses import dataclass, fields
from functools import partial, wraps
from pathlib import Path
from typing import Any

import click

from cgmviz.errors import InputError
from cgmviz.io.read.options import parted
from cgmviz.model import Snapshots
from cgmviz.model.network.terrain import OPEN_AT


def _files(flag: str, help: str) -> Any:
    kind = click.Path(path_type=Path)
    return click.option(
        flag, type=kind, multiple=True, metavar="FILE", help=f"{help} Can be repeated."
    )


def _kinds(flag: str, help: str) -> Any:
    return click.option(flag, multiple=True, metavar="A,B,...", help=help)


_OPTIONS = (
    _files(
        "--routes",
        "Fast lines, such as railways: a vector file, a GTFS feed or an OpenStreetMap extract.",
    ),
    _kinds(
        "--route-kinds",
        "Keep only these kinds of route, such as rail,metro. Give it once, or once for each file.",
    ),
    click.option(
        "--speedup",
        type=float,
        metavar="X",
        help="How many times as fast as walking the routes are.  [default: 10]",
    ),
    _files("--barriers", "Lines or areas that only a route crosses."),
    _kinds("--barrier-kinds", "As --route-kinds, for --barriers."),
    click.option(
        "--water", is_flag=True, help="Make seas and lakes a barrier. Islands get a ferry."
    ),
    _files("--water-file", "The same for the water in this file."),
    _kinds("--water-kinds", "As --route-kinds, for --water-file."),
    click.option(
        "--outside",
        metavar="anywhere|edge|FILE",
        help="When the total changes, let people enter and leave: in any cell, over the map's "
        "edge, or at the shapes in a file.  [default: nobody does, and the counts are rescaled]",
    ),
    click.option(
        "--turnover",
        type=float,
        metavar="SHARE",
        help="With --outside: the share of people who are replaced in each interval, beyond the "
        "change in the total.  [default: 0]",
    ),
)


@dataclass(frozen=True)
class GroundOptions:
    """The values of the options, under their own names."""

    routes: tuple[Path, ...]
    route_kinds: tuple[str, ...]
    speedup: float | None
    barriers: tuple[Path, ...]
    barrier_kinds: tuple[str, ...]
    water: bool
    water_file: tuple[Path, ...]
    water_kinds: tuple[str, ...]
    outside: str | None
    turnover: float | None

    def __post_init__(self) -> None:
        if not self.routes and self.speedup is not None:
            raise click.UsageError("--speedup needs --routes FILE.")
        if self.outside is None and self.turnover is not None:
            raise click.UsageError("--turnover needs --outside, such as --outside edge.")
        if self._gates and not self._gates.exists():
            raise click.UsageError(
                f"--outside takes anywhere, edge or a file of shapes, but got {self.outside!r}."
            )

    @property
    def files(self) -> tuple[Path, ...]:
        return (*self.routes, *self.barriers, *self.water_file, *filter(None, [self._gates]))

    @property
    def _gates(self) -> Path | None:
        return None if self.outside is None or self.outside in OPEN_AT else Path(self.outside)

    def applied_to(self, data: Snapshots) -> Snapshots:
        routes: dict[str, Any] = {} if self.speedup is None else {"speedup": self.speedup}
        for add, files, kinds, flag in (
            (partial(Snapshots.with_routes, **routes), self.routes, self.route_kinds, "route"),
            (Snapshots.with_barriers, self.barriers, self.barrier_kinds, "barrier"),
            (Snapshots.with_water, self.water_file, self.water_kinds, "water"),
        ):
            data = _added(data, add, files, kinds, f"--{flag}-kinds")
        if self.water:
            data = data.with_water()
        if self.outside is not None:
            data = data.with_outside(self._gates or self.outside, self.turnover or 0)
        return data


def _added(
    data: Snapshots,
    add: Callable[..., Snapshots],
    files: tuple[Path, ...],
    kinds: tuple[str, ...],
    flag: str,
) -> Snapshots:
    """`data` with each file's shapes of its `kinds`. An empty text stands for the usual ones."""
    if len(kinds) not in (0, len(files), min(len(files), 1)):
        raise click.UsageError(f"Give {flag} with its file: once, or once for each file.")
    texts = kinds if len(kinds) > 1 else (kinds or ("",)) * len(files)
    try:
        for file, text in zip(files, texts, strict=True):
            data = add(data, file, kinds=parted(text) or None)
    except InputError as error:
        raise InputError(str(error).replace("`kinds`", flag)) from error
    return data


def ground_options(command: Callable[..., Any]) -> Callable[..., Any]:
    """Add the options. The command gets them as `ground`."""

    @wraps(command)
    def with_ground(**given: Any) -> Any:
        ground = GroundOptions(*(given.pop(field.name) for field in fields(GroundOptions)))
        return command(ground=ground, **given)

    for option in reversed(_OPTIONS):
        option(with_ground)
    return with_ground
