"""The stretch of a series that is played, and the times of its frames."""

from __future__ import annotations

import math
from bisect import bisect_right
from dataclasses import dataclass, field
from itertools import accumulate
from typing import Any

import numpy as np

from cgmviz.arrays import Floats, Ints
from cgmviz.errors import InputError
from cgmviz.evaluation.metrics import against_observed
from cgmviz.lazy import cached_property
from cgmviz.methods.bands import FEWEST_SNAPSHOTS
from cgmviz.methods.baselines.linear import Linear
from cgmviz.methods.interpolation import reconstruct
from cgmviz.model import Snapshots, Timeline
from cgmviz.viz.score import Score

# Cells times frames: 128 MB for a panel on the server, and 32 MB in the browser.
MAX_VALUES = 16_000_000
_FRAMES = 60
# Four days by the hour.
_MOST_FRAMES_WHILE_MISSING = 96


def frames_after(line: Timeline, first: int, last: int, fill_gaps: bool = False) -> list[int]:
    """How many frames lead from each snapshot to the next. It is even, so that each has a middle.

    With `fill_gaps`, a frame falls on each time at which a snapshot is missing.

    >>> line = Timeline.of([*range(40), 47])
    >>> frames_after(line, 0, 40)[-2:], frames_after(line, 0, 40, fill_gaps=True)[-2:]
    ([4, 4], [4, 8])
    """
    count = last - first
    usual = 2 * max(math.ceil(_FRAMES / max(count, 1) / 2), 2 if count <= _FRAMES else 1)
    frames = [usual] * count
    for before in (index for index in line.gaps if fill_gaps and first <= index < last):
        steps = math.lcm(round((line.offsets[before + 1] - line.offsets[before]) / line.step), 2)
        frames[before - first] = min(math.ceil(usual / steps) * steps, _MOST_FRAMES_WHILE_MISSING)
    return frames


def visible_snapshots(
    count: int, first: int, last: int, step: int, outage: bool = False
) -> tuple[int, ...]:
    """The positions, among `count`, of the snapshots that methods see: see `Span`."""
    return tuple(
        index
        for index in range(count)
        if (index - first) % step == 0 or (outage and not first <= index <= last)
    )


