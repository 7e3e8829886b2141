"""A simulated crowd that has to walk round a lake."""

import numpy as np

from cgmviz.model import Snapshots, Space

_ROWS, _COLS = 21, 25
_LAKE_RADII = (5.2, 5.8)  # Across and down, in cells.
_ROUTE_RADII = (9.3, 7.9)
_WALKERS = 20_000
_MINUTES = np.arange(0, 41, 5)


def lake_crowd() -> Snapshots:
    """Walkers leave the west shore and meet on the east one. The water has no cells."""
    from scipy.spatial import KDTree

    down, across = np.indices((_ROWS, _COLS))
    x, y = (across - _COLS // 2) / _LAKE_RADII[0], (down - _ROWS // 2) / _LAKE_RADII[1]
    space = Space.grid(_ROWS, _COLS, mask=np.hypot(x, y) > 1)

    random = np.random.default_rng(1)
    shore = random.choice([-1, 1], _WALKERS)
    leaves = random.uniform(0, 6, _WALKERS)
    arrives = _MINUTES[-1] - random.uniform(0, 6, _WALKERS)
    first_offset, last_offset = random.normal(0, 1.1, (2, _WALKERS, 2))
    land = KDTree(space.centres - (_COLS / 2, _ROWS / 2))
    counts = []
    for minute in _MINUTES:
        done = np.clip((minute - leaves) / (arrives - leaves), 0, 1)
        route = np.column_stack([-np.cos(np.pi * done), shore * np.sin(np.pi * done)])
        offset = first_offset + done[:, None] * (last_offset - first_offset)
        cells = land.query(route * _ROUTE_RADII + offset)[1]
        counts.append(np.bincount(cells, minlength=space.size))
    return Snapshots(counts, _MINUTES, space, time_unit="minute")
