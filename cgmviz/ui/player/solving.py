"""Builds the scene from background tasks, without waiting for slow ones."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

from cgmviz.arrays import Ints
from cgmviz.evaluation.auto import Auto
from cgmviz.methods.base import Method
from cgmviz.ui.jobs import JOBS
from cgmviz.ui.player.state import PlayerState, player_state
from cgmviz.ui.work import TICK_SECONDS
from cgmviz.viz.scene import Display, Scene
from cgmviz.viz.scene.arrows import Arrows
from cgmviz.viz.scene.band import Band
from cgmviz.viz.scene.panel import Panel
from cgmviz.viz.scene.people import People
from cgmviz.viz.span import Span
from cgmviz.viz.task import Task

Wanted = dict[Any, Callable[[], Task]]

# New work that ends this soon goes out with the page, which saves a round trip.
_GRACE_SECONDS = 0.15


def current_scene(key: str, span: Span, methods: Sequence[Method | None], polled: bool) -> Scene:
    """The scene of the player `key` so far. `polled` says that it has asked for news."""
    state = player_state(key)
    # A new player goes out at once, and starts up in the browser while the work goes on.
    before, grace = state.work.tasks.keys(), _GRACE_SECONDS * bool(state.updates)
    claim_scene(state, span, methods, grace)
    if polled and state.work.tasks.keys() <= before and all(one.pending for one in state.awaited):
        state.work.wait(TICK_SECONDS)
    # Fetching the state again stops a run that a newer choice overtook during the wait.
    # A panel that has just ended gets its dots in the same answer.
    return claim_scene(player_state(key), span, methods, grace)


def pause(state: PlayerState, span: Span, method: Method | None, paused: bool) -> None:
    """Stop the slow work of a panel for this session, or let it go on from where it was."""
    tasks, own = state.work.tasks, (span.key, method)
    if own in tasks:
        slow = [k for k in tasks if k[0] == tasks[own].key and not isinstance(tasks[k], People)]
        (state.work.stop if paused else state.work.resume)([own, *slow])


def claim_scene(
    state: PlayerState, span: Span, methods: Sequence[Method | None], grace: float
) -> Scene:
    """Claim the panels, and then the arrows, dots and bands of those that are far enough."""
    display, held = state.display, state.work.tasks
    keys = [(span.key, method) for method in methods]
    wanted: Wanted = {key: partial(Panel, span, key[1]) for key in keys}
    choosing = [key for key in keys if _choosing(key[1], held.get(key))]
    wanted |= {(*key, "default"): partial(_default_panel, span) for key in choosing}
    # On two cores the other panels would hold up the browser, which has a map to start playing.
    starting = not state.updates and JOBS.kept(keys[0])
    state.work.deferred = wanted.keys() - {keys[0]} if starting else set()
    picked = display.picked(span.data.space)
    for panel in filter(None, map(held.get, list(wanted))):
        panel.focus = state.playhead
        wanted |= _arrows(panel, display, picked) | _dots(panel, display, picked, held)
        wanted |= _band(panel, display, picked)
    tasks = state.work.claim(wanted, grace)

    def of(kind: type) -> list[Any]:
        return [task for task in tasks.values() if isinstance(task, kind)]

    return Scene(
        span,
        [tasks[key] for key in keys],
        display.within(span),
        of(Arrows),
        people=of(People),
        bands=of(Band),
        stand_ins={tasks[key].key: tasks[*key, "default"] for key in choosing},
        paused={tasks[key].key for key in state.work.stopped},
    )


def _choosing(method: Method | None, panel: Panel | None) -> bool:
    """Whether this is `Auto`, at work for longer than a page waits, with nothing to show yet."""
    return isinstance(method, Auto) and bool(panel and panel.pending and not panel.solved)


def _default_panel(span: Span) -> Panel:
    return Panel(span, Auto().default(span.seen).method)


def _band(panel: Panel, display: Display, picked: Ints | None) -> Wanted:
    shown = display.show == "uncertainty" or (display.cell is not None and picked is not None)
    ready = panel.done and panel.method and panel.span.has_bands
    return Band.wanted(panel) if shown and ready else {}


def _arrows(panel: Panel, display: Display, picked: Ints | None) -> Wanted:
    if not (panel.done and panel.has_flows and (display.flows or picked is not None)):
        return {}
    name = None if picked is None else picked.tobytes()
    return {(panel.key, name): partial(Arrows, panel, picked)}


def _dots(panel: Panel, display: Display, picked: Ints | None, held: dict[Any, Any]) -> Wanted:
    """A slow panel gets rough dots from what it has so far, anew each time that has doubled."""
    if not (display.people and panel.solved and (panel.has_paths or panel.filling or panel.done)):
        return {}
    stage = "final" if panel.ready_for_dots else len(panel.solved).bit_length()
    wanted: Wanted = {}
    for cells in [None] if picked is None else [None, picked]:
        name = (panel.key, "dots", cells if cells is None else cells.tobytes())
        newest, make = (*name, stage), partial(People, panel, cells)
        wanted[newest] = make
        # Earlier ones stay on show until these are there.
        if not (newest in held and held[newest].done):
            wanted |= {key: make for key, one in held.items() if key[:3] == name and one.done}
    return wanted
