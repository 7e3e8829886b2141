"""Measures text and fits it to a width."""

from __future__ import annotations

import re
import unicodedata
from bisect import bisect_right
from dataclasses import dataclass

from cgmviz.viz.raster import fonts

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
