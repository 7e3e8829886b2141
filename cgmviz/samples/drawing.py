"""Two crowds and their ground, painted on a small grid, and the text that holds them in a link."""

import base64
import zlib
from dataclasses import dataclass
from enum import IntEnum
from typing import Any, ClassVar

import numpy as np
from numpy.typing import NDArray

from cgmviz.arrays import Bools, Floats
from cgmviz.errors import InputError
from cgmviz.model import Snapshots, Space

PREFIX = "drawing:"
ROWS, COLUMNS = 32, 48
PEOPLE_PER_SHADE = 10
ROAD_SPEEDUP = 5

# Links are kept for years: a code of another form must start with another digit.
_VERSION = "1"
_SIZE = 3 * ROWS * COLUMNS


class Terrain(IntEnum):
    OPEN, WALL, ROAD, EXIT = range(4)


@dataclass(frozen=True)
class Drawing:
    """`cells` has a byte from 0 to 3 for each cell of three layers, row by row from the top.

    The layers are the shades of the crowd before, those of the crowd after, and the `Terrain`.
    """

    DARKEST: ClassVar[int] = 3

    cells: bytes = bytes(_SIZE)

    def __post_init__(self) -> None:
        if len(self.cells) != _SIZE or max(self.cells) > self.DARKEST:
            raise _damaged()

    @classmethod
    def of(cls, before: Any = 0, after: Any = 0, terrain: Any = Terrain.OPEN) -> "Drawing":
        """A drawing from its layers, each an array of shape (ROWS, COLUMNS) or one value."""
        layers = [np.broadcast_to(layer, (ROWS, COLUMNS)) for layer in (before, after, terrain)]
        return cls(np.array(layers, dtype=np.uint8).tobytes())

    @classmethod
    def parse(cls, code: str) -> "Drawing":
        """The drawing that has this `code`.

        >>> Drawing.parse(Drawing.of(before=2).code) == Drawing.of(before=2)
        True
        """
        if not code.startswith(_VERSION):
            raise _damaged()
        unpacker = zlib.decompressobj()
        try:
            cells = unpacker.decompress(base64.urlsafe_b64decode(code[1:] + "=="), _SIZE + 1)
        except (ValueError, zlib.error):
            raise _damaged() from None
        if not unpacker.eof:
            raise _damaged()
        return cls(cells)

    @property
    def code(self) -> str:
        """Letters, digits, - and _, with a checksum."""
        return _VERSION + base64.urlsafe_b64encode(zlib.compress(self.cells, 9)).decode().strip("=")

    @property
    def layers(self) -> NDArray[np.uint8]:
        return np.frombuffer(self.cells, np.uint8).reshape(3, ROWS, COLUMNS)

    def where(self, terrain: Terrain) -> Bools:
        """Which cells, in the order of the space, have this terrain."""
        return np.asarray(self.layers[2].ravel() == terrain)

    @property
    def counts(self) -> Floats:
        """With no exit, nobody can come or go, so the crowd after is scaled to the crowd before."""
        shades = self.layers[:2].reshape(2, -1) * ~self.where(Terrain.WALL)
        counts = shades * float(PEOPLE_PER_SHADE)
        totals = counts.sum(axis=1)
        if totals.all() and not self.where(Terrain.EXIT).any():
            counts[1] *= totals[0] / totals[1]
        return np.asarray(counts)

    def snapshots(self) -> Snapshots:
        return Snapshots(self.counts, [0, 1], self._space())

    def _space(self) -> Space:
        import shapely

        space = Space.grid(ROWS, COLUMNS)
        centres = space.centres
        walls, roads, exits = map(self.where, (Terrain.WALL, Terrain.ROAD, Terrain.EXIT))

        def outline(cells: Bools) -> Any:
            squares = shapely.box(*(centres[cells] - 0.5).T, *(centres[cells] + 0.5).T)
            return shapely.union_all(squares).simplify(0)

        links = np.column_stack(space.adjacency().nonzero())
        paved = links[roads[links].all(axis=1) & (links[:, 0] < links[:, 1])]
        if walls.any():
            space = space.with_barriers(outline(walls))
        if len(paved):
            lines = shapely.line_merge(shapely.multilinestrings(centres[paved]))
            space = space.with_routes(lines, speedup=ROAD_SPEEDUP)
        return space.with_outside(at=outline(exits)) if exits.any() else space


def _damaged() -> InputError:
    return InputError(
        "The drawing is cut short or damaged. Copy the whole link again, from the Draw page."
    )
