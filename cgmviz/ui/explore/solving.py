"""Builds the scene from background tasks, without waiting for slow ones."""

from collections.abc import Callable, Hashable
from functools import partial

from cgmviz.ui.explore.state import State, session_state
from cgmviz.ui.jobs import JOBS
from cgmviz.viz.moves import Moves
from cgmviz.viz.panel import Panel
from cgmviz.viz.scene import Scene
from cgmviz.viz.span import Span
from cgmviz.viz.task import Task

# New work that ends this soon goes out with the page, which saves a round trip.
_GRACE_SECONDS = 0.15
# A player that waits is answered as soon as a task ends, and otherwise after this long.
_PATIENCE_SECONDS = 0.4


def current_scene(span: Span, polled: bool) -> Scene:
    """The scene so far. `polled` says that the player has asked for news."""
    state = session_state()
    before = state.tasks
    _claim(state, span)
    if fresh := [task for key, task in state.tasks.items() if key not in before]:
        JOBS.wait(fresh, _GRACE_SECONDS)
    elif polled and all(task.pending for task in state.awaited):
        JOBS.wait(state.tasks.values(), _PATIENCE_SECONDS)
    # Fetching the state again stops a run that a newer choice overtook during the wait.
    return _claim(session_state(), span)


def _claim(state: State, span: Span) -> Scene:
    """Claim the panels, and then the flows of those that are solved."""
    display, ids = state.settings.display, span.data.space.ids
    keys = [(span.key, method) for method in state.settings.methods]
    wanted: dict[Hashable, Callable[[], Task]] = {key: partial(Panel, span, key[1]) for key in keys}
    cells: list[int | None] = [None] * display.flows
    if display.cell is not None and display.cell in ids:
        cells.append(ids.index(display.cell))
    for panel in filter(None, map(state.tasks.get, keys)):
        if panel.done and panel.has_flows:
            wanted |= {(panel.key, cell): partial(Moves, panel, cell) for cell in cells}
    state.tasks = JOBS.claim(state.client, wanted, state.tasks)
    moves = [task for task in state.tasks.values() if isinstance(task, Moves)]
    return Scene(span, [state.tasks[key] for key in keys], display.within(span), moves)
