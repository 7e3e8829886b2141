"""The options that commands share: which data, which stretch of it, and which method."""

import functools
import glob
import os
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import click

from cgmviz.cli.progress_bar import progress_bar
from cgmviz.cli.reading_options import reading_options
from cgmviz.errors import InputError
from cgmviz.io.read.reader import read
from cgmviz.io.read.sources.files import DATA_SUFFIXES
from cgmviz.io.trips import read_trips
from cgmviz.methods.base import Method
from cgmviz.methods.parameters import Choice, Number, Parameter
from cgmviz.methods.plugins import load_plugins
from cgmviz.methods.registry import METHODS, parse_method
from cgmviz.methods.transport.survey import Survey
from cgmviz.model import Snapshots
from cgmviz.samples import SAMPLES, Sample, find_sample

Command = Callable[..., Any]
_NOISES = ("none", "poisson", "gaussian:SIGMA")


@dataclass(frozen=True)
class CommandData:
    """The data that a command was given, cropped and coarsened."""

    data: Snapshots
    name: str
    credit: str = ""
    sample: Sample | None = None
    files: tuple[Path, ...] = ()

    def protect(self, output: Path) -> None:
        """Refuse, before any long work, an output that would replace an input or has no folder."""
        if output.exists() and any(map(output.samefile, self._inputs())):
            raise InputError(f"{output} is one of the input files. Choose another name.")
        if not output.parent.is_dir():
            raise InputError(f"The folder {output.parent} does not exist. Create it first.")

    def also_reading(self, *files: Path | None) -> "CommandData":
        """The same, with more files to protect."""
        return replace(self, files=(*self.files, *filter(None, files)))

    def _inputs(self) -> Iterator[Path]:
        """The files named, those that lie beside them as `a.tif.aux.json`, and those in folders."""
        for given in (Path(os.path.expanduser(file)) for file in self.files):  # noqa: PTH111
            if given.is_dir():
                inside = (file for file in given.rglob("*") if file.is_file())
                yield from (file for file in inside if file.suffix.lower() in DATA_SUFFIXES)
            elif given.exists():
                yield given
                yield from given.parent.glob(f"{glob.escape(given.name)}.aux.*")


def default_output(name: str) -> Path:
    """The file to write when the user named none, which must not replace another."""
    if os.path.lexists(name):
        raise InputError(
            f"{name} exists already. Name another file with --out, or replace it with --out {name}."
        )
    return Path(name)


def data_options(command: Command) -> Command:
    """Add FILE... and the options that choose data. The command gets them as `source`."""
    own_options = command.__dict__.pop("__click_params__", [])

    @click.argument("files", nargs=-1, metavar="FILE...", type=click.Path(path_type=Path))
    @click.option(
        "--sample",
        callback=_sample,
        metavar="NAME",
        help=f"Use a sample in place of files: {', '.join(SAMPLES)}.",
    )
    @click.option(
        "--crop",
        type=float,
        nargs=4,
        metavar="LEFT BOTTOM RIGHT TOP",
        help="Keep the cells in this box, given in the data's own coordinates.",
    )
    @click.option(
        "--coarsen",
        type=float,
        metavar="SIZE",
        help="Merge cells into blocks this many metres wide (plain units with no CRS).",
    )
    @click.option(
        "--plugin",
        multiple=True,
        metavar="FILE",
        is_eager=True,
        expose_value=False,
        callback=_plugins,
        help="Also offer the methods in this Python file or module of yours. Can be repeated.",
    )
    @reading_options
    @functools.wraps(command)
    def with_source(
        files: tuple[Path, ...],
        sample: Sample | None,
        crop: tuple[float, float, float, float] | None,
        coarsen: float | None,
        reading: dict[str, Any],
        **others: Any,
    ) -> Any:
        data = _load(files, sample, reading)
        if crop is not None:
            data = data.crop(*crop)
        if coarsen is not None:
            data = data.coarsen(coarsen)
        if sample is None:
            return command(source=CommandData(data, files[0].name, files=files), **others)
        return command(source=CommandData(data, sample.title, sample.credit, sample), **others)

    # click lists options in reverse, and the command's own should head its help.
    with_source.__dict__["__click_params__"] += own_options
    return with_source


