"""Lets a caller watch and cancel long work without every function taking a callback."""

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

Watcher = Callable[[float], None]

_watcher: ContextVar[Watcher | None] = ContextVar("watcher", default=None)
_fraction: ContextVar[float] = ContextVar("fraction", default=0.0)


class Cancelled(Exception):
    """Raised by a watcher to stop the work that it is watching."""


@contextmanager
def watching(watcher: Watcher) -> Iterator[None]:
    """Send the fraction done, from 0 to 1, of the work in this block to `watcher`."""
    token, start = _watcher.set(watcher), _fraction.set(0.0)
    try:
        yield
    finally:
        _watcher.reset(token)
        _fraction.reset(start)


def current() -> Watcher:
    """Where progress goes now."""
    return _watcher.get() or (lambda fraction: None)


def report(fraction: float) -> None:
    """Say how far the current work is. This is also where it can be cancelled."""
    if watcher := _watcher.get():
        _fraction.set(min(max(fraction, 0.0), 1.0))
        watcher(_fraction.get())


def check() -> None:
    """Let the current work be cancelled here, without moving its bar."""
    report(_fraction.get())


def report_residual(residual: float, tolerance: float) -> None:
    """Report the share of the wanted digits that an iteration has reached."""
    digits = -math.log(residual) if residual > 0 else math.inf
    report(digits / -math.log(min(tolerance, 0.5)))


@contextmanager
def part(index: int, count: int) -> Iterator[None]:
    """Count the work in this block as part `index` of `count` equal parts."""
    outer = _watcher.get()
    if outer is None:
        yield
        return
    with watching(lambda fraction: outer((index + fraction) / count)):
        report(0.0)
        yield
        report(1.0)
