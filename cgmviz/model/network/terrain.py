"""Routes, barriers, water and the outside as shapes, which hold at any resolution."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from cgmviz.arrays import as_number, read_only
from cgmviz.errors import InputError
from cgmviz.model.shapes import Shapes, moved, no_shapes

OPEN_AT = ("anywhere", "edge")
# A solve's work grows with the fastest rate.
MOST_SPEEDUP = 1_000


@dataclass(frozen=True, eq=False)
class Route:
    """Lines of one kind, travelled `speedup` times as fast as on foot.

    Lines that have `stops` beside them are boarded there alone, and the others in every cell.
    If `nonstop`, each line runs from one stop to the next, and passes all others by.
    """

    lines: Shapes
    stops: Shapes
    speedup: float
    name: str = ""
    nonstop: bool = False

    def __post_init__(self) -> None:
        object.__setattr__(self, "speedup", as_number(self.speedup, "`speedup`"))
        if self.speedup > MOST_SPEEDUP:
            raise InputError(
                f"`speedup` is limited to {MOST_SPEEDUP:,} times walking pace, but got "
                f"{self.speedup:g}. A train is about 10."
            )


@dataclass(frozen=True, eq=False)
class Outside:
    """People enter and leave `at` "anywhere", the "edge" or shapes: see `Space.with_outside`."""

    at: str | Shapes
    turnover: float

    def __post_init__(self) -> None:
        object.__setattr__(self, "turnover", as_number(self.turnover, "`turnover`", zero=True))
        if self.turnover > 1:
            raise InputError(
                f"`turnover` is a share of the people, so at most 1, but got {self.turnover:g}."
            )


@dataclass(frozen=True, eq=False)
class Terrain:
    """All that a space has beside its cells, in the space's CRS."""

    routes: tuple[Route, ...] = ()
    barriers: Shapes = field(default_factory=no_shapes)
    water: Shapes = field(default_factory=no_shapes)
    outside: Outside | None = None

    def __post_init__(self) -> None:
        read_only(self.barriers)
        read_only(self.water)

    @property
    def plain(self) -> bool:
        """Whether nothing blocks or beats a straight line."""
        return not (self.routes or self.blocks)

    @property
    def blocks(self) -> bool:
        """Whether there are barriers or water."""
        return bool(len(self.barriers) or len(self.water))

    def moved(self, source: str | None, target: str | None) -> Terrain:
        """The terrain in another CRS."""
        if source is None or source == target:
            return self
        return self._mapped(lambda shapes: moved(shapes, source, target))

    def saved(self) -> dict[str, Any] | None:
        """The terrain as JSON can hold it, with shapes as hexadecimal WKB; None if it is bare."""
        if self.plain and self.outside is None:
            return None
        import shapely

        def texts(part: Any) -> Any:
            if isinstance(part, np.ndarray):
                return shapely.to_wkb(part, hex=True).tolist()
            if isinstance(part, tuple):
                return [texts(one) for one in part]
            if isinstance(part, Terrain | Route | Outside):
                return {name: texts(value) for name, value in vars(part).items()}
            return part

        return dict(texts(self))

    @classmethod
    def restored(cls, saved: dict[str, Any] | None) -> Terrain:
        """Undo `saved`."""
        if not saved:
            return cls()
        import shapely

        def shapes(texts: list[str]) -> Shapes:
            found = shapely.from_wkb(np.array(texts, dtype=object), on_invalid="ignore")
            if shapely.is_missing(found).any():
                raise ValueError("a saved shape is damaged")
            return np.asarray(found)

        routes = tuple(
            Route(shapes(r["lines"]), shapes(r["stops"]), r["speedup"], r["name"], r["nonstop"])
            for r in saved["routes"]
        )
        if outside := saved["outside"]:
            at = outside["at"]
            outside = Outside(at if at in OPEN_AT else shapes(at), outside["turnover"])
        return cls(routes, shapes(saved["barriers"]), shapes(saved["water"]), outside)

    def _mapped(self, change: Callable[[Shapes], Shapes]) -> Terrain:
        routes = (replace(r, lines=change(r.lines), stops=change(r.stops)) for r in self.routes)
        outside = self.outside
        if outside is not None and not isinstance(outside.at, str):
            outside = replace(outside, at=change(outside.at))
        return Terrain(tuple(routes), change(self.barriers), change(self.water), outside)
