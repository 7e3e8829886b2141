"""One line of the performance table."""

from typing import NamedTuple


class Row(NamedTuple):
    """What was done, what it took, what it should take, and the peak memory in bytes."""

    work: str
    measured: str
    target: str
    met: bool
    memory: int | None = None
