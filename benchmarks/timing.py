"""Times a piece of work in a process of its own, so that its peak memory is its own too."""

import multiprocessing
import os
import statistics
import sys
import time
from collections.abc import Callable
from dataclasses import dataclass
from multiprocessing.connection import Connection
from pathlib import Path
from typing import Any

from cgmviz import ConvergenceError

CAP_SECONDS = 60.0
# The fewest whose median drops one disturbed turn.
TURNS = 3
# Set in the environment, so that it reaches the timed processes.
CPU_CLOCK = "CGMVIZ_BENCHMARK_CPU"

_MOST_RUNS = 9
_REPEAT_SECONDS = 6.0
_EXIT_SECONDS = 5.0


class Failed(Exception):
    """The work gave no usable answer."""


@dataclass(frozen=True)
class Timing:
    """The median of `runs` runs. With no runs, `seconds` is the cap that stopped the first."""

    seconds: float
    runs: int = 0
    memory: int | None = None
    answer: Any = None

    @property
    def capped(self) -> bool:
        return self.runs == 0

    def __str__(self) -> str:
        return (
            f"stopped at the cap of {self.seconds:.0f} s" if self.capped else duration(self.seconds)
        )


def duration(seconds: float) -> str:
    return f"{seconds * 1000:.3g} ms" if seconds < 0.9995 else f"{seconds:.3g} s"


def measure(
    work: Callable[..., Any],
    *arguments: Any,
    prepare: Callable[..., Any] | None = None,
    cap: float | None = None,
) -> Timing:
    """Time `work(*arguments)`, or `work(prepare(*arguments))` without its preparation.

    Quick work is repeated. A first run that passes `cap` seconds is stopped.
    """
    context = multiprocessing.get_context("spawn")
    receiver, sender = context.Pipe(duplex=False)
    process = context.Process(target=_serve, args=(sender, work, arguments, prepare))
    process.start()
    sender.close()
    finished = False
    try:
        receiver.recv()
        if cap is not None and not _answers_within(receiver, process.pid, cap):
            return Timing(cap)
        receiver.recv()
        outcome, finished = receiver.recv(), True
    except EOFError:
        raise Failed("its process died") from None
    finally:
        # Work that keeps a pool of processes gets a moment to close it.
        process.join(_EXIT_SECONDS if finished else 0)
        process.kill()
        process.join()
    if isinstance(outcome, str):
        raise Failed(outcome)
    return outcome


def in_turns(*cases: Callable[[], Timing], turns: int = TURNS) -> list[Timing]:
    """Each case's median timing. They take turns, since a shared machine's speed drifts."""
    by_case = zip(*([case() for case in cases] for _ in range(turns)), strict=True)
    return [sorted(timings, key=lambda timing: timing.seconds)[turns // 2] for timings in by_case]


def _answers_within(receiver: Connection, pid: int | None, cap: float) -> bool:
    if not os.environ.get(CPU_CLOCK):
        return receiver.poll(cap)
    import psutil

    process = psutil.Process(pid)
    deadline = sum(process.cpu_times()[:2]) + cap
    while not receiver.poll(0.1):
        if sum(process.cpu_times()[:2]) > deadline:
            return False
    return True


def _serve(
    sender: Connection,
    work: Callable[..., Any],
    arguments: tuple[Any, ...],
    prepare: Callable[..., Any] | None,
) -> None:
    """Send a signal at the start, another after the first run, then a Timing or a complaint."""
    clock = time.process_time if os.environ.get(CPU_CLOCK) else time.perf_counter
    times: list[float] = []
    sender.send(None)
    try:
        began = clock()
        while len(times) < _MOST_RUNS and _time_for_more(len(times), clock() - began):
            given = (prepare(*arguments),) if prepare else arguments
            start = clock()
            answer = work(*given)
            times.append(clock() - start)
            if len(times) == 1:
                sender.send(None)
        sender.send(Timing(statistics.median(times), len(times), _peak_memory(), answer))
    except (Failed, ConvergenceError) as error:
        if not times:
            sender.send(None)
        sender.send(str(error))


def _time_for_more(runs: int, spent: float) -> bool:
    """Three runs at least, unless a single one is long."""
    return spent < _REPEAT_SECONDS or (runs < 3 and spent / runs < 2 * _REPEAT_SECONDS)


def _peak_memory() -> int:
    if sys.platform == "linux":
        # Here getrusage would also count the parent's peak.
        return 1024 * int(Path("/proc/self/status").read_text().split("VmHWM:")[1].split()[0])
    if sys.platform == "win32":
        import psutil

        return psutil.Process().memory_info().peak_wset
    import resource

    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
