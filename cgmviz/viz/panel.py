"""One method's frames over a span: a few at first, then the rest."""

import time
from collections import deque

import numpy as np

from cgmviz import progress
from cgmviz.arrays import Ints
from cgmviz.evaluation.metrics import misplaced_share
from cgmviz.methods.base import Method
from cgmviz.methods.interpolation import reconstruct
from cgmviz.methods.result import Interpolation
from cgmviz.methods.series import Reconstruction
from cgmviz.viz.labels import method_label
from cgmviz.viz.span import Span
from cgmviz.viz.task import Task

_BATCH_SECONDS = 0.25


class Panel(Task):
    """The frames of `method`, or with None the observed snapshots.

    `frames` maps each frame computed so far to its counts, and `order` lists them as they came.
    `misplaced` maps the frame of each hidden snapshot to the share put in the wrong cell.
    `results` holds the solved intervals, and `seconds` is processor time.

    >>> import cgmviz as cg
    >>> data = cg.Snapshots([[8, 0], [2, 6], [0, 8]], [0, 1, 2], cg.Space.grid(1, 2))
    >>> panel = Panel(Span.pair(data, 0, 2), cg.Linear())
    >>> panel.solve()
    >>> panel.frames[30].tolist(), panel.misplaced
    ([4.0, 4.0], {30: 0.25})
    """

    def __init__(self, span: Span, method: Method | None) -> None:
        super().__init__()
        self.span = span
        self.method = method
        self.frames: dict[int, np.ndarray] = {}
        self.order: list[int] = []
        self.misplaced: dict[int, float] = {}
        self.results: list[Interpolation] = []
        self.seconds = 0.0
        self.filling = False
        self._series: Reconstruction | None = None
        self._batch_size = 1
        if method is None:
            for snapshot in span.snapshots:
                self._keep(span.frame_of(snapshot), span.data.counts[snapshot])
            self.done = True

    @property
    def title(self) -> str:
        return "Observed" if self.method is None else method_label(self.method)

    @property
    def residual(self) -> float:
        """The worst so far."""
        return max((result.residual for result in self.results), default=0.0)

    @property
    def has_flows(self) -> bool | None:
        """Whether the method says who goes where, or None until it has solved something."""
        if self.method is None:
            return False
        return self.results[0].has_flows if self.results else None

    @property
    def prepared(self) -> bool:
        """Whether the method has learnt what it needs from the series as a whole."""
        return self._series is not None

    @property
    def choices(self) -> tuple[str, ...]:
        """What the method decided from the series as a whole."""
        return self._series.notes if self._series else ()

    def solve(self) -> None:
        if self.method is None:
            return
        started = time.thread_time()
        try:
            if self._series is None:
                self._series = reconstruct(self.span.data.select(self.span.visible), self.method)
            self._sketch(self._series)
            self.filling = True
            self._fill()
        finally:
            self.seconds += time.thread_time() - started
        self.done = True

    def _sketch(self, series: Reconstruction) -> None:
        """Solve each interval, with the frames at its ends and in its middle."""
        for index, interval in enumerate(self.span.intervals):
            with progress.part(index, len(self.span.intervals)):
                if index == len(self.results):
                    self.results.append(series.interval(interval))
                count = 3 if interval == self.span.intervals[-1] else 2
                while self._compute_batch(index, count):
                    pass

    def _fill(self) -> None:
        """Give each interval a batch in turn, so that detail grows evenly."""
        unfinished = list(range(len(self.results)))
        while unfinished:
            index = unfinished.pop(0)
            with progress.part(len(self.order), self.span.frame_count + 1):
                if self._compute_batch(index):
                    unfinished.append(index)

    def _compute_batch(self, index: int, limit: int | None = None) -> bool:
        """Compute some of an interval's `limit` most telling frames. True if more remain."""
        frames, ts = self.span.frames_in(self.span.intervals[index])
        waiting = [at for at in self._ranked(frames)[:limit] if frames[at] not in self.frames]
        batch = waiting[: self._batch_size]
        if batch:
            started = time.thread_time()
            computed = self.results[index].frames(ts[batch])
            each = max(time.thread_time() - started, 1e-6) / len(batch)
            self._batch_size = max(1, int(_BATCH_SECONDS / each))
            for frame, counts in zip(frames[batch].tolist(), computed, strict=True):
                self._keep(frame, counts)
        return len(waiting) > len(batch)

    def _ranked(self, frames: Ints) -> list[int]:
        """Places in `frames`: the ends, the middle, the hidden snapshots, then ever finer gaps."""
        width = self.span.step * self.span.frames_per_snapshot
        ranked = [0, width, width // 2, *range(0, width, self.span.frames_per_snapshot)]
        gaps = deque([(0, width)])
        while gaps:
            low, high = gaps.popleft()
            if high - low > 1:
                ranked.append(middle := (low + high) // 2)
                gaps += [(low, middle), (middle, high)]
        return [at for at in dict.fromkeys(ranked) if at < len(frames)]

    def _keep(self, frame: int, counts: np.ndarray) -> None:
        snapshots, beyond = divmod(frame, self.span.frames_per_snapshot)
        snapshot = self.span.first + snapshots
        if self.method is not None and not beyond and snapshot not in self.span.visible:
            self.misplaced[frame] = misplaced_share(counts, self.span.data.counts[snapshot])
        self.frames[frame] = counts
        self.order.append(frame)
