"""Descriptions of a method's settings, from which widgets, CLI help and links are built."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from cgmviz.errors import InputError
from cgmviz.solver.noise import Gaussian, Poisson
from cgmviz.text import exact_number


@dataclass(frozen=True)
class Number:
    """A number on a log slider from `low` to `high`. The method itself decides what is valid.

    `unit` lets a page restate the value in real terms: "rate" is per interval between snapshots,
    "cells" is in cell widths, and "metres" is in metres (plain units with no CRS).
    """

    name: str
    label: str
    help: str
    low: float
    high: float
    unit: str | None = None
    whole: bool = False
    allows_zero: bool = False

    def parse(self, text: str) -> float:
        try:
            return int(text) if self.whole else float(text)
        except ValueError:
            kind = "a whole number" if self.whole else "a number"
            raise InputError(f"{self.name} must be {kind}, but got {text!r}.") from None

    def format(self, value: float) -> str:
        return exact_number(value).replace("e+", "e")


@dataclass(frozen=True)
class Choice:
    """One of a few values, each with the word that stands for it in text."""

    name: str
    label: str
    help: str
    options: Mapping[str, Any]

    def parse(self, text: str) -> Any:
        if text not in self.options:
            raise InputError(f"{self.name} must be {' or '.join(self.options)}, but got {text!r}.")
        return self.options[text]

    def format(self, value: Any) -> str:
        for word, option in self.options.items():
            if option == value:
                return word
        allowed = " or ".join(repr(option) for option in self.options.values())
        raise InputError(f"{self.name} must be {allowed}, but got {value!r}.")


@dataclass(frozen=True)
class NoiseChoice:
    """A noise model, written as in `none`, `poisson:calibrated` or `gaussian:50people`."""

    name: str = "noise"
    label: str = "Noise model"
    help: str = (
        "How far the counts can be trusted. With none, the result passes through them exactly. "
        "Gaussian lets every cell be off by a similar amount; Poisson lets full cells be off by "
        "more than near-empty ones."
    )

    def parse(self, text: str) -> Gaussian | Poisson | None:
        model = text.removesuffix(_CALIBRATED)
        kind, _, error = model.partition(":")
        if kind == "gaussian" and error.endswith(_PEOPLE.name):
            people = _PEOPLE.parse(error.removesuffix(_PEOPLE.name))
            return Gaussian(people=people, calibrated=model != text)
        if kind == "gaussian" and error:
            return Gaussian(_SIGMA.parse(error), calibrated=model != text)
        if model == "poisson":
            return Poisson(calibrated=model != text)
        if text != "none":
            raise InputError(
                f"noise must be none, poisson, gaussian:SIGMA or gaussian:50people, but got "
                f"{text!r}. Add :calibrated to a model to keep real change."
            )
        return None

    def format(self, value: Any) -> str:
        if not isinstance(value, Gaussian | Poisson):
            return "none" if value is None else type(value).__name__
        model = "poisson"
        if isinstance(value, Gaussian):
            unit = _PEOPLE.name if value.sigma is None else ""
            model = f"gaussian:{_SIGMA.format(value.people or value.sigma or 0)}{unit}"
        return model + _CALIBRATED * value.calibrated


Parameter = Number | Choice | NoiseChoice

_SIGMA = Number("sigma", "σ", "", 1e-5, 1)
_PEOPLE = Number("people", "Error", "", 1, 1e6)
_CALIBRATED = ":calibrated"
