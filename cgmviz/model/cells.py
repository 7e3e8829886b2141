"""Where cells are: their outlines, true sizes and which of them touch."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from cgmviz.arrays import Floats, read_only
from cgmviz.errors import InputError
from cgmviz.lazy import cached_property
from cgmviz.model import earth
from cgmviz.model.lattice import Lattice
from cgmviz.model.neighbours import symmetric_graph, touching_polygons

# A step of this share of a cell's width is short enough to measure a projection's local scale.
_SCALE_STEP = 1e-3


@dataclass(frozen=True, eq=False, repr=False)
class Cells:
    """The geometry of a `Space`, which knows nothing of how people travel."""

    centres: Floats
    crs: str | None
    lattice: Lattice | None
    _ids: tuple[str, ...] | None = None
    _polygons: NDArray[Any] | None = None

    def __post_init__(self) -> None:
        read_only(self.centres)
        if self.size == 0 or not np.isfinite(self.centres).all():
            raise InputError(
                "A space needs at least one cell, and finite coordinates for each, but got "
                f"{self.size} cells. Check the mask or the geometry."
            )
        if self._ids is not None and not len(set(self._ids)) == len(self._ids) == self.size:
            raise InputError(
                f"Each of the {self.size:,} cells needs an id of its own, but got "
                f"{len(self._ids):,} ids, {len(set(self._ids)):,} of them distinct."
            )

    @property
    def size(self) -> int:
        """The number of cells."""
        return len(self.centres)

    @property
    def numbered(self) -> bool:
        """Whether the cells' ids are no more than their positions."""
        return self._ids is None and self.lattice is None

    @cached_property
    def ids(self) -> tuple[str, ...]:
        """Each cell's name: the data's own, or else its row and column, or else its number."""
        if self._ids is not None:
            return self._ids
        if self.lattice is None:
            return tuple(str(cell) for cell in range(self.size))
        places = zip(self.lattice.rows.tolist(), self.lattice.cols.tolist(), strict=True)
        return tuple(f"r{row}c{col}" for row, col in places)

    @cached_property
    def polygons(self) -> NDArray[Any]:
        """Each cell's outline, as Shapely geometry in the units of `crs`."""
        import shapely

        if self.lattice is None:
            return np.asarray(self._polygons)
        half = np.array(self.lattice.step) / 2
        return read_only(shapely.box(*(self.centres - half).T, *(self.centres + half).T))

    @cached_property
    def areas(self) -> Floats:
        """Each cell's true area: square metres, or plain units with no CRS."""
        if self.lattice is not None:
            areas = np.full(self.size, self.lattice.step[0] * self.lattice.step[1])
        else:
            import shapely

            areas = shapely.area(self.polygons)
        if earth.is_flat(self.crs):
            return read_only(areas * earth.metres_per_unit(self.crs) ** 2)
        step = _SCALE_STEP * float(np.sqrt(np.median(areas)))
        east, north = (
            earth.metres(self.centres, self.centres + shift, self.crs) / step
            for shift in step * np.eye(2)
        )
        return read_only(areas * east * north)

    @cached_property
    def cell_width(self) -> float:
        """The side of a square with the median cell's area: metres, or plain units with no CRS."""
        return float(np.sqrt(np.median(self.areas)))

    @cached_property
    def positions(self) -> Floats:
        """Points whose straight-line distances are those between cells, in cell widths.

        They are (n, 2) on a flat map. For degrees and Mercator they are (n, 3), on the globe.
        """
        if self.crs is None or earth.is_flat(self.crs):
            points = self.centres * earth.metres_per_unit(self.crs)
        else:
            points = earth.geocentric(self.centres, self.crs)
        return read_only((points - points.min(axis=0)) / self.cell_width)

    def distances(self) -> Floats:
        """The dense (n, n) distances between centres, in cell widths: a cost for `transport`."""
        from scipy.spatial.distance import cdist

        return np.asarray(cdist(self.positions, self.positions))

    @property
    def bounds(self) -> Floats:
        """The left, bottom, right and top of the cells' outlines, in the units of `crs`."""
        if self.lattice is None:
            import shapely

            return np.asarray(shapely.total_bounds(self.polygons))
        half = np.array(self.lattice.step) / 2
        return np.append(self.centres.min(axis=0) - half, self.centres.max(axis=0) + half)

    @property
    def sides(self) -> sparse.csr_array:
        """The symmetric 0/1 matrix of cells that share a side, with no links to islands."""
        return self._sides.copy()

    @cached_property
    def _sides(self) -> sparse.csr_array:
        return self.touching(corners=False)

    def touching(self, corners: bool) -> sparse.csr_array:
        """The symmetric 0/1 matrix of cells that share a side, or with `corners` any point."""
        if self.lattice is None:
            return symmetric_graph(*touching_polygons(self.polygons, corners), self.size)
        span = self.lattice.shape[1] * self.lattice.step[0]
        wraps = abs(span - 360) < self.lattice.step[0] / 2 and earth.is_geographic(self.crs)
        return symmetric_graph(*self.lattice.touching(corners, wraps), self.size)
