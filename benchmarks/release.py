"""The first release, unpacked beside today's code, so that one run can time both."""

import io
import shutil
import subprocess
import tarfile
import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from benchmarks.row import Row
from benchmarks.timing import TURNS, Failed, Timing, in_turns, measure

COMMIT = "8b840e4"
# Both versions stop at a residual of 1e-8, which leaves their frames within this of each other.
AGREEMENT = 1e-6

_CHECKOUT = Path(__file__).parent.parent
_PRODUCT = ("cgmviz", "app.py", "pages", "assets", ".streamlit")


class Comparison(NamedTuple):
    """The same work under today's code and under the release."""

    today: Timing
    released: Timing

    def __str__(self) -> str:
        ratio = self.released.seconds / self.today.seconds
        return f"{ratio:.1f} × as fast as {COMMIT}: {self.today} against {self.released}"

    def row(self, work: str) -> Row:
        """A row for work that returns frames. Frames that differ fail it."""
        gap = difference(self.today.answer, self.released.answer)
        if not gap <= AGREEMENT:
            raise Failed(f"the answer differs from that of {COMMIT} by {gap:.0e}")
        return Row(work, f"{self}; answers differ by {gap:.0e}", memory=self.today.memory)


def compare(
    work: Callable[..., Any],
    *arguments: Any,
    prepare: Callable[..., Any] | None = None,
    turns: int = TURNS,
) -> Comparison:
    """Time `work` as `measure` does, under each version in turn.

    The release has to import the modules of `work` and `prepare`, so these may use only what both
    versions have. Arguments and answers are plain values and arrays: let `prepare` build the rest.
    """
    timed = partial(measure, work, *arguments, prepare=prepare)
    return Comparison(*in_turns(timed, partial(timed, source=unpacked()), turns=turns))


def difference(frames: Any, others: Any) -> float:
    """The largest L1 distance between two frames at the same time, as a share of the total."""
    if np.shape(frames) != np.shape(others):
        raise Failed(f"the answers have shapes {np.shape(frames)} and {np.shape(others)}")
    gaps = np.abs(np.subtract(frames, others)).sum(axis=-1)
    return float(np.max(gaps / np.sum(others, axis=-1)))


def unpacked() -> Path:
    """The folder that holds the release's package and app. With it on PYTHONPATH, they run."""
    folder = _CHECKOUT / "build" / f"release-{COMMIT}"
    if folder.exists():
        return folder
    command = ["git", "-C", str(_CHECKOUT), "archive", COMMIT, *_PRODUCT]
    if not shutil.which("git") or (done := subprocess.run(command, capture_output=True)).returncode:
        raise Failed(f"git cannot unpack commit {COMMIT}; run this in a clone with full history")
    folder.parent.mkdir(exist_ok=True)
    # It gets its name last, so that an interrupted run leaves no half of a release.
    unfinished = Path(tempfile.mkdtemp(dir=folder.parent))
    with tarfile.open(fileobj=io.BytesIO(done.stdout)) as archive:
        archive.extractall(unfinished, filter="data")
    return unfinished.rename(folder)
