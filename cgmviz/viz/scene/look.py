"""What a rendered file has that a scene does not: words, a size and a theme."""

from dataclasses import dataclass
from numbers import Integral

from cgmviz.errors import InputError

WIDTHS = range(480, 3841)
# Layouts are measured as if every picture were this many pixels wide.
UNITS = 1280

# The width in pixels and the opacity of each kind of line on a map.
STROKES = {
    "river": (1.3, 0.8),
    "state": (0.7, 0.35),
    "border": (0.9, 0.6),
    "coast": (0.9, 0.85),
    "stream": (2.4, 0.9),
    "barrier": (2.4, 0.9),
    "gate": (1.8, 0.9),
    "ferry": (1.3, 0.9),
    "route": (1.3, 0.75),
}
# The lengths of a dash and a gap, in pixels.
DASHES = {"ferry": (3, 2)}
# The opacity of each kind of area that is drawn over the cells.
FILLS = {"water": 0.7, "barrier": 0.85, "gate": 0.35}


@dataclass(frozen=True)
class Theme:
    """The app's colours, and those of its maps. `arrows` also marks people who leave a place."""

    paper: str
    wash: str
    line: str
    quiet: str
    ink: str
    accent: str
    arrows: str
    land: str
    water: str
    coast: str
    river: str
    dots: str
    route: str

    def stroke(self, kind: str) -> str:
        """The colour of one of the `STROKES` or `FILLS`."""
        return {
            "river": self.river,
            "stream": self.river,
            "coast": self.coast,
            "water": self.water,
            "barrier": self.ink,
            "gate": self.arrows,
            "ferry": self.accent,
            "route": self.route,
        }.get(kind, self.quiet)


LIGHT = Theme(
    paper="#ffffff",
    wash="#f1f4f8",
    line="#d8dee6",
    quiet="#5c6675",
    ink="#1c2430",
    accent="#0072b2",
    arrows="#00917e",
    land="#f7f7f5",
    water="#cfdfeb",
    coast="#6c8ba3",
    river="#7fa9c9",
    dots="#12357f",
    route="#3f8f6b",
)
DARK = Theme(
    paper="#10151c",
    wash="#1d2530",
    line="#303b49",
    quiet="#a3adba",
    ink="#e6ebf1",
    accent="#56b4e9",
    arrows="#4fe3f0",
    land="#14171d",
    water="#182c3f",
    coast="#6189a8",
    river="#4d7da3",
    dots="#dcf6ff",
    route="#5fbf8f",
)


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
        return DARK if self.dark else LIGHT

    @property
    def pixels_per_unit(self) -> float:
        return self.width / UNITS
