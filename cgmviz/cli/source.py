"""The options that commands share: which data, and which method."""

import functools
import glob
import os
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import click

from cgmviz.cli.ground_options import GroundOptions, ground_options
from cgmviz.cli.progress_bar import progress_bar
from cgmviz.cli.reading_options import in_flags, read_files, reading_options
from cgmviz.cli.wording import in_words
from cgmviz.errors import InputError
from cgmviz.io.read.options import WARNING
from cgmviz.io.read.sources.files import DATA_SUFFIXES
from cgmviz.io.trips import read_trips
from cgmviz.methods.base import Method
from cgmviz.methods.plugins import load_plugins
from cgmviz.methods.registry import parse_method
from cgmviz.methods.transport.survey import Survey
from cgmviz.model import Snapshots
from cgmviz.samples import SAMPLES, Sample, find_sample

Command = Callable[..., Any]


@dataclass(frozen=True)
class CommandData:
    """The data that a command was given, cropped, coarsened and with its routes and barriers."""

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

    def protect_all(self, outputs: Iterable[Path | None]) -> None:
        """The same for several, which must also differ from each other."""
        named = [output for output in outputs if output is not None]
        for output in named:
            self.protect(output)
        if len({output.resolve() for output in named}) < len(named):
            raise click.UsageError("The outputs must be different files.")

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
    @ground_options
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
        ground: GroundOptions,
        reading: dict[str, Any],
        **others: Any,
    ) -> Any:
        data = _load(files, sample, reading)
        if crop is not None:
            data = data.crop(*crop)
        if coarsen is not None:
            data = data.coarsen(coarsen)
        name, credit = (sample.title, sample.credit) if sample else (files[0].name, "")
        source = CommandData(ground.applied_to(data), name, credit, sample, files + ground.files)
        return command(source=source, **others)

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


def _load(files: tuple[Path, ...], sample: Sample | None, reading: dict[str, Any]) -> Snapshots:
    if sample is None:
        if not files:
            raise click.UsageError("Name the files to read, or try --sample city.")
        return read_files(files, reading)
    if files or reading:
        raise click.UsageError("--sample takes the place of files and of options for reading them.")
    with progress_bar("Fetching"):
        return sample.load()


def say(notes: Iterable[str]) -> None:
    """Print notes on standard error, each once, with flags in place of Python's keywords."""
    for note in dict.fromkeys(notes):
        click.echo("Note: " * (not note.startswith(WARNING)) + in_words(in_flags(note)), err=True)


class _MethodType(click.ParamType):
    name = "method"

    def convert(self, value: Any, param: Any, ctx: Any) -> Method:
        try:
            return value if isinstance(value, Method) else parse_method(value)
        except InputError as error:
            self.fail(str(error), param, ctx)


METHOD = _MethodType()
method_option = click.option(
    "--method", "-m", type=METHOD, default="ctmc", show_default=True, help="The method; see below."
)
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
