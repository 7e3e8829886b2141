"""The places of cells on a regular raster."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cgmviz.arrays import Bools, Floats, Ints, read_only

# Files round their coordinates, so a centre may miss its slot by this share of a step.
_SLACK = 0.02


@dataclass(frozen=True, eq=False)
class Lattice:
    """Each cell's row and column. Row 0 is at the top, and slots may be vacant.

    `origin` is the top left corner and `step` a cell's width and height, in the CRS's units.
    """

    rows: Ints
    cols: Ints
    shape: tuple[int, int]
    origin: tuple[float, float]
    step: tuple[float, float]

    def __post_init__(self) -> None:
        for name in ("rows", "cols"):
            object.__setattr__(self, name, read_only(np.array(getattr(self, name))))

    @classmethod
    def fit(cls, x: Floats, y: Floats, step: tuple[float, float] | None = None) -> Lattice | None:
        """The lattice that has these centres, or None if they are irregular or repeat."""
        if step is None:
            width, height = _spacing(x), _spacing(y)
            step = (width or height or 1.0, height or width or 1.0)
        across, down = (x - x.min()) / step[0], (y.max() - y) / step[1]
        if max(across.max(), down.max()) > 2**30:
            return None
        cols, rows = np.rint(across).astype(np.intp), np.rint(down).astype(np.intp)
        if max(np.abs(across - cols).max(), np.abs(down - rows).max()) > _SLACK:
            return None
        shape = (int(rows.max()) + 1, int(cols.max()) + 1)
        origin = (float(x.min() - step[0] / 2), float(y.max() + step[1] / 2))
        lattice = cls(rows, cols, shape, origin, step)
        return lattice if len(np.unique(lattice.slots)) == len(x) else None

    @classmethod
    def of_rectangles(cls, polygons: NDArray[Any]) -> Lattice | None:
        """The lattice of these polygons, or None unless they are equal, aligned rectangles."""
        import shapely

        left, bottom, right, top = shapely.bounds(polygons).T
        step = (float(np.mean(right - left)), float(np.mean(top - bottom)))
        sizes = np.column_stack([right - left, top - bottom, shapely.area(polygons)])
        if not np.allclose(sizes, [*step, step[0] * step[1]], rtol=_SLACK / 2, atol=0):
            return None
        return cls.fit((left + right) / 2, (bottom + top) / 2, step)

    @property
    def slots(self) -> Ints:
        """Each cell's index in the flattened raster."""
        return self.rows * self.shape[1] + self.cols

    @property
    def centres(self) -> Floats:
        x = self.origin[0] + (self.cols + 0.5) * self.step[0]
        y = self.origin[1] - (self.rows + 0.5) * self.step[1]
        return np.column_stack([x, y])

    @property
    def axes(self) -> tuple[Floats, Floats]:
        """The x of each column's middle, and the y of each row's."""
        down, across = (np.arange(length) + 0.5 for length in self.shape)
        return self.origin[0] + across * self.step[0], self.origin[1] - down * self.step[1]

    def raster(self, values: NDArray[Any], vacant: Any = np.nan) -> NDArray[Any]:
        """(..., n) `values` as (..., rows, cols), with `vacant` where there is no cell."""
        raster = np.full(
            values.shape[:-1] + self.shape, vacant, np.result_type(values, type(vacant))
        )
        raster[..., self.rows, self.cols] = values
        return raster

    def subset(self, cells: Ints | Bools) -> Lattice:
        """These cells alone, on the smallest raster that holds them."""
        rows, cols = self.rows[cells], self.cols[cells]
        top, left = int(rows.min()), int(cols.min())
        shape = (int(rows.max()) - top + 1, int(cols.max()) - left + 1)
        origin = (self.origin[0] + left * self.step[0], self.origin[1] - top * self.step[1])
        return Lattice(rows - top, cols - left, shape, origin, self.step)

    def touching(self, diagonal: bool, wraps: bool) -> tuple[Ints, Ints]:
        """Pairs of cells that share a side, or also a corner. `wraps` joins the two edges."""
        order = np.argsort(self.slots)
        slots, width = self.slots[order], self.shape[1]
        firsts, seconds = [], []
        for down, across in [(0, 1), (1, 0)] + [(1, 1), (1, -1)] * diagonal:
            cols = (self.cols + across) % width if wraps else self.cols + across
            wanted = (self.rows + down) * width + cols
            found = np.minimum(np.searchsorted(slots, wanted), len(slots) - 1)
            hit = (slots[found] == wanted) & (cols >= 0) & (cols < width)
            firsts.append(np.flatnonzero(hit))
            seconds.append(order[found[hit]])
        return np.concatenate(firsts), np.concatenate(seconds)


def _spacing(values: Floats) -> float | None:
    """The step between distinct values, refined over their whole span; None if there is one."""
    gaps = np.diff(np.unique(values))
    gaps = gaps[gaps > 1e-9 * max(float(np.abs(values).max()), 1e-300)]
    if len(gaps) == 0:
        return None
    single = float(gaps[gaps < 1.5 * gaps.min()].mean())
    return float(gaps.sum() / np.rint(gaps / single).sum())
