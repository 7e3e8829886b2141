"""One line of the performance table."""

from typing import NamedTuple


class Row(NamedTuple):
    """What was done, what it took and against what, and the peak memory in bytes."""

    work: str
    measured: str
    memory: int | None = None
