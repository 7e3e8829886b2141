"""Shows the progress of long work in the terminal."""

import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

import click

from cgmviz import progress

_WIDTH = 30
# Work that reports nothing, such as a library's, is shown by the seconds that it has taken.
_TICK_SECONDS = 0.5


@contextmanager
def progress_bar(label: str) -> Iterator[None]:
    """Draw a bar on standard error, if that is a terminal and the work reports or takes a while."""
    if not sys.stderr.isatty():
        yield
        return
    bar, ended = _Bar(label), threading.Event()

    def tick() -> None:
        while not ended.wait(_TICK_SECONDS):
            bar.draw()

    ticker = threading.Thread(target=tick, daemon=True)
    ticker.start()
    try:
        with progress.watching(bar.draw):
            yield
        if bar.shown:
            bar.draw(1.0)
    finally:
        ended.set()
        ticker.join()
        if bar.shown:
            click.echo(err=True)


class _Bar:
    def __init__(self, label: str) -> None:
        self.shown = ""
        self._label = label
        self._done: float | None = None
        self._started = time.monotonic()
        self._lock = threading.Lock()

    def draw(self, done: float | None = None) -> None:
        with self._lock:
            if done is not None:
                self._done = max(done, self._done or 0.0)
            line = f"{self._label:<14}"
            if self._done is not None:
                line += (
                    f"[{'#' * int(self._done * _WIDTH):-<{_WIDTH}}] {int(self._done * 100):3}%  "
                )
            line += f"{time.monotonic() - self._started:.0f} s"
            if line != self.shown:
                self.shown = line
                click.echo(f"\r{line}", nl=False, err=True)
