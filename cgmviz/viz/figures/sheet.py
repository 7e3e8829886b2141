"""A Matplotlib figure that is laid out in points from its top left corner."""

import io
import math
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple

from matplotlib import rc_context
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patheffects import Stroke
from matplotlib.text import Text

from cgmviz.viz.figures.lettering import Lettering
from cgmviz.viz.scene.look import Theme

POINTS_PER_INCH = 72
# The order of drawing. Film keeps LINES and LABELS as they are from frame to frame.
GROUND, CELLS, LINES, MARKS, LABELS, ARROWS, NAMES = range(10, 80, 10)
# Hinting would space small letters unevenly. The other two keep text as text in vector files.
_SETTINGS: Any = {"text.hinting": "no_hinting", "svg.fonttype": "none", "pdf.fonttype": 42}
_NOTEBOOK_DPI = 130
_LOCK = threading.RLock()


@contextmanager
def drawing() -> Iterator[None]:
    """Matplotlib reads some settings as it draws, from a table that all threads share."""
    with _LOCK, rc_context(_SETTINGS):
        yield


class Box(NamedTuple):
    left: float
    top: float
    width: float
    height: float

    @property
    def right(self) -> float:
        return self.left + self.width

    @property
    def bottom(self) -> float:
        return self.top + self.height


class Sheet(Figure):
    """`page` is a pane that covers it all. It needs no pyplot, so any thread may draw one."""

    def __init__(self, width: float, height: float, theme: Theme, dpi: float) -> None:
        inches = (width / POINTS_PER_INCH, height / POINTS_PER_INCH)
        super().__init__(inches, dpi, facecolor=theme.paper)
        self.set_layout_engine("none")
        self.box, self.theme = Box(0, 0, width, height), theme
        self.page = self.pane(self.box)

    @drawing()
    def savefig(self, *where: Any, **options: Any) -> None:
        super().savefig(*where, **options)

    def _repr_png_(self) -> bytes:
        """A notebook shows it without pyplot."""
        self.savefig(file := io.BytesIO(), format="png", dpi=_NOTEBOOK_DPI)
        return file.getvalue()

    def axes_at(self, box: Box) -> Axes:
        width, height = self.box.width, self.box.height
        corner = (box.left / width, 1 - box.bottom / height)
        return self.add_axes((*corner, box.width / width, box.height / height))

    def pane(self, box: Box) -> Axes:
        """Bare axes whose coordinates are points from the top left corner of `box`."""
        pane = self.axes_at(box)
        pane.set(xlim=(0, box.width), ylim=(box.height, 0))
        pane.set_axis_off()
        return pane


def write(
    pane: Axes,
    text: str,
    at: tuple[float, float],
    style: Lettering,
    colour: str,
    room: float = math.inf,
    halo: str | None = None,
    **more: Any,
) -> Text:
    """One line of plain text, cut to `room`. A `halo` lets it be read over any map."""
    text = style.line(text, room)
    more |= {"fontproperties": style.font(text), "parse_math": False, "usetex": False}
    if halo:
        # An effect turns letters into outlines, so the text itself is written apart.
        rim = Stroke(linewidth=0.27 * style.size, foreground=halo, alpha=0.88)
        pane.text(*at, text, color=halo, path_effects=[rim], gid="halo", **more)
    return pane.text(*at, text, color=colour, **more)
