"""Real vessels in New York harbour over an average day. scripts/build_harbour.py makes it."""

import numpy as np

from cgmviz.model import Lattice, Snapshots, Space
from cgmviz.paths import ASSETS

TABLE = ASSETS / "samples" / "harbour.csv"
CRS = "EPSG:32618"
CELL_METRES = 1000.0

_NOTES = (
    "A count is the mean number of tracked vessels in a cell within half an hour of that time, "
    "over 1 to 7 December 2020. The clock is New York's.",
    "A vessel counts only while it has a track, so totals fall at night.",
)


def harbour() -> Snapshots:
    """Its cells are those that a vessel entered, so neighbours follow the waterways."""
    x, y, *hours = np.loadtxt(TABLE, delimiter=",", skiprows=1).T
    lattice = Lattice.fit(x, y, (CELL_METRES, CELL_METRES))
    assert lattice is not None
    space = Space.from_lattice(lattice, CRS)
    return Snapshots(hours, range(24), space, notes=_NOTES, time_unit="hour", unit="vessels")
