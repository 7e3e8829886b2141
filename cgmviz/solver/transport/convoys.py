"""People who share a way, strung out along it so that they enter each cell gradually.

They start spread evenly over the stretch of their way that lies in the first cell, and as far
behind it, and end likewise in the last. Each has a `lead` from -1 to 1 in that convoy, and keeps a
steady pace. Along a row of a grid this shares people linearly between the two nearest centres.
"""

import numpy as np

from cgmviz.arrays import Floats, Ints
from cgmviz.solver.walks.base import Moves

# Half go this many cell widths to each side of their way, which may run exactly along a border.
ASIDE = 1e-3
_GOLDEN = (5**0.5 - 1) / 2
# Keeps a convoy's length above 0 where a way leaves its first cell at once.
_SHORTEST = 1e-12


def staggered(way: Ints, time: Floats) -> Floats:
    """When one person of each convoy makes the steps that its middle makes at `time`.

    >>> staggered(np.array([1, 1]), np.array([0.25, 0.75])).round(3)
    array([0.382, 0.882])
    """
    first, last = (half[way] for half in _half_lengths(way, time, way.max(initial=0) + 1))
    # Multiples of the golden ratio spread evenly, and need no random numbers.
    lead = 2 * ((way + 1) * _GOLDEN % 1) - 1
    return np.asarray(((time - lead * first) / (1 + lead * (last - first))).clip(0, 1))


class Convoys:
    """A convoy from each of `origins`, whose middle makes `steps`."""

    def __init__(self, origins: Ints, steps: Moves) -> None:
        self._origins, self._steps = origins, steps
        self._halves = _half_lengths(steps.path, steps.time, len(origins))

    def parts(self, *times: float) -> tuple[Ints, Floats, Ints]:
        """Splits the convoys into parts whose people are in the same cells at all `times`.

        Returns each part's convoy, its share of that, and its cells, with a row for each time.
        """
        (way, _, cell), count = self._steps, len(self._origins)
        leads = np.array([self._least_leads(t) for t in times])
        when, step = np.nonzero(np.abs(leads) < 1)
        convoy = np.append(np.arange(count), way[step])
        rear = np.append(np.full(count, -1.0), leads[when, step])
        order = np.lexsort((rear, convoy))
        convoy, rear, when = convoy[order], rear[order], np.append(np.full(count, -1), when)[order]
        front = np.where(np.diff(convoy, append=-1) == 0, np.roll(rear, -1), 1)
        starts, cells = np.searchsorted(way, convoy), []
        for row, needed in enumerate(leads):
            made = np.cumsum(when == row)
            made += np.bincount(way[needed <= -1], minlength=count)[convoy] - made[when < 0][convoy]
            cells.append(np.where(made, np.append(0, cell)[starts + made], self._origins[convoy]))
        return convoy, (front - rear) / 2, np.array(cells)

    def passes(self, start: float, end: float) -> tuple[Ints, Floats, Ints]:
        """Each step's convoy, the share of it that steps between two times, and both its cells."""
        way, _, cell = self._steps
        before = np.where(np.diff(way, prepend=-1) != 0, self._origins[way], np.roll(cell, 1))
        early, late = (self._least_leads(t).clip(-1, 1) for t in (start, end))
        return way, (early - late) / 2, np.array([before, cell])

    def _least_leads(self, t: float) -> Floats:
        """The least lead with which someone has made each step by `t`."""
        (way, time, _), (first, last) = self._steps, self._halves
        if t in (0, 1):
            return np.full(len(way), 1.0 - 2 * t)
        return np.asarray((time - t) / ((1 - t) * first + t * last)[way])


def _half_lengths(way: Ints, time: Floats, count: int) -> tuple[Floats, Floats]:
    """Half of each convoy's length at its start and at its end, as shares of its way."""
    first, last = np.ones((2, count))
    np.minimum.at(first, way, time)
    np.minimum.at(last, way, 1 - time)
    return np.maximum(first, _SHORTEST), np.maximum(last, _SHORTEST)
