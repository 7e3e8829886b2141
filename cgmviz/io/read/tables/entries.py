"""A table's rows with all that has been found out about each."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from cgmviz.arrays import Bools, Floats, Ints
from cgmviz.io.read.content import Table
from cgmviz.io.read.tables.places.cells import Places
from cgmviz.io.read.tables.timing import Timing


@dataclass(frozen=True, eq=False)
class Entries:
    """`values` is (rows, columns), with NaN for no number, which is `small` if it is suppressed.

    `days` is how long a period each row's date may stand for, where that varies. `moment` orders
    the rows by their exact times, which `timing` loses when they are gathered in steps.
    """

    table: Table
    values: Floats
    small: Bools
    places: Places
    days: Floats | None = None
    timing: Timing | None = None
    moment: Ints | None = None

    @property
    def when(self) -> Timing:
        assert self.timing is not None
        return self.timing

    def at(self, timing: Timing) -> Entries:
        moment = timing.index[:, 0] if self.moment is None else self.moment
        return replace(self, timing=timing, moment=moment)

    def rows(self, kept: Bools) -> Entries:
        """These rows alone, and only the times that they have."""
        if kept.all():
            return self
        timing = self.timing
        if timing is not None:
            used = np.bincount(timing.index[kept].ravel(), minlength=len(timing.times)) > 0
            timing = Timing(
                timing.times[used], timing.unit, (np.cumsum(used) - 1)[timing.index[kept]]
            )
        return Entries(
            self.table.rows(kept),
            self.values[kept],
            self.small[kept],
            replace(self.places, site=self.places.site[kept]),
            None if self.days is None else self.days[kept],
            timing,
            None if self.moment is None else self.moment[kept],
        )
