"""Runs independent tasks on threads, or on a caller's executor."""

import _thread
import os
import threading
from collections.abc import Callable, Generator, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, Executor, ThreadPoolExecutor, wait
from contextlib import AbstractContextManager, contextmanager, suppress
from contextvars import ContextVar
from queue import Empty, SimpleQueue
from typing import Any, TypeVar

from cgmviz import progress
from cgmviz.errors import InputError

_Item = TypeVar("_Item")
_Result = TypeVar("_Result")

# How often a caller that waits reports progress, and so can be cancelled.
_POLL_SECONDS = 0.1
# Each task has this long to itself before the next starts. One that ends sooner is mostly Python,
# and threads would only queue for the interpreter lock.
_HEAD_START_SECONDS = 0.04

_executor: ContextVar[Executor | None] = ContextVar("executor", default=None)
_inside_task: ContextVar[bool] = ContextVar("inside_task", default=False)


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


def map_tasks(task: Callable[[_Item], _Result], items: Sequence[_Item]) -> list[_Result]:
    """`task` of each item, in order. See `as_finished`."""
    results = dict(as_finished(task, items))
    return [results[index] for index in range(len(items))]


def as_finished(
    task: Callable[[_Item], _Result], items: Sequence[_Item]
) -> Generator[tuple[int, _Result], None, None]:
    """Each item's position and result, as they are ready, with progress reported.

    They run on a thread for each core, and the tasks of a task one by one. Under `using`, they go
    to the executor instead, so they must pickle.

    >>> sorted(as_finished(abs, [-3, 4]))
    [(0, 3), (1, 4)]
    """
    if (executor := _executor.get()) is not None and len(items) > 1:
        yield from _on_executor(executor, task, items)
    elif len(items) > 1 and cores() > 1 and not _inside_task.get():
        yield from _on_threads(task, items)
    else:
        for index, item in enumerate(items):
            with progress.part(index, len(items)):
                result = task(item)
            yield index, result


def serially(task: Callable[[_Item], _Result], item: _Item) -> _Result:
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
    pending = {executor.submit(serially, task, item): index for index, item in enumerate(items)}
    try:
        while pending:
            progress.report(1 - len(pending) / len(items))
            for future in wait(pending, _POLL_SECONDS, FIRST_COMPLETED).done:
                yield pending.pop(future), future.result()
        progress.report(1.0)
    finally:
        for future in pending:
            future.cancel()


def _on_threads(
    task: Callable[[_Item], _Result], items: Sequence[_Item]
) -> Iterator[tuple[int, _Result]]:
    fractions, stopped = [0.0] * len(items), False
    outcomes: SimpleQueue[tuple[int, Any, Exception | None]] = SimpleQueue()
    # A watcher may draw, so only the caller calls it. It may also hold the work up.
    watcher, reporting = progress.current(), threading.Lock()

    def run(index: int) -> None:
        def watch(fraction: float) -> None:
            with reporting:
                fractions[index] = fraction
            if stopped:
                raise progress.Cancelled

        try:
            with progress.watching(watch):
                watch(0.0)
                outcomes.put((index, serially(task, items[index]), None))
            fractions[index] = 1.0
        except Exception as error:
            outcomes.put((index, None, error))

    def run_all() -> None:
        with ThreadPoolExecutor(cores()) as pool:
            for index in range(len(items)):
                wait([pool.submit(run, index)], _HEAD_START_SECONDS)

    try:
        # Ctrl+C inside `Thread.start` can leave the program unable to end. Signals reach only the
        # main thread, so another starts the pool.
        _thread.start_new_thread(run_all, ())
        left = len(items)
        while left:
            with reporting:
                watcher(sum(fractions) / len(items))
            with suppress(Empty):
                index, result, error = outcomes.get(timeout=_POLL_SECONDS)
                if error is not None:
                    raise error
                left -= 1
                yield index, result
        watcher(1.0)
    finally:
        stopped = True
