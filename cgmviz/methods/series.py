"""What a method returns for a whole series."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any

import numpy as np

from cgmviz import progress
from cgmviz.arrays import Floats
from cgmviz.methods.pair import Pair
from cgmviz.methods.result import Interpolation
from cgmviz.model import Snapshots


class Reconstruction:
    """The counts at any time in a series' range. Each interval is solved when first needed."""

    def __init__(
        self, data: Snapshots, solve: Callable[[int], Interpolation], notes: Sequence[str] = ()
    ) -> None:
        self.data = data
        self.notes = tuple(notes)
        self._solve = solve
        self._solved: dict[int, Interpolation] = {}

    def interval(self, index: int) -> Interpolation:
        """The interpolation from snapshot `index` to the next."""
        index = range(len(self.data.times) - 1)[index]
        if index not in self._solved:
            self._solved[index] = self._solve(index)
        return self._solved[index]

    def release(self) -> None:
        """Free the memory of the solved intervals. They are solved again if needed."""
        self._solved.clear()

    def at(self, time: Any) -> Floats:
        """The (n,) counts at `time`, a number or a date like the data's own."""
        return np.asarray(self.frames([time])[0])

    def frames(self, times: Iterable[Any]) -> Floats:
        """The (len(times), n) counts at several times: faster than one by one."""
        located = np.array([self.data.timeline.locate(time) for time in times]).reshape(-1, 2)
        frames = np.empty((len(located), self.data.space.size))
        needed = np.unique(located[:, 0])
        for done, index in enumerate(needed):
            inside = located[:, 0] == index
            with progress.part(done, len(needed)):
                frames[inside] = self.interval(int(index)).frames(located[inside, 1])
        return frames


def pair_at(data: Snapshots, index: int) -> Pair:
    """Snapshot `index` and the next."""
    return Pair(data.counts[index], data.counts[index + 1], data.space)
