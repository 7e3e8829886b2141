"""Counts per cell at a series of times."""

from __future__ import annotations

import copy
import hashlib
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from cgmviz.arrays import Bools, Floats, Ints, as_counts, read_only
from cgmviz.errors import InputError
from cgmviz.lazy import cached_property
from cgmviz.model import conversion
from cgmviz.model.coarsening import merge_cells
from cgmviz.model.filling.readings import Readings, sum_columns
from cgmviz.model.missing import Filling, as_mask, as_table, describe_missing
from cgmviz.model.space import Space
from cgmviz.model.timeline import Timeline
from cgmviz.model.zones import as_zones
from cgmviz.text import counted

if TYPE_CHECKING:
    import geopandas
    import xarray


class Snapshots:
    """Counts in each cell of a space at a series of times. Treat it as immutable.

    Parameters
    ----------
    counts : array_like or DataFrame, shape (T, n)
        `counts[k, i]` is the count in cell i at `times[k]`. Labels are aligned by id and time.
    times : sequence, length T
        Increasing numbers or dates.
    space : Space
        The n cells.
    notes : sequence of str
        What was assumed on the way to these counts.
    time_unit : str, optional
        What numeric times count. "hour" gives a 24-hour clock.
    unit : str
        What is counted.
    missing : array_like of bool, shape (T, n), optional
        True where a count was not observed.
    filling : {"estimate", "zero", "keep"}
        By default, what `counts` holds in the missing places is ignored, and they are estimated.
        With "zero" it stays, with NaN as 0. With "keep" it stays as an estimate made earlier.

    Examples
    --------
    >>> data = Snapshots([[4, 0, 1, 1], [1, 1, 0, 4]], [7, 9], Space.grid(1, 4), time_unit="hour")
    >>> data.timeline.labels, data.coarsen(2).counts.tolist()
    (('07:00', '09:00'), [[4.0, 2.0], [2.0, 4.0]])
    >>> counts = np.array([[4, 1], [np.nan, 1], [8, 1]])
    >>> Snapshots(counts, [1, 2, 3], Space.grid(1, 2), missing=np.isnan(counts)).fill().counts[1]
    array([6., 1.])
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
        missing: ArrayLike | None = None,
        filling: Filling = "estimate",
    ) -> None:
        if not isinstance(space, Space):
            raise InputError(
                f"space must be a Space, but got {type(space).__name__}. "
                "Build one with Space.grid(rows, cols)."
            )
        self.space = space
        self.timeline = Timeline.of(times, time_unit)
        self.unit = unit
        self.filling = filling
        self._notes = tuple(notes)
        values = as_table(counts, self.times, space, "counts")
        self.missing: Bools = as_mask(missing, filling, self.times, space)
        if filling != "keep":
            values[self.missing & ((filling == "estimate") | np.isnan(values))] = 0
        self._values: Floats = read_only(values)
        self._pending = filling == "estimate" and bool(self.missing.any())
        self._check(np.where(self.missing, 1.0, values) if self._pending else values)

    def __repr__(self) -> str:
        first, last = (self.timeline.label(self.times[end]) for end in (0, -1))
        span = f"{len(self.times):,} times from {first} to {last}"
        gaps = f", {self.missing.sum():,} missing" if self.missing.any() else ""
        return f"Snapshots({span if len(self.times) > 1 else first}, {self.space!r}{gaps})"

    @cached_property
    def counts(self) -> Floats:
        """The (T, n) counts, all finite. `filling` says what stands where they are `missing`."""
        if not self._pending:
            return self._values
        counts = self._readings.estimate(self.timeline.offsets)
        self._check(counts)
        return read_only(np.where(self.missing, counts, self._values))

    @property
    def estimated(self) -> Bools:
        """(T, n): where `counts` holds an estimate. That is `missing`, unless zeros stand there."""
        return (
            np.broadcast_to(False, self.missing.shape) if self.filling == "zero" else self.missing
        )

    @property
    def times(self) -> pd.Index:
        """The time of each snapshot."""
        return self.timeline.times

    @property
    def notes(self) -> tuple[str, ...]:
        """Everything that was assumed or repaired on the way from the files to these counts."""
        gaps = describe_missing(self.missing, self.filling)
        return self._notes + tuple(one for one in gaps if one not in self._notes) + self.space.notes

    @cached_property
    def fingerprint(self) -> str:
        """A digest of the content, to key caches by."""
        digest = hashlib.sha256(np.ascontiguousarray(self._values).data)
        about = (self.space.fingerprint, list(self.times), self.timeline.unit, self.unit)
        digest.update(repr(about).encode())
        if self.missing.any():
            digest.update(self.filling.encode() + self._readings.counts.tobytes())
        return digest.hexdigest()

    def fill(self) -> Snapshots:
        """The same data with estimates in the missing places, made from observed counts alone."""
        if not self.missing.any():
            return self
        fresh = self if self._pending else self._with(filling="estimate")
        return self._with(counts=fresh.counts, filling="keep")

    def select(self, snapshots: Sequence[int] | slice, *, refill: bool = False) -> Snapshots:
        """The snapshots at these positions alone.

        With `refill`, any estimates are made again from those snapshots, so that nothing of the
        others is left in them.
        """
        chosen = snapshots if isinstance(snapshots, slice) else list(snapshots)
        try:
            counts = self._values[chosen]
        except IndexError as error:
            raise InputError(
                f"Snapshots go by position, 0 to {len(self.times) - 1}, but got {snapshots!r}."
            ) from error
        return self._with(
            counts=counts,
            times=self.times[chosen],
            missing=self.missing[chosen],
            filling="estimate" if refill and self.filling == "keep" else self.filling,
            readings=self._readings.at(chosen) if self.missing.any() else None,
        )

    def coarsen(self, size: float) -> Snapshots:
        """Merge cells into blocks `size` metres wide (plain units with no CRS), keeping totals.

        In a metric CRS, blocks start at multiples of `size`. A raster in degrees is merged by
        the whole number of cells that comes closest. A block is missing if any of its cells is,
        but only those cells are estimated.
        """
        blocks = merge_cells(self.space, size)
        return self._merged(blocks.space, blocks.block_of, blocks.note)

    def aggregate(self, zones: Any, *, name: str | None = None) -> Snapshots:
        """Snapshots whose cells are the zones. Each cell goes whole to the zone with most of it.

        Parameters
        ----------
        zones : GeoDataFrame, path or Series
            Polygons named by their index, a file of polygons, or a zone's label by cell id.
            Cells in no zone, and zones with no cell, are left out with a note.
        name : str, optional
            The column that names the zones, in place of the index.
        """
        found = as_zones(zones, self.space, name=name)
        inside = found.zone_of >= 0
        used, zone_of = np.unique(found.zone_of[inside], return_inverse=True)
        names = [found.names[zone] for zone in used]
        space = Space.from_polygons(found.outlines[used], self.space.crs, names)
        note = f"Added up {inside.sum():,} cells into {counted(len(used), 'zone')}."
        kept = self._within(inside, "Kept the zones'")
        return kept._merged(space.on(self.space.terrain), zone_of, note, *found.notes)

    def crop(self, left: float, bottom: float, right: float, top: float) -> Snapshots:
        """Keep the cells whose centres lie in this box, given in the units of the CRS."""
        x, y = self.space.centres.T
        return self._within((left <= x) & (x <= right) & (bottom <= y) & (y <= top), "Cropped to")

    def with_routes(
        self, lines: Any, speedup: float = 10, *, kinds: Any = None, stops: Any = None
    ) -> Snapshots:
        """The same counts on a space with fast routes: see `Space.with_routes`."""
        return self.on(self.space.with_routes(lines, speedup, kinds=kinds, stops=stops))

    def with_barriers(self, shapes: Any, *, kinds: Any = None) -> Snapshots:
        """The same counts on a space with barriers: see `Space.with_barriers`."""
        return self.on(self.space.with_barriers(shapes, kinds=kinds))

    def with_water(self, shapes: Any = None, *, kinds: Any = None) -> Snapshots:
        """The same counts on a space with water as a barrier: see `Space.with_water`."""
        return self.on(self.space.with_water(shapes, kinds=kinds))

    def with_outside(self, at: Any = "anywhere", turnover: float = 0) -> Snapshots:
        """The same counts on a space that people enter and leave: see `Space.with_outside`."""
        return self.on(self.space.with_outside(at, turnover))

    def without_network(self) -> Snapshots:
        """The same counts on plain ground, with no routes, barriers or water."""
        return self.on(self.space.without_network())

    def on(self, space: Space) -> Snapshots:
        """The same counts on a space that has the same cells, and another terrain."""
        if space is self.space:
            return self
        data = copy.copy(self)
        data.space = space
        vars(data).pop("fingerprint", None)
        return data

    def to_dataframe(self) -> pd.DataFrame:
        """A long table of time, cell and count, and of `missing` if any count is."""
        return conversion.to_dataframe(self)

    def to_geodataframe(self) -> geopandas.GeoDataFrame:
        """A row for each cell, indexed by id, with its outline and a column for each time."""
        return conversion.to_geodataframe(self)

    def to_xarray(self) -> xarray.DataArray:
        """The counts by (time, y, x) on a raster, with NaN off the cells, else by (time, cell)."""
        return conversion.to_xarray(self)

    @cached_property
    def _readings(self) -> Readings:
        space, counts = self.space, np.where(self.missing, np.nan, self._values)
        return Readings(counts, np.arange(space.size), space.positions, space.areas)

    def _within(self, inside: Bools, done: str) -> Snapshots:
        if inside.all():
            return self
        space = self.space.subset(inside)
        share = self.counts[:, ~inside].sum() / (self.counts.sum() or 1)
        note = f"{done} {space.size:,} cells, leaving out {share:.1%} of all counts."
        return self._with(
            counts=self._values[:, inside],
            space=space,
            notes=(*self._notes, note),
            missing=self.missing[:, inside],
            readings=self._readings.within(inside) if self.missing.any() else None,
        )

    def _merged(self, space: Space, group_of: Ints, *notes: str) -> Snapshots:
        gaps = self.missing.any()
        return self._with(
            counts=sum_columns(self._values, group_of),
            space=space,
            notes=(*self._notes, *notes),
            missing=sum_columns(self.missing, group_of) > 0 if gaps else None,
            readings=self._readings.merged(group_of) if gaps else None,
        )

    def _check(self, counts: Floats) -> None:
        with np.errstate(over="ignore", invalid="ignore"):
            sound = np.isfinite(counts.sum(axis=1)) & (counts.min(axis=1) >= 0)
        for k in np.flatnonzero(~sound):
            as_counts(counts[k], f"The counts at {self.timeline.labels[k]}")

    def _with(self, readings: Readings | None = None, **changes: Any) -> Snapshots:
        same: dict[str, Any] = {
            "counts": self._values,
            "times": self.times,
            "space": self.space,
            "notes": self._notes,
            "time_unit": self.timeline.unit,
            "unit": self.unit,
            "missing": self.missing,
            "filling": self.filling,
        }
        data = Snapshots(**same | changes)
        if data.missing.any():
            data._readings = readings or self._readings
        return data
