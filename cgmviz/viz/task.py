"""Work whose results can be shown while it is still going on."""

import uuid
from abc import ABC, abstractmethod


class Task(ABC):
    """`solve` fills in results, which another thread may read at any moment.

    It reports through `cgmviz.progress`, and if cancelled goes on where it stopped when called
    again. Whoever runs it in the background keeps `fraction` and `failure` up to date.
    """

    # Whether anyone could ask for the same work again, so that it is worth keeping.
    reusable = True

    def __init__(self) -> None:
        # Results come in an order that depends on timing, so no two tasks share a name.
        self.key = uuid.uuid4().hex[:12]
        self.done = False
        self.fraction = 0.0
        self.failure: str | None = None

    @property
    def pending(self) -> bool:
        return not self.done and self.failure is None

    @abstractmethod
    def solve(self) -> None:
        """Do what remains of the work, and set `done`."""
