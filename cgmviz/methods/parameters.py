"""Descriptions of a method's settings, from which widgets, CLI help and links are built."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from cgmviz.errors import InputError
from cgmviz.solver.noise import Gaussian, Poisson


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
        return repr(float(value)).removesuffix(".0").replace("e+", "e")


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
    """A noise model, written `none`, `poisson` or `gaussian:SIGMA`."""

    name: str = "noise"
    label: str = "Noise model"
    help: str = (
        "How far the counts can be trusted. With none, the result passes through them exactly. "
        "Gaussian lets every cell be off by a similar amount; Poisson lets full cells be off by "
        "more than near-empty ones."
    )

    def parse(self, text: str) -> Gaussian | Poisson | None:
        kind, _, sigma = text.partition(":")
        if kind == "gaussian" and sigma:
            return Gaussian(_SIGMA.parse(sigma))
        if text not in ("none", "poisson"):
            raise InputError(f"noise must be none, poisson or gaussian:SIGMA, but got {text!r}.")
        return Poisson() if text == "poisson" else None

    def format(self, value: Any) -> str:
        if isinstance(value, Gaussian):
            return f"gaussian:{_SIGMA.format(value.sigma)}"
        if value is None or isinstance(value, Poisson):
            return "none" if value is None else "poisson"
        return type(value).__name__


Parameter = Number | Choice | NoiseChoice

_SIGMA = Number("sigma", "σ", "", 1e-5, 1)
