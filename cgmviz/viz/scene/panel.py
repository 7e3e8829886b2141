"""One method's frames over a span: a few at first, then the rest."""

import time
from collections import deque

import numpy as np

from cgmviz import parallel, progress
from cgmviz.arrays import Floats, Ints
from cgmviz.methods.base import Method
from cgmviz.methods.interpolation import reconstruct
from cgmviz.methods.result import Interpolation
from cgmviz.methods.series import Reconstruction
from cgmviz.viz.labels import method_label
from cgmviz.viz.score import Score
from cgmviz.viz.span import Span
from cgmviz.viz.task import Task

_BATCH_SECONDS = 0.25
_SHORT = 1 / 3


class Panel(Task):
    """The frames of `method`, or with None the observed snapshots.

    `frames` maps each frame computed so far to its counts, and `order` lists them as they came.
    `scores` maps the frame of each hidden snapshot to how near it is to the truth.
    `solved` maps those of the intervals `played` that are solved to their results. The interval
    `focus` and those after it come first. `seconds` is the time spent, less any spent waiting.
    Given `only` one frame, it solves that frame's interval alone, and few frames of it.

    >>> import cgmviz as cg
    >>> data = cg.Snapshots([[8, 0], [2, 6], [0, 8]], [0, 1, 2], cg.Space.grid(1, 2))
    >>> panel = Panel(Span.pair(data, 0, 2), cg.Linear())
    >>> panel.solve()
    >>> panel.frames[30].tolist(), panel.scores
    ([4.0, 4.0], {30: Score(misplaced=0.25, total_error=0.0)})
    """

    def __init__(self, span: Span, method: Method | None, only: int | None = None) -> None:
        super().__init__()
        self.span = span
        self.method = method
        self.title = "Observed"
        if method is not None:
            self.title = method_label(method, span.data.space, span.seen.timeline)
        self.only = only
        self.played = range(len(span.intervals))
        if only is not None:
            self.played = self.played[span.interval_at(only) :][:1]
        self.frames: dict[int, np.ndarray] = {}
        self.order: list[int] = []
        self.scores: dict[int, Score] = {}
        self.solved: dict[int, Interpolation] = {}
        self.focus = 0
        self.seconds = 0.0
        self.filling = False
        self.series: Reconstruction | None = None
        self._batch_size = 1
        if method is None:
            for snapshot in span.snapshots:
                self._keep(span.frame_of(snapshot), span.data.counts[snapshot])
            self.done = True

    @property
    def results(self) -> list[Interpolation]:
        """The intervals solved so far, in order of time."""
        return [result for _, result in sorted(self.solved.items())]

    @property
    def counts(self) -> Floats:
        """The (frames, n) counts of a panel that is done."""
        return np.array([self.frames[frame] for frame in range(self.span.frame_count)])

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
    def has_paths(self) -> bool | None:
        """Whether the method has journeys, or None until it has solved something."""
        if self.method is None:
            return False
        return self.results[0].has_paths if self.results else None

    @property
    def short_trips(self) -> bool:
        """Whether a trip takes a small part of its interval, as far as is solved."""
        return any(result.duration <= _SHORT for result in self.results)

    @property
    def ready_for_dots(self) -> bool:
        """Whether dots drawn now are final: journeys need every interval, fades every frame."""
        return self.done or bool(self.has_paths and self.filling)

    @property
    def score(self) -> Score | None:
        """The mean over the hidden snapshots, once all are computed."""
        scores = list(self.scores.values())
        return Score.mean(scores) if 0 < len(scores) == len(self.span.scored) else None

    @property
    def prepared(self) -> bool:
        """Whether the method has learnt what it needs from the series as a whole."""
        return self.series is not None

    @property
    def choices(self) -> tuple[str, ...]:
        """What the method decided from the series as a whole."""
        return self.series.notes if self.series else ()

    def solve(self) -> None:
        if self.method is None:
            return
        started = time.thread_time()
        try:
            if self.series is None:
                self.series = reconstruct(self.span.seen, self.method)
            if self.only is None:
                self._sketch(self.series)
                self.filling = True
                self._fill()
            else:
                self._still(self.series, self.only)
        finally:
            self.seconds += time.thread_time() - started
        self.done = True

    def _still(self, series: Reconstruction, frame: int) -> None:
        """The frame, the interval's ends for the dots, and the hidden snapshots of a pair."""
        span, (index,) = self.span, self.played
        self.solved = {index: series.interval(span.intervals[index])}
        ends = span.ends[index : index + 2]
        scored = [span.frame_of(one) for one in span.scored if len(span.intervals) == 1]
        frames = sorted({frame, *ends, *scored})
        start, end = span.offsets[ends]
        computed = self.solved[index].frames((span.offsets[frames] - start) / (end - start))
        for each, counts in zip(frames, computed, strict=True):
            self._keep(each, counts)

    def _sketch(self, series: Reconstruction) -> None:
        """Solve each interval, with the frames at its ends and in its middle."""
        intervals = self.span.intervals
        while waiting := [index for index in self.played if index not in self.solved]:
            waiting.sort(key=lambda index: (index - self.focus) % len(intervals))
            # The first goes alone, so that playing starts as soon as it can.
            batch = waiting[: parallel.cores() if self.solved else 1]
            with progress.part(len(self.solved), len(intervals)), parallel.here():
                series.solve(intervals[index] for index in batch)
                for index in batch:
                    result = series.interval(intervals[index])
                    while self._compute_batch(index, result, 2 + (index == self.played[-1])):
                        pass
                    # A new dict, since another thread may be reading the old one.
                    self.solved = {**self.solved, index: result}

    def _fill(self) -> None:
        """Give each interval a batch in turn, so that detail grows evenly."""
        unfinished = sorted(self.played, key=lambda index: (index - self.focus) % len(self.played))
        while unfinished:
            index = unfinished.pop(0)
            with progress.part(len(self.order), self.span.frame_count + 1):
                if self._compute_batch(index, self.solved[index]):
                    unfinished.append(index)

    def _compute_batch(self, index: int, result: Interpolation, limit: int | None = None) -> bool:
        """Compute some of an interval's `limit` most telling frames. True if more remain."""
        frames, ts = self.span.frames_in(self.span.intervals[index])
        waiting = [
            at for at in self._ranked(index, frames)[:limit] if frames[at] not in self.frames
        ]
        batch = waiting[: self._batch_size]
        if batch:
            started = time.thread_time()
            computed = result.frames(ts[batch])
            each = max(time.thread_time() - started, 1e-6) / len(batch)
            self._batch_size = max(1, int(_BATCH_SECONDS / each))
            for frame, counts in zip(frames[batch].tolist(), computed, strict=True):
                self._keep(frame, counts)
        return len(waiting) > len(batch)

    def _ranked(self, index: int, frames: Ints) -> list[int]:
        """Places in `frames`: the ends, the middle, the hidden snapshots, then ever finer gaps."""
        span = self.span
        start, end = span.ends[index : index + 2]
        snapshots, width = span.snapshot_frames[index * span.step :][: span.step], end - start
        ranked = [0, width, width // 2, *(frame - start for frame in snapshots)]
        gaps = deque([(0, width)])
        while gaps:
            low, high = gaps.popleft()
            if high - low > 1:
                ranked.append(middle := (low + high) // 2)
                gaps += [(low, middle), (middle, high)]
        return [at for at in dict.fromkeys(ranked) if at < len(frames)]

    def _keep(self, frame: int, counts: np.ndarray) -> None:
        span, snapshot = self.span, self.span.snapshot_near(frame)
        if self.method is not None and frame == span.frame_of(snapshot) and snapshot in span.scored:
            self.scores[frame] = span.score(counts, snapshot)
        self.frames[frame] = counts
        self.order.append(frame)
