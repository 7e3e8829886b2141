"""Counts per cell at a series of times."""

from __future__ import annotations

import hashlib
from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from cgmviz.arrays import Floats, as_counts, as_floats, read_only
from cgmviz.errors import InputError
from cgmviz.model.coarsening import merge_cells
from cgmviz.model.space import Space
from cgmviz.model.timeline import Timeline


class Snapshots:
    """`counts[k, i]` is the count in cell i of `space` at `times[k]`. Treat it as immutable.

    Times are numbers or dates. `time_unit` says what numbers count ("hour" gives a 24-hour
    clock), and `unit` what the counts do.

    >>> data = Snapshots([[4, 0, 1, 1], [1, 1, 0, 4]], [7, 9], Space.grid(1, 4), time_unit="hour")
    >>> data.timeline.labels, data.coarsen(2).counts.tolist()
    (('07:00', '09:00'), [[4.0, 2.0], [2.0, 4.0]])
    """

    def __init__(
        self,
        counts: ArrayLike,
        times: Any,
        space: Space,
        *,
        notes: Sequence[str] = (),
        time_unit: str | None = None,
        unit: str = "people",
    ) -> None:
        if not isinstance(space, Space):
            raise InputError(
                f"space must be a Space, but got {type(space).__name__}. "
                "Build one with Space.grid(rows, cols)."
            )
        self.space = space
        self.timeline = Timeline.of(times, time_unit)
        self.counts: Floats = read_only(as_floats(counts, "counts"))
        self.unit = unit
        self._notes = tuple(notes)
        wanted = (len(self.times), space.size)
        if self.counts.shape != wanted:
            raise InputError(
                f"counts must have a row per time and a column per cell, so shape {wanted}, "
                f"but has shape {self.counts.shape}. Reshape or transpose it."
            )
        for label, row in zip(self.timeline.labels, self.counts, strict=True):
            as_counts(row, f"The counts at {label}")

    def __repr__(self) -> str:
        return f"Snapshots({len(self.times):,} times, {self.space!r})"

    @property
    def times(self) -> pd.Index:
        """The time of each snapshot."""
        return self.timeline.times

    @property
    def notes(self) -> tuple[str, ...]:
        """Everything that was assumed or repaired on the way from the files to these counts."""
        return self._notes + self.space.notes

    @cached_property
    def fingerprint(self) -> str:
        """A digest of the content, to key caches by."""
        digest = hashlib.sha256(np.ascontiguousarray(self.counts).data)
        digest.update(self.space.centres.tobytes())
        space, line = self.space, self.timeline
        about = (space.crs, space.cell_width, space.ids, list(self.times), line.unit, self.unit)
        digest.update(repr(about).encode())
        return digest.hexdigest()

    def select(self, snapshots: Sequence[int] | slice) -> Snapshots:
        """The snapshots at these positions alone."""
        chosen = snapshots if isinstance(snapshots, slice) else list(snapshots)
        try:
            counts = self.counts[chosen]
        except IndexError as error:
            raise InputError(
                f"Snapshots go by position, 0 to {len(self.times) - 1}, but got {snapshots!r}."
            ) from error
        return self._with(counts, self.times[chosen], self.space)

    def coarsen(self, size: float) -> Snapshots:
        """Merge cells into blocks `size` metres wide (plain units with no CRS), keeping totals.

        In a metric CRS, blocks start at multiples of `size`. A raster in degrees is merged by
        the whole number of cells that comes closest.
        """
        blocks = merge_cells(self.space, size)
        counts = [np.bincount(blocks.block_of, row, blocks.space.size) for row in self.counts]
        return self._with(np.array(counts), self.times, blocks.space, blocks.note)

    def crop(self, left: float, bottom: float, right: float, top: float) -> Snapshots:
        """Keep the cells whose centres lie in this box, given in the units of the CRS."""
        x, y = self.space.centres.T
        inside = (left <= x) & (x <= right) & (bottom <= y) & (y <= top)
        if inside.all():
            return self
        space = self.space.subset(inside)
        share = self.counts[:, ~inside].sum() / self.counts.sum()
        note = f"Cropped to {space.size:,} cells, leaving out {share:.1%} of all counts."
        return self._with(self.counts[:, inside], self.times, space, note)

    def _with(self, counts: Floats, times: pd.Index, space: Space, *notes: str) -> Snapshots:
        notes = self._notes + notes
        return Snapshots(
            counts, times, space, notes=notes, time_unit=self.timeline.unit, unit=self.unit
        )
