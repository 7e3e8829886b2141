"""The two errors that cgmviz raises on purpose."""

from typing import Any


class InputError(ValueError):
    """Input that breaks a rule. The message gives the rule, what was received and the remedy."""


class ConvergenceError(RuntimeError):
    """A solver stopped short of its tolerance. `partial` holds the unconverged result."""

    def __init__(self, message: str, partial: Any = None) -> None:
        super().__init__(message)
        self.partial = partial
