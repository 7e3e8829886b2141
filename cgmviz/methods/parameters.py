"""Descriptions of a method's settings, from which widgets, CLI help and links are built."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import timedelta
from typing import Any

from cgmviz.errors import InputError
from cgmviz.solver.noise import Gaussian, Poisson
from cgmviz.text import exact_number


@dataclass(frozen=True)
class Number:
    """A number on a log slider from `low` to `high`. The method itself decides what is valid.

    `unit` lets a page restate the value in real terms: "rate" is per interval between snapshots,
    "cells" is in cell widths, "metres" is in metres (plain units with no CRS), and a "share" is
    shown in percent.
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
class Duration:
    """A share of the interval between snapshots, as in `0.1`, or a time, as in `30min`."""

    name: str
    label: str
    help: str

    def parse(self, text: str) -> float | str:
        try:
            return float(text)
        except ValueError:
            return text

    def format(self, value: float | str | timedelta) -> str:
        """A time is written in the largest unit that makes it a whole number.

        >>> Duration("duration", "", "").format(timedelta(hours=1.5))
        '90min'
        """
        if isinstance(value, timedelta):
            seconds = value.total_seconds()
            unit = next((unit for unit, size in TIME_UNITS.items() if seconds % size == 0), "s")
            return f"{exact_number(seconds / TIME_UNITS[unit])}{unit}"
        return value.replace(" ", "") if isinstance(value, str) else exact_number(value)


@dataclass(frozen=True)
class NoiseChoice:
    """A noise model, written as in `none`, `poisson:paper` or `gaussian:50people`."""

    name: str = "noise"
    label: str = "Noise model"
    help: str = (
        "How far the counts can be trusted. With none, the result passes through them exactly. "
        "Gaussian lets every cell be off by a similar amount; Poisson lets full cells be off by "
        "more than near-empty ones."
    )

    def parse(self, text: str) -> Gaussian | Poisson | None:
        match = _NOISE.fullmatch(text)
        if match and (match["people"] or bool(match["size"]) == (match["kind"] == "gaussian")):
            calibrated = match["weight"] != "paper"
            size = _NOISE_SIZE.parse(match["size"]) if match["size"] else None
            if match["kind"] == "poisson":
                return Poisson(total=size, calibrated=calibrated)
            if match["people"]:
                return Gaussian(people=size, calibrated=calibrated)
            return Gaussian(size, calibrated=calibrated)
        if text != "none":
            raise InputError(
                "noise must be none, poisson, poisson:5000people (how many were observed), "
                f"gaussian:SIGMA or gaussian:50people (the error), but got {text!r}. "
                "Add :paper for the paper's fixed weight."
            )
        return None

    def format(self, value: Any) -> str:
        if not isinstance(value, Gaussian | Poisson):
            return "none" if value is None else type(value).__name__
        parts = ["poisson" if isinstance(value, Poisson) else "gaussian"]
        if people := value.total if isinstance(value, Poisson) else value.people:
            parts.append(f"{_NOISE_SIZE.format(people)}people")
        elif isinstance(value, Gaussian):
            parts.append(_NOISE_SIZE.format(value.sigma or 0))
        return ":".join(parts + ["paper"] * (not value.calibrated))


Parameter = Number | Choice | Duration | NoiseChoice

TIME_UNITS = {"days": 86_400, "h": 3_600, "min": 60, "s": 1}
_NOISE_SIZE = Number("The size of the noise", "", "", 0, 0)
_NOISE = re.compile(
    r"(?P<kind>poisson|gaussian)(:(?P<size>[^:]+?)(?P<people>people)?)??"
    r"(:(?P<weight>paper|calibrated))?"
)
