"""Shows the progress of long work in the terminal."""

import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager

import click

from cgmviz import progress

_STEPS = 1000


@contextmanager
def progress_bar(label: str) -> Iterator[None]:
    """Draw a bar on standard error, if that is a terminal and the work reports any progress."""
    if not sys.stderr.isatty():
        yield
        return
    bar = click.progressbar(length=_STEPS, label=label, file=sys.stderr)

    def show(done: float) -> None:
        if not bar.entered:
            drawn.enter_context(bar)
        bar.update(max(0, int(done * _STEPS) - bar.pos))

    with ExitStack() as drawn, progress.watching(show):
        yield
        if bar.entered:
            show(1.0)
