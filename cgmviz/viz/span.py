"""The stretch of a series that is played, and the times of its frames."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from cgmviz.arrays import Floats, Ints
from cgmviz.errors import InputError
from cgmviz.evaluation.metrics import misplaced_share
from cgmviz.methods.interpolation import reconstruct
from cgmviz.methods.linear import Linear
from cgmviz.model import Snapshots

# Cells times frames: 128 MB for a panel on the server, and 32 MB in the browser.
MAX_VALUES = 16_000_000
_FRAMES = 60


def last_frame(gaps: int) -> int:
    """The last frame of a span with this many gaps between snapshots. Each has a middle frame."""
    return gaps * 2 * max(math.ceil(_FRAMES / max(gaps, 1) / 2), 2 if gaps <= _FRAMES else 1)


@dataclass(frozen=True, eq=False)
class Span:
    """Snapshots `first` to `last` of `data`, of which methods see only every `step`-th.

    Methods also see the snapshots that continue this rhythm beyond the span, as in a hold-out
    test. Every snapshot in the span, hidden or not, falls on a frame.

    >>> from cgmviz import Space
    >>> data = Snapshots(np.ones((7, 2)), range(7), Space.grid(1, 2))
    >>> span = Span.pair(data, 2, 4)
    >>> list(span.visible), span.hidden, len(span.times)
    ([0, 2, 4, 6], (3,), 61)
    """

    data: Snapshots
    first: int
    last: int
    step: int

    def __post_init__(self) -> None:
        count = len(self.data.times)
        if count < 2:
            raise InputError(
                "An animation needs two snapshots, but the data has only "
                f"{self.data.timeline.labels[0]}. Add a second time."
            )
        if not 0 <= self.first < self.last < count:
            raise InputError(
                f"A pair must be two different snapshots in order, from 0 to {count - 1}, but "
                f"got {self.first} and {self.last}. Choose another pair."
            )
        cells, frames = self.data.space.size, self.frame_count
        if cells * frames > MAX_VALUES:
            raise InputError(
                f"An animation is limited to {MAX_VALUES:,} values, but {cells:,} cells in "
                f"{frames:,} frames make {cells * frames:,}. Coarsen the data."
                + " Or play one pair of snapshots."
                * (self.last - self.first > self.step)
            )

    @classmethod
    def pair(cls, data: Snapshots, first: int, last: int) -> Span:
        """From one snapshot to a later one, hiding those between."""
        return cls(data, first, last, last - first)

    @classmethod
    def whole(cls, data: Snapshots, step: int = 1) -> Span:
        """The whole series, up to the last snapshot that methods see."""
        return cls(data, 0, (len(data.times) - 1) // step * step, step)

    @property
    def key(self) -> str:
        return f"{self.data.fingerprint[:24]}:{self.first}:{self.last}:{self.step}"

    @property
    def snapshots(self) -> range:
        """The positions of all snapshots in the span."""
        return range(self.first, self.last + 1)

    @property
    def visible(self) -> range:
        """The positions of the snapshots that methods see."""
        return range(self.first % self.step, len(self.data.times), self.step)

    @property
    def hidden(self) -> tuple[int, ...]:
        """The positions of the snapshots in the span that methods do not see."""
        return tuple(index for index in self.snapshots if index not in self.visible)

    @property
    def intervals(self) -> range:
        """The intervals that are played, counted among the visible snapshots."""
        return range(self.first // self.step, self.last // self.step)

    @property
    def frames_per_snapshot(self) -> int:
        return (self.frame_count - 1) // (self.last - self.first)

    @property
    def frame_count(self) -> int:
        return last_frame(self.last - self.first) + 1

    @cached_property
    def times(self) -> tuple[Any, ...]:
        """The time of each frame."""
        line, steps = self.data.timeline, self.frames_per_snapshot
        inner = (line.time_at(k, s / steps) for k in self.snapshots[:-1] for s in range(steps))
        return (*inner, line.times[self.last])

    @cached_property
    def labels(self) -> tuple[str, ...]:
        """Each frame's time as people would write it."""
        return tuple(self.data.timeline.label(time) for time in self.times)

    @cached_property
    def offsets(self) -> Floats:
        """The time from the data's first snapshot to each frame."""
        positions = self.first + np.arange(self.frame_count) / self.frames_per_snapshot
        known = self.data.timeline.offsets
        return np.asarray(np.interp(positions, np.arange(len(known)), known))

    def blends(self) -> Floats:
        """Each hidden snapshot as the linear blend estimates it: the baseline for errors."""
        series = reconstruct(self.data.select(self.visible), Linear())
        return series.frames(self.data.times[list(self.hidden)])

    @cached_property
    def linear_misplaced(self) -> float:
        """The mean share that the linear blend misplaces, for a span with hidden snapshots."""
        truths = self.data.counts[list(self.hidden)]
        return float(np.mean(list(map(misplaced_share, self.blends(), truths))))

    def frame_of(self, snapshot: int) -> int:
        """The frame that a snapshot falls on."""
        return (snapshot - self.first) * self.frames_per_snapshot

    def frames_in(self, interval: int) -> tuple[Ints, Floats]:
        """An interval's frames and their t. A frame that two intervals share goes to the later."""
        start, end = (self.frame_of(self.visible[index]) for index in (interval, interval + 1))
        frames = np.arange(start, end + (interval == self.intervals[-1]))
        offsets = self.offsets
        return frames, (offsets[frames] - offsets[start]) / (offsets[end] - offsets[start])
