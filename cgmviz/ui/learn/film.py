"""The lesson's moving pictures, which the app's own player shows."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import cgmviz as cg
from cgmviz.arrays import Floats
from cgmviz.methods.base import Method
from cgmviz.methods.pair import Pair
from cgmviz.methods.result import Interpolation
from cgmviz.ui.embedded import embed_player
from cgmviz.viz.scene import Scene
from cgmviz.viz.scene.backdrop import Backdrop
from cgmviz.viz.scene.dots import DotStyle
from cgmviz.viz.span import Span

# A few people on a line must be seen one by one, from the back of the room.
LARGE_DOTS = DotStyle(radius=3.4, rim=1.0, rim_opacity=0.8, trail_radius=1.2, zooms=(1, 1.3))
MEDIUM_DOTS = DotStyle(radius=1.8, trail_radius=0.8, zooms=(0.9, 1.5))
# In pixels: what a step has above its film, and the least height at which maps can be read.
_ABOVE, _LOWEST = 340, 310


@dataclass(frozen=True)
class Worked(Method):
    """A result that a step has worked out itself, in the form of a method."""

    key, name, summary = "worked", "Worked example", ""

    result: Interpolation | None = None
    colour: str = field(default=cg.CTMC.colour, kw_only=True)  # type: ignore[misc]

    def solve(self, pair: Pair) -> Interpolation:
        assert self.result is not None
        return self.result


@dataclass(frozen=True)
class Film:
    """Titled panels that play from one count to another. `journeys` says what the dots are."""

    scene: Scene
    titles: tuple[str, ...]
    height: int
    dots: DotStyle
    journeys: str
    backdrop: Backdrop | None

    @classmethod
    def of(
        cls,
        ends: tuple[Floats, Floats],
        space: cg.Space,
        panels: Mapping[str, Method],
        height: int,
        dots: DotStyle = LARGE_DOTS,
        journeys: str = "journeys are drawn from each model",
        backdrop: Backdrop | None = None,
    ) -> "Film":
        span = Span.whole(cg.Snapshots(list(ends), [0, 1], space))
        scene = Scene.solved(span, list(panels.values()))
        return cls(scene, tuple(panels), height, dots, journeys, backdrop)

    def show(self, key: str) -> None:
        # The film shrinks to keep Play on a laptop's screen, and grows on a projector.
        fitted = f"min({self.height}px, max({_LOWEST}px, 100vh - {_ABOVE}px))"
        height = f"max({fitted}, {self.height / 9:.0f}vh)"
        embed_player(
            self.scene,
            key,
            height,
            self.titles,
            backdrop=self.backdrop,
            journeys=self.journeys,
            restyle={"dot": self.dots._asdict()},
        )


def numbered_line(size: int) -> cg.Space:
    """A row of cells, named as the lesson numbers them."""
    lattice = cg.Space.grid(1, size).lattice
    assert lattice is not None
    return cg.Space.from_lattice(lattice, ids=range(1, size + 1))
