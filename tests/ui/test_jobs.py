import threading
import time

import numpy as np
import pytest

from cgmviz import InputError, progress
from cgmviz.ui import jobs as module
from cgmviz.ui.jobs import Jobs
from cgmviz.viz.task import Task

PATIENCE = 20


class Work(Task):
    """Runs until it may end, and then holds `size` bytes or raises `error`."""

    def __init__(self, endless=False, size=0, error=None):
        super().__init__()
        self.endless, self.size, self.error = endless, size, error
        self.running, self.stopped = threading.Event(), threading.Event()

    def solve(self):
        try:
            self.running.set()
            while self.endless:
                progress.report(0.5)
                time.sleep(0.001)
            progress.report(1)
            if self.error:
                raise self.error
            self.result, self.done = np.zeros(self.size, np.uint8), True
        finally:
            self.stopped.set()


@pytest.fixture
def jobs():
    jobs = Jobs(max_bytes=250_000, lanes=1)
    yield jobs
    for client in "AB":
        jobs.claim(client, {}, {})


def claim(jobs, key, work, client="A"):
    return jobs.claim(client, {key: lambda: work}, {})[key]


def finish(jobs, key, work, client="A"):
    before = set(threading.enumerate())
    task = claim(jobs, key, work, client)
    for thread in set(threading.enumerate()) - before:
        thread.join(PATIENCE)
    return task


def test_an_endless_task_does_not_hold_up_a_quick_one(jobs):
    slow = claim(jobs, "slow", Work(endless=True), "B")
    assert slow.running.wait(PATIENCE)
    assert finish(jobs, "quick", Work()).done
    assert not slow.stopped.is_set()


def test_a_newer_choice_cancels_work_that_nobody_else_wants(jobs):
    old = claim(jobs, "old", Work(endless=True))
    assert claim(jobs, "old", Work(), "B") is old
    finish(jobs, "new", Work())
    assert not old.stopped.wait(0.1)
    finish(jobs, "new", Work(), "B")
    assert old.stopped.wait(PATIENCE)
    assert old.pending

    old.endless = False
    jobs.wait([claim(jobs, "old", Work())], PATIENCE)
    assert old.done


def test_work_stops_when_its_page_has_been_left(jobs, monkeypatch):
    monkeypatch.setattr(module, "_LEASE_SECONDS", 0.05)
    assert claim(jobs, "left", Work(endless=True)).stopped.wait(PATIENCE)


def test_results_are_remembered_up_to_the_limit_in_bytes(jobs):
    tasks = [finish(jobs, key, Work(size=100_000)) for key in range(3)]
    assert finish(jobs, 2, Work()) is tasks[2]
    assert finish(jobs, 1, Work()) is tasks[1]
    assert finish(jobs, 0, Work()) is not tasks[0]


def test_work_that_nobody_can_ask_for_again_pushes_out_no_result(jobs):
    kept, once = finish(jobs, "kept", Work(size=200_000)), Work(size=200_000)
    once.reusable = False
    assert finish(jobs, "once", once).done
    assert finish(jobs, "kept", Work()) is kept


@pytest.mark.parametrize(
    ("error", "words"),
    [(InputError("Too few."), "Too few."), (MemoryError(), "Coarsen"), (KeyError(), "own (KeyE")],
)
def test_a_failure_is_explained_and_not_remembered(jobs, error, words):
    assert words in finish(jobs, "key", Work(error=error)).failure
    assert finish(jobs, "key", Work()).done
