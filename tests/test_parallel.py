import sys
import threading
import time

import pytest

from cgmviz import parallel, progress

pytestmark = pytest.mark.usefixtures("three_cores")


@pytest.fixture
def three_cores(monkeypatch):
    monkeypatch.setenv("CGMVIZ_CORES", "3")


def thread_of(_):
    return threading.current_thread()


def test_tasks_run_at_once_on_every_core_and_come_back_in_order():
    together = threading.Barrier(3, timeout=30)

    def task(item):
        together.wait()
        return -item

    assert parallel.map_tasks(task, [1, 2, 3]) == [-1, -2, -3]


def test_a_watcher_that_waits_holds_the_tasks_up():
    steps, held = [], []

    def task(_):
        while not held:
            progress.report(0.5)
            steps.append(None)

    def hold(_):
        if steps and not held:
            before = len(steps)
            time.sleep(0.05)
            held.append(len(steps) - before)

    with progress.watching(hold):
        parallel.map_tasks(task, range(2))
    # Each task may have been past its report already.
    assert held[0] <= 2


def test_the_tasks_of_a_task_stay_on_its_thread():
    def outer(_):
        return set(parallel.map_tasks(thread_of, range(5))) == {threading.current_thread()}

    assert parallel.map_tasks(outer, range(4)) == [True] * 4


def test_an_error_in_any_task_reaches_the_caller():
    with pytest.raises(ZeroDivisionError):
        parallel.map_tasks(lambda item: 1 / item, [3, 2, 1, 0, 5])


def test_cancelling_stops_the_helpers_too():
    started, stopped = threading.Event(), threading.Event()

    def endless(_):
        helper = threading.current_thread() is not threading.main_thread()
        try:
            while True:
                if helper:
                    started.set()
                progress.report(0.5)
        finally:
            if helper:
                stopped.set()

    def cancel(_):
        if started.is_set():
            raise progress.Cancelled

    with pytest.raises(progress.Cancelled), progress.watching(cancel):
        parallel.map_tasks(endless, range(2))
    assert stopped.wait(30)


def test_ctrl_c_cannot_land_while_the_caller_holds_a_lock_of_a_thread():
    """A thread that then waits for that lock would keep the program from exiting."""
    called = []
    sys.setprofile(lambda frame, *_: called.append(frame.f_code.co_filename))
    try:
        assert parallel.map_tasks(abs, range(3)) == [0, 1, 2]
    finally:
        sys.setprofile(None)
    assert parallel.__file__ in called and threading.__file__ not in called


def test_a_task_that_ends_within_its_head_start_has_no_rival(monkeypatch):
    monkeypatch.setattr(parallel, "_HEAD_START_SECONDS", 30)
    running = threading.Lock()

    def alone(_):
        if found := running.acquire(blocking=False):
            time.sleep(0.01)
            running.release()
        return found

    assert parallel.map_tasks(alone, range(6)) == [True] * 6
