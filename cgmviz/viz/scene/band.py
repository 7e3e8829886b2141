"""How sure a panel is: a range round each of its frames."""

from collections.abc import Callable, Hashable
from functools import partial

import numpy as np

from cgmviz import progress
from cgmviz.arrays import Floats
from cgmviz.viz.scene.panel import Panel
from cgmviz.viz.task import Task

LEVEL = 0.9


class Band(Task):
    """For a solved panel, `low` and `high` map each frame to the ends of its band."""

    def __init__(self, panel: Panel) -> None:
        super().__init__()
        self.panel_key = panel.key
        self.low: dict[int, Floats] = {}
        self.high: dict[int, Floats] = {}
        self._panel: Panel | None = panel

    @classmethod
    def wanted(cls, panel: Panel) -> dict[Hashable, Callable[[], Task]]:
        """How to make the band of `panel`, under the key by which all who want it share it."""
        return {(panel.key, "band"): partial(cls, panel)}

    def solve(self) -> None:
        if (panel := self._panel) is None:
            return
        assert panel.series is not None
        frames = sorted(panel.frames)
        estimates = np.array([panel.frames[frame] for frame in frames])
        times = [panel.span.times[frame] for frame in frames]
        progress.report(0)
        low, high = panel.series.bands.around(estimates, times, LEVEL)
        self.low, self.high = (dict(zip(frames, end, strict=True)) for end in (low, high))
        # A cache would count the panel's memory a second time.
        self._panel = None
        self.done = True

    def reach(self, frame: int) -> Floats:
        """Half of the band's width in each cell."""
        return (self.high[frame] - self.low[frame]) / 2
