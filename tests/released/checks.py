"""Holds today's code against a release. Each `*_breaks` yields a line per broken promise."""

import ast
import dataclasses
import inspect
import json
import re
import shlex
from inspect import Parameter

import click
import numpy as np
import pandas as pd
import shapely
from click.testing import CliRunner

import cgmviz as cg
from cgmviz.cli import main

TOLERANCE = 1e-6
# In the units of the CRS: a tenth of a metre, if those are degrees.
_SAME_PLACE = 1e-6
_POSITIONAL = ("POSITIONAL_ONLY", "POSITIONAL_OR_KEYWORD")


def evaluated(setup, call):
    """The value of the last line of `call`."""
    namespace, body = {}, ast.parse(call)
    last = ast.Expression(body.body.pop().value)
    exec(setup, namespace)
    exec(compile(body, "<call>", "exec"), namespace)
    return eval(compile(last, "<call>", "eval"), namespace)


def run(line):
    """Run a command line, which must succeed."""
    result = CliRunner().invoke(main, shlex.split(line)[1:], catch_exceptions=False)
    assert result.exit_code == 0, result.output
    return result


def name_breaks(thing, promise):
    """For a public function or class."""
    if "signature" in promise:
        yield from signature_breaks(thing, promise["signature"])
    if "members" not in promise:
        return
    for base in set(promise["bases"]) - {kind.__name__ for kind in thing.__mro__}:
        yield f"is no longer a {base}"
    if promise["dataclass"] and not dataclasses.is_dataclass(thing):
        yield "is no longer a dataclass"
    for name in set(getattr(thing, "__abstractmethods__", ())) - set(promise["abstract"]):
        yield f"makes subclasses define {name}"
    yield from member_breaks(thing, promise["members"])


def member_breaks(thing, members):
    """For a class or an object. `members` has a signature for a method, and otherwise None."""
    declared = {
        name for kind in getattr(thing, "__mro__", ()) for name in inspect.get_annotations(kind)
    }
    for name, signature in members.items():
        if not hasattr(thing, name) and name not in declared:
            yield f"has lost {name}"
        elif signature is not None:
            yield from (
                f"{name}: {why}" for why in signature_breaks(getattr(thing, name), signature)
            )


def signature_breaks(function, promised):
    arguments = inspect.signature(function).parameters
    now = {name: one for name, one in arguments.items() if not name.startswith("_")}
    positions = [name for name, one in now.items() if one.kind.name in _POSITIONAL]
    for position, old in enumerate(promised):
        name = old["name"]
        if old["kind"].startswith("VAR_"):
            name = next((key for key, one in now.items() if one.kind.name == old["kind"]), name)
        if (new := now.pop(name, None)) is None:
            yield f"has lost the argument {name}"
        elif new.kind.name not in (old["kind"], "POSITIONAL_OR_KEYWORD"):
            yield f"{name} has become {new.kind.description}"
        elif old["kind"] in _POSITIONAL and positions.index(name) != position:
            yield f"{name} has moved"
        elif "default" in old and _plain(new.default) != old["default"]:
            yield f"{name} defaults to {new.default!r}, not {old['default']!r}"
    for name, new in now.items():
        optional = new.kind is Parameter.KEYWORD_ONLY and new.default is not Parameter.empty
        if not optional and new.kind is not Parameter.VAR_KEYWORD:
            yield f"the new argument {name} must be optional and keyword-only"


def flag_breaks(command, flags):
    """For a click command. Examples are parsed, and nothing is run."""
    context = click.Context(command)
    options = {flag: one for one in command.params for flag in (*one.opts, *one.secondary_opts)}
    for flag, promise in flags.items():
        if (option := options.get(flag)) is None:
            yield f"has lost {flag}"
            continue
        default = option.to_info_dict()["default"]
        now = {
            "values": 0 if option.is_flag else option.nargs,
            "default": None if default is False else _plain(default),
            "repeats": option.multiple and promise["repeats"],
        }
        yield from (f"{flag}: {key} is {now[key]!r}" for key in now if now[key] != promise[key])
        for example in promise["examples"]:
            try:
                command.make_context(command.name, [flag, *example], parent=context)
            except click.UsageError as error:
                yield f"{flag} refuses {example}: {error.format_message()}"


def value_breaks(value, promised, where="the value"):
    """Numbers hold to `TOLERANCE` in relative L1, and all else exactly. A dict may gain keys."""
    if isinstance(value, cg.Snapshots):
        value = _facts(value)
        if not np.allclose(value["first_centre"], promised["first_centre"], 0, _SAME_PLACE):
            yield f"the cells have moved to {value['first_centre']}"
    if isinstance(promised, dict):
        for key in promised:
            if key in value:
                yield from value_breaks(value[key], promised[key], key)
            else:
                yield f"{where} has lost {key}"
        return
    expected = np.asarray(promised)
    if np.shape(value) != expected.shape:
        yield f"{where} has the shape {np.shape(value)}, not {expected.shape}"
    elif expected.dtype.kind in "if":
        error = np.abs(np.asarray(value, dtype=float) - expected).sum()
        if not error <= TOLERANCE * np.abs(expected).sum():
            yield f"{where} is off by {error:.3g} in {np.abs(expected).sum():.3g}"
    elif np.asarray(value).tolist() != promised:
        yield f"{where} is {value!r}, not {promised!r}"


def shown(text, lines):
    """Whether a line has `text`, in which `*` is anything. A number must be there whole."""
    pattern = ".*".join(map(re.escape, text.split("*")))
    return any(re.search(rf"(?<![\d.]){pattern}(?![.,]?\d)", line, re.IGNORECASE) for line in lines)


def _facts(data):
    """Snapshots as a release records them. Places are taken from the first cell's centre."""
    space, times = data.space, data.times
    first, dated = space.centres[0], isinstance(times, pd.DatetimeIndex)
    return {
        "counts": data.counts,
        "times": [time.isoformat() for time in times] if dated else list(times),
        "zone": str(times.tz if dated else None),
        "time_unit": data.timeline.unit,
        "unit": data.unit,
        "ids": list(space.ids),
        "crs": space.crs,
        "first_centre": first,
        "centres": space.centres - first,
        "bounds": shapely.bounds(space.polygons) - np.tile(first, 2),
        "areas": shapely.area(space.polygons),
    }


def _plain(value):
    return json.loads(json.dumps(value, default=repr))
