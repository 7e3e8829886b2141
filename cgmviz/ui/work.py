"""How a page waits: it claims background tasks, shows their progress, and lets the user cancel."""

import uuid
from collections.abc import Callable, Hashable, Iterable, Mapping
from typing import Any, Generic, TypeVar

import streamlit as st

from cgmviz.errors import InputError
from cgmviz.progress import Cancelled
from cgmviz.text import escape_markdown
from cgmviz.ui.jobs import JOBS
from cgmviz.viz.task import Task

_Value = TypeVar("_Value")

# How to make each task that a page wants, by a key that names its content.
Wanted = Mapping[Any, Callable[[], Task]]

# Work that ends this soon needs no progress bar. A bar is redrawn as often.
TICK_SECONDS = 0.4


class Work:
    """The tasks of one part of a page, in one browser session.

    `tasks` holds them by key, and `stopped` the keys of those that the user has stopped. Those in
    `deferred` are made, or taken from the cache, but not started.
    """

    def __init__(self) -> None:
        self.tasks: dict[Any, Any] = {}
        self.stopped: set[Any] = set()
        self.deferred: set[Any] = set()
        self._wanted: Wanted = {}
        self._name = uuid.uuid4().hex
        self._cancelled: set[Any] | None = None

    def claim(self, wanted: Wanted, grace: float = 0.0) -> dict[Any, Any]:
        """The wanted tasks, started if need be. Others are given up.

        New tasks get `grace` seconds to end, so that quick ones go out with the page.
        """
        if self._cancelled not in (None, set(wanted)):
            self.resume()
        self.stopped &= wanted.keys()
        before, self._wanted = self.tasks, wanted
        JOBS.wait([task for key, task in self._going().items() if key not in before], grace)
        return self.tasks

    def wait(self, seconds: float) -> None:
        """Keep the claims alive, and return when a task ends or after `seconds`."""
        JOBS.wait(self._going().values(), seconds)

    def stop(self, keys: Iterable[Any]) -> None:
        """Halt these tasks, and keep what they have so far."""
        self.stopped |= {key for key in keys if key in self.tasks and self.tasks[key].pending}
        self.wait(0)

    def cancel(self) -> None:
        """Halt every task, until the user resumes or the page wants other work."""
        self._cancelled = set(self.tasks)
        self.stop(self.tasks)

    def resume(self, keys: Iterable[Any] | None = None) -> None:
        """Let these tasks, or all, go on at the next claim."""
        self.stopped -= set(self.stopped if keys is None else keys)
        self._cancelled = None

    @property
    def ended(self) -> dict[Any, Any]:
        """The tasks that are done or have failed."""
        return {key: task for key, task in self.tasks.items() if not task.pending}

    @property
    def fraction(self) -> float:
        """How much of the work is done, from 0 to 1."""
        parts = [task.fraction if task.pending else 1.0 for task in self.tasks.values()]
        return min(sum(parts) / max(len(parts), 1), 1.0)

    def follow(self, label: str, cancel: Callable[[], None] | None = None) -> dict[Any, Any]:
        """The tasks that have ended. While others remain it draws a bar, and the page goes on.

        The page runs again whenever another task ends. `label` names the work, as in "Solving".
        `cancel` replaces what the Cancel button does.
        """
        ended, first = self.ended, True
        if len(ended) == len(self.tasks):
            return ended
        if self.stopped:
            self._offer_to_resume(label)
            return ended

        @st.fragment(run_every=TICK_SECONDS * 1.5)
        def refresh() -> None:
            nonlocal first
            # Cutting the page's own run short would lose the values just given to its widgets.
            if not first and (self.stopped or not self.tasks or len(self.ended) != len(ended)):
                st.rerun()
            first = False
            self.wait(0)
            self._bar(st, cancel).progress(self.fraction, self._status(label))

        refresh()
        return ended

    def finish(self, label: str) -> None:
        """As `follow`, but the page stays here. It raises `Cancelled` if the user has cancelled."""
        if self.stopped:
            self._offer_to_resume(label)
            raise Cancelled
        slot, bar = st.empty(), None
        while len(self.ended) < len(self.tasks):
            bar = bar or self._bar(slot)
            # Drawing is also where Streamlit stops a run, after any click or change of a setting.
            bar.progress(self.fraction, self._status(label))
            self.wait(TICK_SECONDS)
        slot.empty()

    def _going(self) -> dict[Any, Any]:
        """Claim the tasks that are wanted and not stopped."""
        idle = self.stopped | self.deferred
        going = {key: make for key, make in self._wanted.items() if key not in idle}
        claimed = JOBS.claim(self._name, going, self.tasks)
        self.tasks = {
            key: claimed.get(key) or self.tasks.get(key) or JOBS.kept(key) or make()
            for key, make in self._wanted.items()
        }
        return claimed

    def _status(self, label: str) -> str:
        # Tasks go on side by side, so "0 done" would stand beside a bar that is half full.
        ended, count = len(self.ended), len(self.tasks)
        return f"{escape_markdown(label)}…" + f" {ended} of {count} done" * (0 < ended < count)

    def _bar(self, place: Any, cancel: Callable[[], None] | None = None) -> Any:
        row = place.container(horizontal=True, wrap=False, vertical_alignment="center")
        bar = row.empty()
        row.button(
            "Cancel",
            key=f"cancel-{self._name}",
            icon=":material/stop:",
            help="Stop the work. What has finished stays on show.",
            on_click=cancel or self.cancel,
        )
        return bar

    def _offer_to_resume(self, label: str) -> None:
        done = f", with {len(self.ended)} of {len(self.tasks)} done" * (len(self.tasks) > 1)
        with st.container(horizontal=True, vertical_alignment="center"):
            st.info(f"{escape_markdown(label)} was cancelled{done}.")
            st.button(
                "Resume",
                key=f"resume-{self._name}",
                icon=":material/play_arrow:",
                help="Go on with what did not finish.",
                on_click=self.resume,
            )


def work(name: str) -> Work:
    """This session's work for the part of a page that is called `name`."""
    found: Work = st.session_state.setdefault(f"work.{name}", Work())
    return found


class Call(Task, Generic[_Value]):
    """A function as a task. It ends with a `value`, or else with a `failure`."""

    value: _Value

    def __init__(self, function: Callable[[], _Value], shared: bool = True) -> None:
        super().__init__()
        self._function, self.reusable = function, shared

    def solve(self) -> None:
        self.value = self._function()
        # It may hold much that the page has since let go.
        del self._function
        self.done = True


def result_of(
    label: str, key: Hashable, function: Callable[[], _Value], shared: bool = True
) -> _Value:
    """What `function` returns, for a page that cannot go on without it, or else an `InputError`.

    It runs in the background, so it must not call Streamlit. `key` names the content of the work.
    All sessions share the result, unless it is not `shared`.
    """
    own = work(label)
    key = (label, key) if shared else (label, key, own)
    call = JOBS.kept(key)
    if call is None:
        call = own.claim({key: lambda: Call(function, shared)}, TICK_SECONDS)[key]
        own.finish(label)
    else:
        st.empty()  # In place of the bar, so that the elements after it keep their places.
    if call.failure is not None:
        # A failure need not recur, so the next run tries again.
        own.claim({})
        raise InputError(call.failure)
    value: _Value = call.value
    return value
