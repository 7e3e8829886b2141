"""Builds the scene from background tasks, without waiting for slow ones."""

from collections.abc import Callable, Hashable
from functools import partial

from cgmviz.ui.explore.state import State
from cgmviz.ui.jobs import JOBS
from cgmviz.viz.moves import Moves
from cgmviz.viz.panel import Panel
from cgmviz.viz.scene import Scene
from cgmviz.viz.span import Span
from cgmviz.viz.task import Task

# An update goes out as soon as a task ends, and otherwise after this long.
_PATIENCE_SECONDS = 0.35


def current_scene(state: State, span: Span, wait: bool) -> Scene:
    """The scene so far. With `wait`, pending tasks get a moment to end first."""
    if wait:
        _claim(state, span)
        JOBS.wait(state.tasks.values(), _PATIENCE_SECONDS)
    return _claim(state, span)


def _claim(state: State, span: Span) -> Scene:
    display = state.settings.display
    keys = [(span.key, method) for method in state.settings.methods]
    wanted: dict[Hashable, Callable[[], Task]] = {key: partial(Panel, span, key[1]) for key in keys}
    if display.flows:
        ids = span.data.space.ids
        cell = ids.index(display.cell) if display.cell in ids else None
        for panel in filter(None, map(state.tasks.get, keys)):
            if panel.done and panel.has_flows:
                wanted[panel.key, cell] = partial(Moves, panel, cell)
    before = state.tasks
    state.tasks = JOBS.claim(state.client, wanted, before)
    if state.tasks.keys() - before.keys() and display.flows:
        return _claim(state, span)  # A panel from the cache can have its flows at once.
    moves = [task for task in state.tasks.values() if isinstance(task, Moves)]
    return Scene(span, [state.tasks[key] for key in keys], display, moves)
