"""Measures text and fits it to a width."""

from __future__ import annotations

import re
import unicodedata
from bisect import bisect_right
from dataclasses import dataclass

from cgmviz.viz.render import fonts

# Fonts are measured at one large size, at which hinting does not bend the widths.
_MEASURED_AT = 200
_LONGEST = 1_000


@dataclass(frozen=True)
class Lettering:
    """A size and a weight."""

    size: float
    bold: bool = False

    def width(self, text: str) -> float:
        pieces = fonts.runs(text)
        length = sum(
            fonts.load(file, _MEASURED_AT, self.bold).getlength(run) for run, file in pieces
        )
        return length * self.size / _MEASURED_AT

    def lines(self, text: str, room: float, most: int = 1) -> list[str]:
        """`text` in at most `most` lines that fit `room`. What is left out ends in an ellipsis."""
        rest = _one_line(text)
        lines: list[str] = []
        while rest and len(lines) < most:
            if self.width(rest) <= room:
                return [*lines, rest]
            ending = "…" if len(lines) == most - 1 else ""
            cut = self._fitting(rest, room - self.width(ending))
            if not ending and (spaces := list(re.finditer("(?<!=) (?!=)", rest[: cut + 1]))):
                cut = spaces[-1].start()
            lines.append(rest[:cut].rstrip() + ending)
            rest = rest[cut:].lstrip()
        return lines

    def line(self, text: str, room: float) -> str:
        return "".join(self.lines(text, room))

    def _fitting(self, text: str, room: float) -> int:
        ends = range(1, len(text))
        return max(1, bisect_right(ends, room, key=lambda end: self.width(text[:end])))


def _one_line(text: str) -> str:
    words = unicodedata.normalize("NFC", text[:_LONGEST]).split()
    return "".join(c for c in " ".join(words) if unicodedata.category(c) not in ("Cc", "Cs"))


def tick_label(value: float, signed: bool) -> str:
    """A round number in few characters, as the player writes it.

    >>> tick_label(1200, False), tick_label(-0.05, True), tick_label(3e6, True), tick_label(0, True)
    ('1.2K', '−0.05', '+3M', '0')
    """
    size = abs(value)
    steps = ((1e15, 1, ""), (1e12, 1e12, "T"), (1e9, 1e9, "B"), (1e6, 1e6, "M"), (1e3, 1e3, "K"))
    unit, letter = next((step[1:] for step in steps if size >= step[0]), (1, ""))
    sign = "−" if value < 0 else "+" * (signed and value > 0)
    return f"{sign}{size / unit:.3g}{letter}"
