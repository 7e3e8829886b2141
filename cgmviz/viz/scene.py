"""All that an animation shows, whether in the player or in an exported picture."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from cgmviz import progress
from cgmviz.methods.base import Method
from cgmviz.viz.colours import Scale, scale_for
from cgmviz.viz.moves import Moves
from cgmviz.viz.panel import Panel
from cgmviz.viz.span import Span

SPEEDS = (0.25, 0.5, 1, 2, 4)


@dataclass(frozen=True)
class Display:
    """The settings that are made in the player itself.

    `show` is "counts", "change" or "error"; `scale` is "linear", "log", or None for the one that
    suits the data. `cell` is the clicked cell's id. `frame` is where the clock rests, or None
    while it runs. `map` is (x, y, zoom) in the box of `Outlines`, or None with all in view.
    """

    show: str = "counts"
    scale: str | None = None
    flows: bool = False
    basemap: bool = True
    speed: float = 1
    cell: str | None = None
    frame: int | None = None
    map: tuple[float, float, float] | None = None

    def within(self, span: Span) -> Display:
        """The same, with a frame that `span` has."""
        return replace(self, frame=self.frame and min(self.frame, span.frame_count - 1))


@dataclass(frozen=True, eq=False)
class Scene:
    """Panels over one span. `moves` holds the flows of those panels that show any."""

    span: Span
    panels: Sequence[Panel]
    display: Display = field(default_factory=Display)
    moves: Sequence[Moves] = ()

    @classmethod
    def solved(
        cls, span: Span, methods: Sequence[Method | None], display: Display | None = None
    ) -> Scene:
        """A scene with every frame computed. None stands for the observed snapshots."""
        display = display or Display()
        panels = [Panel(span, method) for method in methods]
        moves = []
        for index, panel in enumerate(panels):
            with progress.part(index, len(panels)):
                panel.solve()
                if display.flows and panel.has_flows:
                    moves.append(Moves(panel))
                    moves[-1].solve()
        return cls(span, panels, display, moves)

    @property
    def show(self) -> str:
        """What the colours show. With no hidden snapshot there is no error, so counts stand in."""
        wanted = self.display.show
        return "counts" if wanted == "error" and not self.span.hidden else wanted

    @property
    def scale(self) -> Scale:
        chosen = self.display.scale
        return scale_for(self.span, self.show, None if chosen is None else chosen == "log")
