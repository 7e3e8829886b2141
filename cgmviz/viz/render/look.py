"""What a rendered file has that a scene does not: words, a size and a theme."""

from dataclasses import dataclass
from numbers import Integral

from cgmviz.errors import InputError

WIDTHS = range(480, 3841)
# Layouts are measured as if every picture were this many pixels wide.
UNITS = 1280


@dataclass(frozen=True)
class Theme:
    """The app's colours."""

    paper: str
    wash: str
    line: str
    quiet: str
    ink: str
    accent: str
    arrows: str


_LIGHT = Theme("#ffffff", "#f1f4f8", "#d8dee6", "#5c6675", "#1c2430", "#0072b2", "#007c91")
_DARK = Theme("#10151c", "#1d2530", "#303b49", "#a3adba", "#e6ebf1", "#56b4e9", "#4fe3f0")


@dataclass(frozen=True)
class Look:
    """A heading, the data's credit, the width in pixels, and whether the ground is dark."""

    title: str = ""
    credit: str = ""
    width: int = UNITS
    dark: bool = False

    def __post_init__(self) -> None:
        if not isinstance(self.width, Integral) or self.width not in WIDTHS:
            raise InputError(
                f"width must be a whole number of pixels from {WIDTHS[0]} to {WIDTHS[-1]}, "
                f"but got {self.width!r}."
            )

    @property
    def theme(self) -> Theme:
        return _DARK if self.dark else _LIGHT

    @property
    def pixels_per_unit(self) -> float:
        return self.width / UNITS