@dataclass(frozen=True, eq=False)
class Span:
    """Snapshots `first` to `last` of `data`, of which methods see only every `step`-th.

    Methods also see the snapshots that continue this rhythm beyond the span, as in a hold-out
    test; with `outage`, they see all snapshots beyond it. Every snapshot in the span, hidden or
    not, falls on a frame. With `fill_gaps`, so does each time at which a snapshot is missing.

    >>> from cgmviz import Space
    >>> data = Snapshots(np.ones((7, 2)), range(7), Space.grid(1, 2))
    >>> span = Span.pair(data, 2, 4)
    >>> list(span.visible), span.hidden, len(span.times)
    ([0, 2, 4, 6], (3,), 61)
    >>> Span.pair(data, 2, 4, outage=True).visible
    (0, 1, 2, 4, 5, 6)
    """

    data: Snapshots
    first: int
    last: int
    step: int
    fill_gaps: bool = field(default=False, kw_only=True)
    outage: bool = field(default=False, kw_only=True)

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
    def pair(
        cls,
        data: Snapshots,
        first: int,
        last: int,
        *,
        fill_gaps: bool = False,
        outage: bool = False,
    ) -> Span:
        """From one snapshot to a later one, hiding those between."""
        return cls(data, first, last, last - first, fill_gaps=fill_gaps, outage=outage)

    @classmethod
    def whole(cls, data: Snapshots, step: int = 1, *, fill_gaps: bool = False) -> Span:
        """The whole series, up to the last snapshot that methods see."""
        return cls(data, 0, (len(data.times) - 1) // step * step, step, fill_gaps=fill_gaps)

    @property
    def key(self) -> str:
        layout = (self.first, self.last, self.step, self.frame_count, len(self.visible))
        return ":".join([self.data.fingerprint[:24], *map(str, layout)])

    @property
    def snapshots(self) -> range:
        """The positions of all snapshots in the span."""
        return range(self.first, self.last + 1)

    @cached_property
    def timeline(self) -> Timeline:
        """The times of its snapshots, the hidden ones included."""
        return Timeline(self.data.times[self.first : self.last + 1], self.data.timeline.unit)

    @cached_property
    def visible(self) -> tuple[int, ...]:
        """The positions of the snapshots that methods see."""
        count = len(self.data.times)
        return visible_snapshots(count, self.first, self.last, self.step, self.outage)

    @cached_property
    def seen(self) -> Snapshots:
        """What methods are given. No estimate in it was made from a hidden snapshot."""
        return self.data if self.step == 1 else self.data.select(list(self.visible), refill=True)

    @property
    def has_bands(self) -> bool:
        """Whether methods see enough snapshots to calibrate a band on."""
        return len(self.visible) >= FEWEST_SNAPSHOTS

    @property
    def gaps(self) -> list[tuple[int, int]]:
        """The frames between which snapshots are missing from the data."""
        inside = (gap for gap in self.data.timeline.gaps if self.first <= gap < self.last)
        return [(self.frame_of(gap), self.frame_of(gap + 1)) for gap in inside]

    @cached_property
    def hidden(self) -> tuple[int, ...]:
        """The positions of the snapshots in the span that methods do not see."""
        return tuple(index for index in self.snapshots if (index - self.first) % self.step)

    @cached_property
    def intervals(self) -> range:
        """The intervals that are played, counted among the visible snapshots."""
        start = self.visible.index(self.first)
        return range(start, start + (self.last - self.first) // self.step)

    @cached_property
    def snapshot_frames(self) -> list[int]:
        """The frame that each snapshot in the span falls on."""
        counts = frames_after(self.data.timeline, self.first, self.last, self.fill_gaps)
        return [0, *accumulate(counts)]

    @cached_property
    def ends(self) -> list[int]:
        """The frames at which the intervals played begin and end."""
        return self.snapshot_frames[:: self.step]

    @property
    def seconds(self) -> float:
        """How long it takes to play at the usual speed."""
        return min(max(len(self.intervals), 6), 60)

    @property
    def frame_count(self) -> int:
        return self.snapshot_frames[-1] + 1

    @cached_property
    def times(self) -> tuple[Any, ...]:
        """The time of each frame."""
        return tuple(self.data.timeline.divided(self.first, np.diff(self.snapshot_frames).tolist()))

    @cached_property
    def labels(self) -> tuple[str, ...]:
        """Each frame's time as people would write it."""
        return tuple(self.data.timeline.label(time) for time in self.times)

    @cached_property
    def offsets(self) -> Floats:
        """The time from the data's first snapshot to each frame."""
        positions = np.interp(range(self.frame_count), self.snapshot_frames, self.snapshots)
        known = self.data.timeline.offsets
        return np.asarray(np.interp(positions, np.arange(len(known)), known))

    def blends(self) -> Floats:
        """Each hidden snapshot as the linear blend estimates it: the baseline for errors."""
        series = reconstruct(self.seen, Linear())
        return series.frames(self.data.times[list(self.hidden)])

    @cached_property
    def scored(self) -> tuple[int, ...]:
        """The hidden snapshots that hold an observed count to score against."""
        data = self.data
        return tuple(k for k in self.hidden if data.counts[k][~data.estimated[k]].any())

    def score(self, estimate: Floats, snapshot: int) -> Score:
        """Among the cells that were observed at a snapshot."""
        return Score.of(*against_observed(estimate, self.data, snapshot))

    @cached_property
    def linear_score(self) -> Score:
        """The linear blend's mean, for a span with `scored` snapshots."""
        blends = dict(zip(self.hidden, self.blends(), strict=True))
        return Score.mean(self.score(blends[k], k) for k in self.scored)

    def frame_of(self, snapshot: int) -> int:
        """The frame that a snapshot falls on."""
        return self.snapshot_frames[snapshot - self.first]

    def snapshot_near(self, frame: float) -> int:
        """The position of the snapshot that is nearest to a frame."""
        return int(np.interp(frame, self.snapshot_frames, self.snapshots) + 0.5)

    def interval_at(self, frame: int) -> int:
        """Which of the intervals played, counted from 0, a frame is in."""
        return min(bisect_right(self.ends, frame), len(self.intervals)) - 1

    def frames_in(self, interval: int) -> tuple[Ints, Floats]:
        """An interval's frames and their t. A frame that two intervals share goes to the later."""
        start, end = (self.frame_of(self.visible[index]) for index in (interval, interval + 1))
        frames = np.arange(start, end + (interval == self.intervals[-1]))
        offsets = self.offsets
        return frames, (offsets[frames] - offsets[start]) / (offsets[end] - offsets[start])
