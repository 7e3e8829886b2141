"""The help of a command that takes data: its options in sections, and then the methods."""

import re
from dataclasses import fields
from typing import Any

import click

from cgmviz.cli.ground_options import GroundOptions
from cgmviz.methods.parameters import Choice, Duration, NoiseChoice, Number, Parameter
from cgmviz.methods.registry import METHODS

_SECTIONS = {
    "Data": {"sample", "crop", "coarsen"},
    "Where people can travel": {field.name for field in fields(GroundOptions)},
}
_VALUES = {Number: "NUMBER", Duration: "SHARE|TIME", NoiseChoice: "none|poisson|gaussian:SIGMA"}
# click's notation for a range, such as 1<=x<=9. A value beyond it gets a message of its own.
_RANGE = re.compile(r" *\[[\d.<=]*x[\d.<>=]+\]|; [\d.<=]*x[\d.<>=]+(?=\])")
_ON_METHODS = (
    "A method is a name, then any settings, as in ctmc:q=0.1,duration=30min.",
    "duration is how long a trip takes: a share of the time between snapshots, or a time.",
    "noise says how far the counts can be trusted. poisson takes them for whole people; for "
    "shares or averages, say how many were observed, as in poisson:5000people. "
    "gaussian:50people gives each cell's error. Add :paper for the paper's fixed weight.",
)


class MethodCommand(click.Command):
    """A command that runs methods on data."""

    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        sections: dict[str, list[tuple[str, str]]] = {name: [] for name in ("Options", *_SECTIONS)}
        reading = []
        for option in self.get_params(ctx):
            if str(option.name).startswith("read_"):
                reading.append(option.opts[0])
            elif record := option.get_help_record(ctx):
                name = next((n for n, own in _SECTIONS.items() if option.name in own), "Options")
                sections[name].append((record[0], _RANGE.sub("", record[1])))
        for name, records in sections.items():
            with formatter.section(name):
                formatter.write_dl(records)
        with formatter.section("Reading files"):
            formatter.write_text(
                f"{len(reading)} more options, such as --crs and --where, settle what a file "
                "leaves open. 'cgmviz inspect --help' lists them."
            )

    def format_epilog(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        with formatter.section("Methods"):
            formatter.write_text("\n\n".join(_ON_METHODS))
            for key, kind in METHODS.items():
                with formatter.section(f"{key} ({kind.name})"):
                    formatter.write_text(kind.summary)
                    if rows := [_usage(one, getattr(kind(), one.name)) for one in kind.parameters]:
                        formatter.write_dl(rows, col_max=36)


def _usage(parameter: Parameter, default: Any) -> tuple[str, str]:
    if isinstance(parameter, Choice):
        values = "|".join(parameter.options)
    else:
        values = _VALUES[type(parameter)]
    unset = default is None and isinstance(parameter, Number)
    shown = "automatic" if unset else parameter.format(default)
    return f"{parameter.name}={values}", f"{parameter.label}  [default: {shown}]"
