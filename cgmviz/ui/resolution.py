"""The resolutions at which a data set is offered."""

from cgmviz.errors import InputError
from cgmviz.model import Snapshots, Space
from cgmviz.model.coarsening import merge_cells
from cgmviz.rounding import round_up
from cgmviz.viz.labels import length_label

Size = float | None
"""A block width for `Snapshots.coarsen`, or None for the data's own cells."""

_FEWEST_CELLS = 16


class Resolutions:
    """One data set's sizes, finest first, with the number of cells at each.

    It keeps one coarsened copy at a time, so it never holds more than the data's bytes again.
    """

    def __init__(self, data: Snapshots) -> None:
        self.data = data
        self.cells: dict[Size, int] = {None: data.space.size}
        self._latest: tuple[Size, Snapshots] = (None, data)
        size, fewest = _first_size(data.space), data.space.size
        while fewest > 4 * _FEWEST_CELLS:
            cells = merge_cells(data.space, size).space.size
            if cells < _FEWEST_CELLS:
                break
            # Scattered cells need wide blocks before any merge.
            if cells < 0.8 * fewest:
                self.cells[size] = fewest = cells
            size *= 2

    def add(self, size: float) -> None:
        """Offer another size. Raises `InputError` if the data cannot have it."""
        if size in self.cells:
            return
        blocks = merge_cells(self.data.space, size).space.size
        if blocks == 1:
            raise InputError(f"Blocks {size:g} wide would leave one cell, and nowhere to move to.")
        cells = self.cells | {size: blocks}
        self.cells = dict(sorted(cells.items(), key=lambda item: item[0] or 0))

    def finest(self, max_cells: float) -> Size:
        """The finest size with at most `max_cells` cells, or else the coarsest."""
        fitting = (size for size, cells in self.cells.items() if cells <= max_cells)
        return next(fitting, list(self.cells)[-1])

    def label(self, size: Size) -> str:
        """A size with its number of cells."""
        space = self.data.space
        width = length_label(size or space.cell_width, space)
        return f"{width} · {self.cells[size]:,} cells" + ("" if size else " (original)")

    def at(self, size: Size) -> Snapshots:
        """The data at this size."""
        if size is None:
            return self.data
        if self._latest[0] != size:
            self._latest = (size, self.data.coarsen(size))
        return self._latest[1]


def _first_size(space: Space) -> float:
    """Two cells wide on a raster, so that blocks hold whole cells; otherwise a round number."""
    twice = 2 * space.cell_width
    return round_up(twice, (1, 2.5, 5)) if space.lattice is None else float(f"{twice:.6g}")
