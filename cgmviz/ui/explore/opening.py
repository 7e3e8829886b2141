"""The first screen, made ready while the server and the browser start."""

import threading
from functools import cache

from cgmviz.samples import OPENING_SAMPLE, SAMPLES
from cgmviz.ui.explore.settings import Settings
from cgmviz.ui.player.solving import claim_scene
from cgmviz.ui.player.state import PlayerState
from cgmviz.viz.scene.backdrop import backdrop_of

_PATIENCE_SECONDS = 10
_PREPARING = threading.Lock()


def prepare_opening() -> None:
    """Put the first panel, its dots and the coasts in the caches that all visitors share.

    A visitor who comes meanwhile waits here, rather than do the same work again.
    """
    with _PREPARING:
        _prepare()


@cache
def _prepare() -> None:
    """Later panels are left to the first visit, since they would only hold up the first map."""
    sample, state = SAMPLES[OPENING_SAMPLE], PlayerState()
    data, settings = sample.load(), Settings.opening(sample)
    backdrop_of(data.space)
    for _ in ("the panel", "its dots"):
        claim_scene(state, settings.span(data), settings.methods[:1], _PATIENCE_SECONDS)
