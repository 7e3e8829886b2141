"""Keeps the linear algebra libraries on one thread while a solve runs.

A solve makes thousands of small calls, and between them spare threads spin. That doubles its time
on an idle machine, and is far worse beside a browser.
"""

import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from functools import cache

from threadpoolctl import ThreadpoolController

_lock = threading.Lock()
_limit = ExitStack()
_solves = 0


@contextmanager
def one_thread() -> Iterator[None]:
    """The limit is the whole process's, so the last solve to end is the one that lifts it."""
    global _solves
    with _lock:
        if not _solves:
            _limit.enter_context(_libraries().limit(limits=1, user_api="blas"))
        _solves += 1
    try:
        yield
    finally:
        with _lock:
            _solves -= 1
            if not _solves:
                _limit.close()


@cache
def _libraries() -> ThreadpoolController:
    return ThreadpoolController()
