"""A figure for print: a title above, a key and small print below, and a body between."""

from collections.abc import Sequence
from numbers import Real

from cgmviz.errors import InputError
from cgmviz.model import Space
from cgmviz.viz.figures.footer import add_legend
from cgmviz.viz.figures.lettering import Lettering
from cgmviz.viz.figures.sheet import POINTS_PER_INCH, Box, Sheet, write
from cgmviz.viz.scene.backdrop import backdrop_of
from cgmviz.viz.scene.colours import Scale
from cgmviz.viz.scene.look import LIGHT

# In millimetres. The usual width is that of the text on an A4 page.
WIDTH, NARROWEST, WIDEST = 180, 60, 600
# In points, whatever the width, so that words print at the size of a journal's captions.
TITLE, HEADING = Lettering(11, bold=True), Lettering(8.5, bold=True)
TEXT, SMALL = Lettering(8), Lettering(7)
LEADING, GAP, KEY_HEIGHT = 1.25, 6, 36

_MARGIN, _LEGEND_WIDTH, _DPI = 4, 170, 300


def inner_width(width: float) -> float:
    """The points between the margins of a figure that is `width` millimetres wide."""
    if not (isinstance(width, Real) and NARROWEST <= width <= WIDEST):
        raise InputError(
            f"width must be from {NARROWEST} to {WIDEST} millimetres, but got {width!r}."
        )
    return width / 25.4 * POINTS_PER_INCH - 2 * _MARGIN


def credits_of(credit: str, space: Space | None = None) -> list[str]:
    """Sentences on whose data it is, and whose map."""
    sources = {"Data": credit.strip(), "Map": backdrop_of(space).credit if space else ""}
    return [f"{kind}: {text.removesuffix('.')}." for kind, text in sources.items() if text]


class Paper(Sheet):
    """`width` is in millimetres. `body` is the box, `height` points high, that is left to fill."""

    def __init__(
        self, width: float, height: float, title: str, lead: str, small_print: Sequence[str]
    ) -> None:
        room = inner_width(width)
        above = [
            (line, style)
            for text, style in ((title, TITLE), (lead, TEXT))
            for line in style.lines(text, room, 4)
        ]
        below = [(line, SMALL) for line in SMALL.lines(" ".join(small_print), room, 12)]
        self.body = Box(_MARGIN, _MARGIN + _height(above) + GAP, room, height)
        bottom = self.body.bottom + _height(below) + _MARGIN
        super().__init__(room + 2 * _MARGIN, bottom, LIGHT, _DPI)
        for y, lines in ((float(_MARGIN), above), (self.body.bottom, below)):
            for line, style in lines:
                colour = LIGHT.quiet if style is SMALL else LIGHT.ink
                write(self.page, line, (_MARGIN, y + style.size), style, colour)
                y += LEADING * style.size

    def add_legend(self, under: Box, scale: Scale, opacity: float = 1) -> None:
        """The scale's colours, in the `KEY_HEIGHT` points below a box."""
        bar = Box(under.left + 6, under.bottom + 15, min(_LEGEND_WIDTH, under.width - 12), 5)
        add_legend(self, bar, scale, SMALL, opacity)


def _height(lines: Sequence[tuple[str, Lettering]]) -> float:
    return LEADING * sum(style.size for _, style in lines)
