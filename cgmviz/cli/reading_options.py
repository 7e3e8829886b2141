"""The options for reading files, which every command shares, and messages in their terms."""

import ast
import csv
import functools
import re
import shlex
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import click

from cgmviz.errors import InputError
from cgmviz.io.read.options import OPTIONS, Option, Options, Reading, command_words, parted
from cgmviz.io.read.steps import read_into
from cgmviz.model import Snapshots

_NAMES = "|".join(OPTIONS)
_SETTINGS = re.compile(rf"`(?:{_NAMES})=[^`]+`(?:, `(?:{_NAMES})=[^`]+`)*|`(?P<bare>{_NAMES})`")
# The first "=" that is not in brackets, as the one in "sex (1=male)" is.
_PAIR = re.compile(r"((?:\([^()]*\)|\[[^\[\]]*\]|[^=])*)=(.*)", re.DOTALL)


def reading_options(command: Callable[..., Any]) -> Callable[..., Any]:
    """Add a flag for each keyword of `read`. The command gets those given as `reading`."""

    @functools.wraps(command)
    def with_reading(**given: Any) -> Any:
        values = {name: given.pop(f"read_{name}") for name in OPTIONS}
        reading = {name: value for name, value in values.items() if value is not None}
        return command(reading=reading, **given)

    for name, option in reversed(OPTIONS.items()):
        word = name.replace("_", "-")
        flag = f"--{word}/--no-{word}" if option.is_switch else f"--{word}"
        text = f"{option.label}: {option.help[0].lower()}{option.help[1:]}"
        click.option(flag, f"read_{name}", default=None, help=text, **_form(option))(with_reading)
    return with_reading


def read_files(files: Sequence[Any], reading: Mapping[str, Any]) -> Snapshots:
    """`read` for a command: errors name flags, and warnings are in the notes alone."""
    try:
        return read_into(Reading(Options.of(reading)), files)
    except InputError as error:
        raise InputError(in_flags(str(error))) from error


def in_flags(message: str) -> str:
    """A message of the reader's, with flags in place of its keywords.

    >>> in_flags("Check `cell_size`, or pass `x='E 1'`, `day_first=False`.")
    "Check --cell-size, or pass --x 'E 1' --no-day-first."
    """

    def flags(match: re.Match[str]) -> str:
        if match["bare"]:
            return f"--{match['bare'].replace('_', '-')}"
        pairs = re.findall(r"`(\w+)=([^`]+)`", match[0])
        try:
            return shlex.join(command_words({name: ast.literal_eval(v) for name, v in pairs}))
        except (ValueError, SyntaxError):  # The backticks were in the user's own text.
            return match[0]

    return _SETTINGS.sub(flags, message)


def _form(option: Option) -> dict[str, Any]:
    if option.values:
        return {} if option.is_switch else {"type": click.Choice(option.values)}
    forms: dict[str, dict[str, Any]] = {
        "one": {"metavar": "NAME"},
        "number": {"metavar": "NUMBER", "type": float},
        "list": {"metavar": "A,B,...", "multiple": True, "callback": _list},
        "several": {"metavar": "A,B,...", "multiple": True, "callback": _names},
        "pairs": {"metavar": "COLUMN=VALUE", "multiple": True, "callback": _pairs},
    }
    return forms.get(option.kind, {})


def _list(ctx: click.Context, flag: click.Parameter, texts: tuple[str, ...]) -> list[str] | None:
    return [part for text in texts for part in parted(text)] if texts else None


def _names(ctx: click.Context, flag: click.Parameter, texts: tuple[str, ...]) -> list[str] | None:
    """A name may have a comma in it, so only the reader, which has the names, can split them."""
    return [text for text in texts if text] if texts else None


def _pairs(ctx: click.Context, flag: click.Parameter, texts: tuple[str, ...]) -> Any:
    kept: dict[str, list[str]] = {}
    for text in texts:
        pair: Sequence[str] = next(csv.reader([text], delimiter="="), [])
        if len(pair) != 2:
            if not (match := _PAIR.fullmatch(text)):
                raise click.BadParameter(f"write COLUMN=VALUE, not {text!r}.")
            pair = match.groups()
        kept.setdefault(pair[0], []).append(pair[1])
    return {name: own if len(own) > 1 else own[0] for name, own in kept.items()} or None