def _sample(ctx: click.Context, option: click.Parameter, name: str | None) -> Sample | None:
    try:
        return None if name is None else find_sample(name)
    except InputError as error:
        raise click.BadParameter(str(error)) from error


def _plugins(ctx: click.Context, option: click.Parameter, sources: tuple[str, ...]) -> None:
    load_plugins(sources)
    ctx.command.epilog = ctx.command.epilog and methods_help()


def _load(files: tuple[Path, ...], sample: Sample | None, reading: dict[str, Any]) -> Snapshots:
    if sample is None:
        if not files:
            raise click.UsageError("Name the files to read, or try --sample city.")
        return read(*files, **reading)
    if files or reading:
        raise click.UsageError("--sample takes the place of files and of options for reading them.")
    with progress_bar("Fetching"):
        return sample.load()


def span_options(command: Command) -> Command:
    """Add `pair` and `every`, for `span_limits`, and `fill_gaps`."""
    command = click.option(
        "--fill-gaps",
        is_flag=True,
        help="Put a frame at each time where a snapshot is missing from the series.",
    )(command)
    command = click.option(
        "--every",
        type=click.IntRange(min=1),
        metavar="N",
        help="Go through the whole series, but show methods only one snapshot in N.",
    )(command)
    return click.option(
        "--pair",
        type=int,
        nargs=2,
        metavar="FIRST LAST",
        help="Go straight from one snapshot to a later one, hiding those between. They are "
        "positions, counted from 0.  [default: the whole series]",
    )(command)


def span_limits(
    data: Snapshots, pair: tuple[int, int] | None, every: int | None
) -> tuple[int, int, int]:
    """The positions of the first and last snapshot, and the step between those that are seen."""
    last = len(data.times) - 1
    if pair is not None and every is not None:
        raise click.UsageError("Give either --pair or --every, but not both.")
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


class _MethodType(click.ParamType):
    name = "method"

    def convert(self, value: Any, param: Any, ctx: Any) -> Method:
        try:
            return value if isinstance(value, Method) else parse_method(value)
        except InputError as error:
            self.fail(str(error), param, ctx)


METHOD = _MethodType()
trips_option = click.option(
    "--trips",
    type=click.Path(dir_okay=False, path_type=Path),
    help="For -m survey: earlier trips, as a table of origin, destination and count by cell id.",
)


def with_trips(methods: Sequence[Any], file: Path | None) -> tuple[list[Any], list[str]]:
    """The methods, with the table in `file` given to each survey, and notes on how it was read."""
    if file is None:
        return list(methods), []
    if not any(isinstance(method, Survey) for method in methods):
        names = " and ".join(method.name for method in methods if method) or "This"
        raise click.UsageError(f"{names} has no use for --trips. Add -m survey.")
    with progress_bar("Reading trips"):
        table, notes = read_trips(file)
    given = [replace(one, trips=table) if isinstance(one, Survey) else one for one in methods]
    return given, [f"{file.name}: {note}" for note in notes]


def methods_help() -> str:
    """An epilog that lists every method, with its settings and their defaults."""
    blocks = ["A method is a name, then any settings, as in ctmc:q=0.1,noise=poisson."]
    blocks.append(
        "A Gaussian error can be in people, as in noise=gaussian:50people. Add :calibrated to a "
        "noise model, as in noise=poisson:calibrated, to remove noise and keep real change."
    )
    for key, kind in METHODS.items():
        settings = [f"    {_usage(one, getattr(kind(), one.name))}" for one in kind.parameters]
        # \b keeps click from joining the lines.
        blocks.append("\n".join(["\b", f"{key} ({kind.name})", *settings]))
    return "\n\n".join(blocks)


def _usage(parameter: Parameter, default: Any) -> str:
    if isinstance(parameter, Number):
        values, shown = "NUMBER", "automatic" if default is None else parameter.format(default)
    else:
        words = parameter.options if isinstance(parameter, Choice) else _NOISES
        values, shown = "|".join(words), parameter.format(default)
    return f"{parameter.name + '=' + values:<36}{parameter.label}  [default: {shown}]"
