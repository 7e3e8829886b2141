"""Runs independent tasks on the cores that are free, or on a caller's executor."""

import _thread
import os
import threading
import time
from collections.abc import Callable, Generator, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, Executor, wait
from contextlib import AbstractContextManager, contextmanager, suppress
from contextvars import Context, ContextVar
from queue import Empty, SimpleQueue
from typing import Any, Generic, TypeVar

from cgmviz import progress
from cgmviz.errors import InputError

_Item = TypeVar("_Item")
_Result = TypeVar("_Result")

# How often a caller that waits reports progress, and so can be cancelled.
_POLL_SECONDS = 0.1
# Small solves are mostly Python, and threads then queue for the interpreter lock. Measured on
# Helsinki, a helper that runs for less than this share of its time makes the whole slower.
_LEAST_RUNNING_SHARE = 0.75

_executor: ContextVar[Executor | None] = ContextVar("executor", default=None)
_inside_task: ContextVar[bool] = ContextVar("inside_task", default=False)
_lock = threading.Lock()
_working: set[object] = set()


def cores() -> int:
    """How many cores this process may use: those it is allowed, or CGMVIZ_CORES."""
    if (chosen := os.environ.get("CGMVIZ_CORES", "")).isdecimal() and int(chosen):
        return int(chosen)
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@contextmanager
def using(executor: Executor | None) -> Iterator[None]:
    """Send the tasks of this block to `executor`, if there is one."""
    if executor is not None and not isinstance(executor, Executor):
        raise InputError(
            "executor must be an Executor, such as concurrent.futures.ProcessPoolExecutor() or "
            f"a Dask client's get_executor(), but got {repr(executor)[:60]}."
        )
    with _sending_to(executor or _executor.get()):
        yield


def here() -> AbstractContextManager[None]:
    """Keep the tasks of this block in this process, so that they may share memory."""
    return _sending_to(None)


@contextmanager
def _sending_to(executor: Executor | None) -> Iterator[None]:
    token = _executor.set(executor)
    try:
        yield
    finally:
        _executor.reset(token)


@contextmanager
def working() -> Iterator[None]:
    """Count this thread as holding a core, so that other callers borrow one fewer."""
    thread = threading.current_thread()
    with _lock:
        outermost = thread not in _working
        _working.add(thread)
    try:
        yield
    finally:
        if outermost:
            with _lock:
                _working.discard(thread)


def map_tasks(task: Callable[[_Item], _Result], items: Sequence[_Item]) -> list[_Result]:
    """`task` of each item, in order. See `as_finished`."""
    results = dict(as_finished(task, items))
    return [results[index] for index in range(len(items))]


def as_finished(
    task: Callable[[_Item], _Result], items: Sequence[_Item]
) -> Generator[tuple[int, _Result], None, None]:
    """Each item's position and result, as they are ready, with progress reported.

    The caller works through the items, and threads help while cores are free. Tasks of a task run
    one by one. Under `using`, they go to the executor instead, so they must pickle.

    >>> sorted(as_finished(abs, [-3, 4]))
    [(0, 3), (1, 4)]
    """
    if (executor := _executor.get()) is not None and len(items) > 1:
        yield from _on_executor(executor, task, items)
    elif len(items) > 1 and not _inside_task.get():
        yield from _Team(task, items).results()
    else:
        for index, item in enumerate(items):
            with progress.part(index, len(items)):
                result = task(item)
            yield index, result


def alone(task: Callable[[_Item], _Result], item: _Item) -> _Result:
    """Run a task with all of its own tasks on this thread."""
    token = _inside_task.set(True)
    try:
        with here():
            return task(item)
    finally:
        _inside_task.reset(token)


def _on_executor(
    executor: Executor, task: Callable[[_Item], _Result], items: Sequence[_Item]
) -> Iterator[tuple[int, _Result]]:
    pending = {executor.submit(alone, task, item): index for index, item in enumerate(items)}
    try:
        while pending:
            progress.report(1 - len(pending) / len(items))
            for future in wait(pending, _POLL_SECONDS, FIRST_COMPLETED).done:
                yield pending.pop(future), future.result()
        progress.report(1.0)
    finally:
        for future in pending:
            future.cancel()


def _start(thread: threading.Thread) -> None:
    """Ctrl+C inside `Thread.start` can leave the thread, and so the program, unable to end.

    Signals reach only the main thread, so another makes that call.
    """
    ended: SimpleQueue[None] = SimpleQueue()

    def start() -> None:
        try:
            thread.start()
        finally:
            ended.put(None)

    _thread.start_new_thread(start, ())
    ended.get()


class _Team(Generic[_Item, _Result]):
    """The calling thread and its helpers.

    A helper leaves when another caller needs its core, or when it spends too long waiting.
    """

    def __init__(self, task: Callable[[_Item], _Result], items: Sequence[_Item]) -> None:
        self._task, self._items = task, items
        self._next = 0
        self._fractions = [0.0] * len(items)
        self._outcomes: SimpleQueue[tuple[int, Any, BaseException | None]] = SimpleQueue()
        self._stopped = False
        self._helpers, self._most_helpers = 0, cores() - 1
        self._watcher = progress.current()

    def results(self) -> Iterator[tuple[int, _Result]]:
        try:
            for _ in self._items:
                index, result, error = self._next_outcome()
                if error is not None:
                    raise error
                yield index, result
            self._watcher(1.0)
        finally:
            self._stopped = True

    def _next_outcome(self) -> tuple[int, Any, BaseException | None]:
        if self._outcomes.empty() and (index := self._take()) is not None:
            with working():
                self._recruit()
                return index, self._do(index, reporting=True), None
        while True:
            with suppress(Empty):
                return self._outcomes.get(timeout=_POLL_SECONDS)
            self._watcher(sum(self._fractions) / len(self._items))

    def _take(self) -> int | None:
        with _lock:
            if self._stopped or self._next == len(self._items):
                return None
            self._next += 1
            return self._next - 1

    def _recruit(self) -> None:
        with _lock:
            free, left = cores() - len(_working), len(self._items) - self._next
            for _ in range(min(free, left, self._most_helpers - self._helpers)):
                self._helpers += 1
                helper = threading.Thread(target=Context().run, args=[self._help])
                _working.add(helper)
                _start(helper)

    def _help(self) -> None:
        wanted = self._most_helpers
        began, ran = time.perf_counter(), time.thread_time()
        try:
            while self._has_room() and (index := self._take()) is not None:
                try:
                    self._outcomes.put((index, self._do(index, reporting=False), None))
                except Exception as error:
                    self._outcomes.put((index, None, error))
                    return
                running = (time.thread_time() - ran) / (time.perf_counter() - began)
                # Only the first helper to notice halves the team. The rest measure anew.
                if running < _LEAST_RUNNING_SHARE and wanted == self._most_helpers:
                    self._most_helpers = self._helpers // 2
                if wanted != self._most_helpers:
                    wanted = self._most_helpers
                    began, ran = time.perf_counter(), time.thread_time()
        finally:
            with _lock:
                self._helpers -= 1
                _working.discard(threading.current_thread())

    def _has_room(self) -> bool:
        return len(_working) <= cores() and self._helpers <= self._most_helpers

    def _do(self, index: int, reporting: bool) -> _Result:
        def watch(fraction: float) -> None:
            if self._stopped:
                raise progress.Cancelled
            self._fractions[index] = fraction
            # A watcher may draw, so only the thread that set it calls it.
            if reporting:
                self._watcher(sum(self._fractions) / len(self._items))

        with progress.watching(watch):
            watch(0.0)
            result = alone(self._task, self._items[index])
            watch(1.0)
        return result
