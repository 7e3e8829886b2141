import itertools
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


def test_no_core_is_borrowed_while_other_callers_hold_them():
    holding, done = threading.Barrier(3, timeout=30), threading.Event()

    def visitor():
        with parallel.working():
            holding.wait()
            done.wait(30)

    visitors = [threading.Thread(target=visitor) for _ in range(2)]
    for one in visitors:
        one.start()
    holding.wait()
    before = threading.active_count()
    counts = parallel.map_tasks(lambda _: threading.active_count(), range(20))
    done.set()
    # Until they end they hold cores, which the next test would lack.
    for one in visitors:
        one.join()
    assert max(counts) <= before


def test_a_helper_that_only_waits_is_not_kept(monkeypatch):
    monkeypatch.setenv("CGMVIZ_CORES", "2")
    together = threading.Barrier(2, timeout=30)

    def task(item):
        if item < 2:
            together.wait()
        time.sleep(0.01)
        return threading.current_thread()

    threads = parallel.map_tasks(task, range(12))
    assert threads.count(threading.current_thread()) == 11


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


def test_ctrl_c_at_any_moment_leaves_no_helper_behind():
    """A helper that never ends would keep the program from exiting."""
    before, moments = set(threading.enumerate()), []

    def interrupted_at(moment):
        returns = itertools.count()

        def interrupt(frame, event, _):
            # Signals are handled between the lines of Python that take a lock and guard it.
            in_threading = frame.f_code.co_filename == threading.__file__
            if event == "return" and in_threading and next(returns) == moment:
                raise KeyboardInterrupt

        sys.setprofile(interrupt)
        try:
            parallel.map_tasks(abs, range(3))
        except KeyboardInterrupt:
            return True
        finally:
            sys.setprofile(None)
        return False

    # Helpers of a daemon are daemons, so a failure here does not hang the tests as well.
    caller = threading.Thread(
        target=lambda: moments.extend(itertools.takewhile(interrupted_at, itertools.count())),
        daemon=True,
    )
    caller.start()
    caller.join()
    deadline = time.monotonic() + 10
    while (left := set(threading.enumerate()) - before) and time.monotonic() < deadline:
        time.sleep(0.01)
    assert moments and not left
    test_tasks_run_at_once_on_every_core_and_come_back_in_order()
