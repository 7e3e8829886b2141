"""The library's messages in the words and units of the pages' controls."""

import re
from dataclasses import fields
from functools import cache

from cgmviz.methods.parameters import Choice, Number
from cgmviz.model import Space
from cgmviz.viz.labels import length_label, number_label, percent

AS_IN_THE_PAPER = Choice(
    "paper",
    "As in the paper",
    "Off: the model is calibrated. The data decide how far to trust the counts, so noise is "
    "removed and real change is kept.\n\nOn: the paper's fixed weight. It takes nearly all change "
    "for noise when the counts are large.",
    {"on": True, "off": False},
)
PEOPLE_OBSERVED = Number(
    "total",
    "People observed",
    "How many people, phones or animals a snapshot is based on. These counts are shares or "
    "averages, so they do not tell. The fewer were observed, the more of the change is noise.",
    low=1,
    high=1e12,
)

_SETTING = re.compile(r"`(\w+)(?:=([^`]*))?`")
# A program passes a setting, and a user sets it.
_PASS = re.compile(r"\b[Pp]ass(?= `)")
_SWITCHED = {"True": "on", "False": "off"}


def spoken(message: object, space: Space | None = None) -> str:
    """`message`, with each setting that it names in backticks put as its control shows it.

    With `space`, lengths get their unit.

    >>> spoken("With `calibrated=True` real change is kept.")
    'With “As in the paper” off real change is kept.'
    """

    def restate(match: re.Match[str]) -> str:
        name, value = match[1], match[2] and match[2].strip("'\"")
        if name == "calibrated":
            name, value = "paper", value and str(value == "False")
        if name not in _controls():
            return match[0].strip("`")
        label, unit, choices = _controls()[name]
        if not value:
            return f"“{label}”"
        if value in _SWITCHED:
            return f"“{label}” {_SWITCHED[value]}"
        shown = f"“{choices[value]}”" if value in choices else _in_units(value, unit, space)
        return f"“{label}” at {shown}"

    return _SETTING.sub(restate, _PASS.sub(_set, str(message)))


def _set(match: re.Match[str]) -> str:
    return "Set" if match[0].istitle() else "set"


def _in_units(value: str, unit: str | None, space: Space | None) -> str:
    try:
        number = float(value.replace(",", ""))
    except ValueError:
        return value
    if unit == "share":
        return percent(number, 3)
    if unit == "metres" and space is not None:
        return length_label(number, space)
    return number_label(number, 6)


@cache
def _controls() -> dict[str, tuple[str, str | None, dict[str, str]]]:
    """The label, the unit and the words for the values of each setting, by its name."""
    from cgmviz.io.read.options import Options
    from cgmviz.methods.registry import METHODS

    controls: dict[str, tuple[str, str | None, dict[str, str]]] = {}
    for field in fields(Options):
        if option := field.metadata.get("option"):
            controls[field.name] = option.label, None, dict(option.choices)
    settings = [one for kind in reversed(METHODS.values()) for one in kind.parameters]
    for setting in (*settings, AS_IN_THE_PAPER, PEOPLE_OBSERVED):
        words = {word: word.capitalize() for word in getattr(setting, "options", ())}
        controls[setting.name] = setting.label, getattr(setting, "unit", None), words
    return controls
