"""Shows the progress of long work in the terminal."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager

import click

from cgmviz import progress

_STEPS = 1000


@contextmanager
def progress_bar(label: str) -> Iterator[None]:
    """Draw a bar for the work in this block on standard error, if that is a terminal."""
    if not sys.stderr.isatty():
        yield
        return
    bar = click.progressbar(length=_STEPS, label=label, file=sys.stderr)
    with bar, progress.watching(lambda done: bar.update(max(0, int(done * _STEPS) - bar.pos))):
        yield
        bar.update(_STEPS - bar.pos)
