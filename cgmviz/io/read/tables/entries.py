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
    the rows by their exact times, which `when` loses when they are gathered in steps.
    """

    table: Table
    values: Floats
    small: Bools
    places: Places
    when: Timing
    moment: Ints
    days: Floats | None = None

    def rows(self, kept: Bools) -> Entries:
        """These rows alone, and only the times that they have."""
        if kept.all():
            return self
        times, index = self.when.times, self.when.index[kept]
        used = np.bincount(index.ravel(), minlength=len(times)) > 0
        return Entries(
            self.table.rows(kept),
            self.values[kept],
            self.small[kept],
            replace(self.places, site=self.places.site[kept]),
            Timing(times[used], self.when.unit, (np.cumsum(used) - 1)[index]),
            self.moment[kept],
            None if self.days is None else self.days[kept],
        )
