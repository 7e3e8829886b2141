"""Which moments an animation shows, and what each panel holds at them: as in the player."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from cgmviz.arrays import Floats, as_number
from cgmviz.errors import InputError
from cgmviz.viz.scene import Scene
from cgmviz.viz.scene.colours import density_of
from cgmviz.viz.scene.panel import Panel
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
        return span.snapshot_near(self.frame + self.blend)

    def interval(self, span: Span) -> int:
        """Which of the intervals played this is in."""
        return span.interval_at(self.frame)


def seconds(scene: Scene) -> float:
    """How long the clock takes from start to end."""
    speed = as_number(scene.display.speed, "speed")
    if speed < _SLOWEST:
        raise InputError(f"speed must be at least {_SLOWEST}, but got {speed:g}.")
    return scene.seconds / speed


def moments(scene: Scene, rate: float) -> list[Moment]:
    """`rate` moments a second, with time running evenly, and a rest at the end."""
    span = scene.span
    count = max(round(seconds(scene) * rate), 1) + 1
    offsets = np.linspace(span.offsets[0], span.offsets[-1], count)
    places = np.interp(offsets, span.offsets, range(span.frame_count)).round(6).tolist()
    if scene.show == "error":
        places = [scene.display.stop_near(span, place) for place in places]
    played = [Moment(int(place), place % 1) for place in places]
    return played + played[-1:] * round(_REST_SECONDS * rate - 1)


def values(scene: Scene, panel: Panel, moment: Moment) -> Floats:
    """What the colours of `panel` stand for at `moment`."""
    data, snapshot = scene.span.data, moment.snapshot(scene.span)
    truth, band = data.counts[snapshot], scene.band_of(panel)

    def blended(at: Callable[[int], Floats]) -> Floats:
        before, after = (at(moment.frame + step) for step in (0, moment.blend > 0))
        return before + moment.blend * (after - before)

    if scene.show == "uncertainty":
        shown = blended(band.reach) if band else np.zeros_like(truth)
    else:
        shown = blended(panel.frames.__getitem__) if panel.method else truth
    if scene.show == "change":
        shown = shown - data.counts[scene.span.first]
    elif scene.show == "error":
        shown = np.where(data.estimated[snapshot], 0, shown - truth)
    return np.asarray(shown / density_of(data.space, scene.density)[0])
