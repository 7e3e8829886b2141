"""Runs tasks in the background for all browser sessions, and remembers their results."""

import logging
import os
import threading
import time
from collections.abc import Callable, Hashable, Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

from cgmviz import parallel, progress
from cgmviz.errors import ConvergenceError, InputError
from cgmviz.solver.threads import one_thread
from cgmviz.ui.cache import ByteCache
from cgmviz.viz.task import Task

_LOG = logging.getLogger(__name__)
_CACHE_MB = 400
# A page renews its claims while it waits, so one that is silent this long has been left.
_LEASE_SECONDS = 15.0
# How far a task may get ahead of others before it lets them catch up.
_HEAD_START = 0.05


@dataclass
class _Job:
    """A task in its thread. `claims` maps each client that waits for it to when that lapses."""

    task: Task
    claims: dict[Hashable, float] = field(default_factory=dict)
    started: float = field(default_factory=time.monotonic)
    waited: float = 0.0
    waiting_since: float | None = None

    @property
    def served(self) -> float:
        """How long it has been allowed to run."""
        return (self.waiting_since or time.monotonic()) - self.started - self.waited


class Jobs:
    """Each task gets a thread, and stops when no client wants it any more.

    Only the `lanes` tasks that have run least go on at a time, so a quick one is not slowed by
    long ones. They take turns, and are cancelled, where they report progress.
    """

    def __init__(self, max_bytes: int, lanes: int) -> None:
        self._cache: ByteCache[Task] = ByteCache(max_bytes)
        self._lanes = lanes
        self._runs: dict[Hashable, _Job] = {}
        self._changed = threading.Condition()

    def claim(
        self,
        client: Hashable,
        wanted: Mapping[Hashable, Callable[[], Task]],
        held: Mapping[Any, Any],
    ) -> dict[Hashable, Any]:
        """The task for each key, started if need be. The client's other claims are dropped.

        Keys must name the content of the work, since clients share tasks. `held` is what the last
        call returned, so that a task in use is not redone just because the cache dropped it.
        """
        tasks = {}
        with self._changed:
            for key, run in self._runs.items():
                if key not in wanted:
                    run.claims.pop(client, None)
            for key, make in wanted.items():
                running = self._runs[key].task if key in self._runs else None
                task = tasks[key] = running or self._cache.get(key) or held.get(key) or make()
                if task.pending:
                    if key not in self._runs:
                        self._runs[key] = _Job(task)
                        threading.Thread(target=self._work, args=[key], daemon=True).start()
                    self._runs[key].claims[client] = time.monotonic() + _LEASE_SECONDS
            self._changed.notify_all()
        return tasks

    def kept(self, key: Hashable) -> Any:
        """The task for `key`, if it is done and still in the cache."""
        task = self._cache.get(key)
        return task if task and task.done else None

    def wait(self, tasks: Iterable[Task], seconds: float) -> None:
        """Return when one of the tasks that are pending has ended, or after `seconds`."""
        if pending := [task for task in tasks if task.pending]:
            with self._changed:
                self._changed.wait_for(lambda: not all(task.pending for task in pending), seconds)

    def _work(self, key: Hashable) -> None:
        with self._changed:
            run = self._runs[key]
        while True:
            self._attempt(run)
            with self._changed:
                self._changed.notify_all()
            # A failure, such as a lack of memory, need not recur.
            if run.task.reusable and run.task.failure is None:
                self._cache.put(key, run.task)
            with self._changed:
                # It may have been claimed again just after it was cancelled.
                if not (run.task.pending and _claimed(run)):
                    del self._runs[key]
                    self._changed.notify_all()
                    return

    def _attempt(self, run: _Job) -> None:
        task = run.task
        try:
            watcher = progress.watching(lambda fraction: self._take_turn(run, fraction))
            with one_thread(), watcher:
                task.solve()
        except progress.Cancelled:
            pass
        except (InputError, ConvergenceError) as error:
            task.failure = str(error)
        except MemoryError:
            task.failure = "The server ran out of memory. Coarsen the data."
        except Exception as error:
            _LOG.exception("A background task failed")
            task.failure = (
                f"cgmviz met a fault of its own ({type(error).__name__}). Try other settings. "
                "The details are in the terminal that runs the app."
            )

    def _take_turn(self, run: _Job, fraction: float) -> None:
        run.task.fraction = fraction
        with self._changed:
            run.waiting_since = time.monotonic()
            while _claimed(run) and self._behind(run) >= self._lanes:
                self._changed.wait(_HEAD_START)
            run.waited += time.monotonic() - run.waiting_since
            run.waiting_since = None
            if not _claimed(run):
                raise progress.Cancelled

    def _behind(self, run: _Job) -> int:
        limit = run.served - _HEAD_START
        return sum(other.served < limit for other in self._runs.values())


def _claimed(run: _Job) -> bool:
    return any(lapse > time.monotonic() for lapse in run.claims.values())


# Python threads share one interpreter lock, so more lanes than this would only slow each other.
JOBS = Jobs(
    int(os.environ.get("CGMVIZ_MEMORY_MB", _CACHE_MB)) * 2**20,
    lanes=1 if parallel.cores() <= 2 else 2,
)
