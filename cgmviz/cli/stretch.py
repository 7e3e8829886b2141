"""The options that choose a stretch of the series, a window of time in it, and zones."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import click

from cgmviz.cli.progress_bar import progress_bar
from cgmviz.errors import InputError
from cgmviz.methods.base import Method
from cgmviz.methods.interpolation import reconstruct
from cgmviz.methods.series import Reconstruction
from cgmviz.model import Snapshots, Timeline
from cgmviz.model.zones import Zones, as_zones
from cgmviz.viz.span import Span, visible_snapshots

Command = Callable[..., Any]


def options(*added: Callable[[Command], Command]) -> Callable[[Command], Command]:
    """Several options as one decorator."""

    def add(command: Command) -> Command:
        for option in reversed(added):
            command = option(command)
        return command

    return add


pair_options = options(
    click.option(
        "--pair",
        type=int,
        nargs=2,
        metavar="FIRST LAST",
        help="Go straight from one snapshot to a later one, hiding those between. They are "
        "positions, counted from 0.  [default: the whole series]",
    ),
    click.option(
        "--every",
        type=click.IntRange(min=1),
        metavar="N",
        help="Go through the whole series, but show methods only one snapshot in N.",
    ),
    click.option(
        "--outage",
        is_flag=True,
        help="With --pair: show methods every snapshot outside the pair.  "
        "[default: only those as far apart as the pair]",
    ),
)
span_options = options(
    pair_options,
    click.option(
        "--fill-gaps",
        is_flag=True,
        help="Put a frame at each time where a snapshot is missing from the series.",
    ),
)
window_options = options(
    click.option(
        "--from",
        "start",
        metavar="TIME",
        help="When to start: a number, a time such as 07:00, or an ISO date.  "
        "[default: the first snapshot]",
    ),
    click.option("--to", "end", metavar="TIME", help="When to end.  [default: the last snapshot]"),
    click.option(
        "--step", metavar="LENGTH", help="Cut the time into steps this long, such as 15min or 1d."
    ),
)


def zone_options(help: str) -> Callable[[Command], Command]:
    """Add `zones` and `zone_name`, for `zones_on`."""
    return options(
        click.option("--zones", type=click.Path(path_type=Path), metavar="FILE", help=help),
        click.option(
            "--zone-name",
            metavar="COLUMN",
            help="The column of that file that names the zones. Shapes of one name are one zone.",
        ),
    )


def zones_on(data: Snapshots, file: Path | None, column: str | None) -> Zones | None:
    if file is None and column is not None:
        raise click.UsageError("--zone-name needs --zones FILE.")
    return None if file is None else as_zones(file, data.space, name=column)


@dataclass(frozen=True)
class Played:
    """The snapshots from position `first` to `last`, of which methods see every `step`-th."""

    data: Snapshots
    first: int
    last: int
    step: int
    outage: bool

    @classmethod
    def of(
        cls, data: Snapshots, pair: tuple[int, int] | None, every: int | None, outage: bool
    ) -> "Played":
        return cls(data, *_limits(data, pair, every, outage), outage)

    @property
    def timeline(self) -> Timeline:
        """The times of its snapshots, the hidden ones included."""
        return Timeline(self.data.times[self.first : self.last + 1], self.data.timeline.unit)

    def span(self, fill_gaps: bool = False) -> Span:
        """The same, as the player has it."""
        limits = self.first, self.last, self.step
        return Span(self.data, *limits, fill_gaps=fill_gaps, outage=self.outage)

    def series(self, method: Method) -> tuple[Reconstruction, range]:
        """The method on all that it may see, and which of those intervals are played."""
        visible = visible_snapshots(
            len(self.data.times), self.first, self.last, self.step, self.outage
        )
        with progress_bar("Preparing"):
            series = reconstruct(self.data.select(list(visible), refill=self.step > 1), method)
        return series, range(visible.index(self.first), visible.index(self.last))


def _limits(
    data: Snapshots, pair: tuple[int, int] | None, every: int | None, outage: bool
) -> tuple[int, int, int]:
    """The positions of the first and last snapshot, and the step between those that are seen."""
    last = len(data.times) - 1
    if pair is not None and every is not None:
        raise click.UsageError("Give either --pair or --every, but not both.")
    if outage and pair is None:
        raise click.UsageError("--outage needs --pair FIRST LAST.")
    if last == 0:
        raise InputError(
            f"Interpolation needs two snapshots, but the data has only {data.timeline.labels[0]}. "
            "Add a second time."
        )
    if pair is not None:
        if not 0 <= pair[0] < pair[1] <= last:
            raise InputError(
                f"--pair takes the positions of two snapshots in order, from 0 to {last}, but got "
                f"{pair[0]} and {pair[1]}."
            )
        return *pair, pair[1] - pair[0]
    step = every or 1
    if step > last:
        raise InputError(f"--every must be at most {last} for these snapshots, but got {step}.")
    return 0, last // step * step, step
