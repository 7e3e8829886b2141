"""The first screen, made ready while the server and the browser start."""

from cgmviz.samples import OPENING_SAMPLE, SAMPLES
from cgmviz.ui.explore.settings import Settings
from cgmviz.ui.player.solving import claim_scene
from cgmviz.ui.player.state import PlayerState
from cgmviz.viz.scene.backdrop import backdrop_of


def prepare_opening() -> None:
    """Put the first panel and the coasts in the caches that all visitors share.

    Later panels are left to the first visit, since they would only hold up the server's start.
    """
    sample = SAMPLES[OPENING_SAMPLE]
    data = sample.load()
    settings = Settings.opening(sample)
    claim_scene(PlayerState(), settings.span(data), settings.methods[:1], grace=10)
    backdrop_of(data.space)
