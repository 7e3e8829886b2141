"""The methods on offer, and their text form, such as `ctmc:q=0.1,noise=poisson`."""

import re
from functools import cache
from importlib import import_module
from typing import Any, TypeVar

from cgmviz.errors import InputError
from cgmviz.methods.base import Method

# Asking for it imports the built-in methods, which `import cgmviz` leaves until they are needed.
METHODS: dict[str, type[Method]]

# Lists show the paper's methods first and the baselines last; any other method follows them.
_BUILT_IN = {
    "ctmc": "cgmviz.methods.chains.ctmc",
    "barycenter": "cgmviz.methods.transport.barycenter",
    "displacement": "cgmviz.methods.transport.displacement",
    "path": "cgmviz.methods.chains.path",
    "gravity": "cgmviz.methods.chains.gravity",
    "auto": "cgmviz.evaluation.auto",
    "survey": "cgmviz.methods.transport.survey",
    "linear": "cgmviz.methods.baselines.linear",
    "pchip": "cgmviz.methods.baselines.pchip",
    "previous": "cgmviz.methods.baselines.previous",
}
# In links and commands these stand for the snapshots themselves, and for no method.
_RESERVED = ("observed", "none")

_registered: dict[str, type[Method]] = {}
_Kind = TypeVar("_Kind", bound=type[Method])


def __getattr__(name: str) -> Any:
    if name != "METHODS":
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return _methods()


@cache
def _methods() -> dict[str, type[Method]]:
    for module in _BUILT_IN.values():
        import_module(module)
    for key in [*_BUILT_IN, *(key for key in _registered if key not in _BUILT_IN)]:
        _registered[key] = _registered.pop(key)
    return _registered


def register(kind: _Kind) -> _Kind:
    """Offer a method class on every page, in the commands and in the evaluation."""
    for name in ("key", "name", "summary", "colour"):
        if not isinstance(getattr(kind, name, None), str):
            raise InputError(f"The method {kind.__name__} needs a text as its {name}. Add one.")
    if not re.fullmatch(r"[a-z][a-z0-9_-]*", kind.key):
        raise InputError(
            f"The key of {kind.__name__} must be a word in small letters, but is {kind.key!r}."
        )
    if not re.fullmatch(r"#[0-9a-fA-F]{6}", kind.colour):
        raise InputError(
            f"The colour of {kind.__name__} must look like '#7b4fa3', but is {kind.colour!r}."
        )
    if kind.key in _RESERVED or _BUILT_IN.get(kind.key, kind.__module__) != kind.__module__:
        raise InputError(f"The key {kind.key!r} is taken. Give {kind.__name__} one of its own.")
    _registered[kind.key] = kind
    return kind


def parse_method(text: str) -> Method:
    """The method that `text` stands for: its key, then any settings.

    >>> parse_method("ctmc:q=0.1").q
    0.1
    """
    key, _, settings = text.replace(" ", "").lower().partition(":")
    methods = _methods()
    if key not in methods:
        raise InputError(f"The method must be one of {', '.join(methods)}, but got {key!r}.")
    parameters = {parameter.name: parameter for parameter in methods[key].parameters}
    values = {}
    for setting in filter(None, settings.split(",")):
        name, _, value = setting.partition("=")
        if name not in parameters:
            offered = ", ".join(parameters) or "no settings"
            raise InputError(f"{key} takes {offered}, but got {name!r}.")
        values[name] = parameters[name].parse(value)
    return methods[key](**values)


def format_method(method: Method) -> str:
    """The text that `parse_method` reads back, with the settings that are not the defaults."""
    default = type(method)()
    settings = [
        f"{parameter.name}={parameter.format(value)}"
        for parameter in method.parameters
        if (value := getattr(method, parameter.name)) != getattr(default, parameter.name)
    ]
    return f"{method.key}:{','.join(settings)}" if settings else method.key
