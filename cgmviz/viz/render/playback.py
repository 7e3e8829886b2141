"""Which moments an animation shows, and what each panel holds at them: as in the player."""

from typing import NamedTuple

import numpy as np

from cgmviz.arrays import Floats, as_number
from cgmviz.errors import InputError
from cgmviz.viz.panel import Panel
from cgmviz.viz.scene import Scene
from cgmviz.viz.span import Span

_REST_SECONDS = 1.0
_SLOWEST = 0.25


class Moment(NamedTuple):
    """A share `blend` of the way from a computed frame to the next."""

    frame: int
    blend: float = 0.0

    @property
    def nearest(self) -> int:
        return self.frame + (self.blend >= 0.5)

    def offset(self, span: Span) -> float:
        return float(np.interp(self.frame + self.blend, range(span.frame_count), span.offsets))

    def snapshot(self, span: Span) -> int:
        """The position of the snapshot that is nearest in time."""
        return span.first + int((self.frame + self.blend) / span.frames_per_snapshot + 0.5)

    def interval(self, span: Span) -> int:
        """Which of the intervals played this is in."""
        return min(self.frame // (span.step * span.frames_per_snapshot), len(span.intervals) - 1)


def seconds(scene: Scene) -> float:
    """How long the clock takes from start to end."""
    speed = as_number(scene.display.speed, "speed")
    if speed < _SLOWEST:
        raise InputError(f"speed must be at least {_SLOWEST}, but got {speed:g}.")
    return min(max(len(scene.span.intervals), 6), 60) / speed


def moments(scene: Scene, rate: float) -> list[Moment]:
    """`rate` moments a second, with time running evenly, and a rest at the end."""
    span = scene.span
    count = max(round(seconds(scene) * rate), 1) + 1
    offsets = np.linspace(span.offsets[0], span.offsets[-1], count)
    places = np.interp(offsets, span.offsets, range(span.frame_count)).round(6).tolist()
    played = [_shown(scene, Moment(int(place), place % 1)) for place in places]
    return played + played[-1:] * round(_REST_SECONDS * rate - 1)


def resting_moment(scene: Scene) -> Moment:
    """The frame at which the clock rests; if it runs, halfway through the middle interval."""
    span, frame = scene.span, scene.display.frame
    if frame is None:
        width = span.step * span.frames_per_snapshot
        frame = len(span.intervals) // 2 * width + width // 2
    if frame not in range(span.frame_count):
        raise InputError(f"frame must be from 0 to {span.frame_count - 1}, but got {frame!r}.")
    return _shown(scene, Moment(int(frame)))


def _shown(scene: Scene, moment: Moment) -> Moment:
    """Errors exist only at hidden snapshots, so that view shows the nearest of them."""
    if scene.show != "error":
        return moment
    stops = [scene.span.frame_of(snapshot) for snapshot in scene.span.hidden]
    return Moment(min(stops, key=lambda frame: abs(frame - moment.frame - moment.blend)))


def values(scene: Scene, panel: Panel, moment: Moment) -> Floats:
    """What the colours of `panel` stand for at `moment`."""
    observed = scene.span.data.counts
    truth = observed[moment.snapshot(scene.span)]
    if panel.method is None:
        counts = truth
    else:
        before, after = (panel.frames[moment.frame + step] for step in (0, moment.blend > 0))
        counts = before + moment.blend * (after - before)
    baseline = {"counts": 0, "change": observed[scene.span.first], "error": truth}[scene.show]
    return np.asarray(counts - baseline)
