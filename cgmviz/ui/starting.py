"""Keeps the first visitor from importing the app while the launcher's thread does.

Two threads that import one package at once can each wait for the other, and Python then fails one.
"""

import threading

IMPORTING = threading.Lock()


def wait_for_imports() -> None:
    """Call it before a page imports anything else."""
    with IMPORTING:
        pass
