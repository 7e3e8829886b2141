"""The methods on offer, and their text form, such as `ctmc:q=0.1,noise=poisson`."""

from typing import TypeVar

from cgmviz.errors import InputError
from cgmviz.methods.base import Method

METHODS: dict[str, type[Method]] = {}

# Lists show the paper's methods first and the baselines last; any other method follows them.
_ORDER = (
    "ctmc",
    "barycenter",
    "displacement",
    "path",
    "gravity",
    "auto",
    "survey",
    "linear",
    "pchip",
    "previous",
)

_Kind = TypeVar("_Kind", bound=type[Method])


def register(kind: _Kind) -> _Kind:
    """Offer a method class on every page, in the CLI and in the evaluation."""
    METHODS[kind.key] = kind
    for key in [*_ORDER, *(key for key in METHODS if key not in _ORDER)]:
        if key in METHODS:
            METHODS[key] = METHODS.pop(key)
    return kind


def parse_method(text: str) -> Method:
    """The method that `text` stands for: its key, then any settings.

    >>> parse_method("ctmc:q=0.1").q
    0.1
    """
    key, _, settings = text.replace(" ", "").lower().partition(":")
    if key not in METHODS:
        raise InputError(f"The method must be one of {', '.join(METHODS)}, but got {key!r}.")
    parameters = {parameter.name: parameter for parameter in METHODS[key].parameters}
    values = {}
    for setting in filter(None, settings.split(",")):
        name, _, value = setting.partition("=")
        if name not in parameters:
            offered = ", ".join(parameters) or "no settings"
            raise InputError(f"{key} takes {offered}, but got {name!r}.")
        values[name] = parameters[name].parse(value)
    return METHODS[key](**values)


def format_method(method: Method) -> str:
    """The text that `parse_method` reads back, with the settings that are not the defaults."""
    default = type(method)()
    settings = [
        f"{parameter.name}={parameter.format(value)}"
        for parameter in method.parameters
        if (value := getattr(method, parameter.name)) != getattr(default, parameter.name)
    ]
    return f"{method.key}:{','.join(settings)}" if settings else method.key
