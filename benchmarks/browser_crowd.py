"""Ten visitors at once on one server, each with an upload of their own."""

import tempfile
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import psutil

from benchmarks.row import Row
from benchmarks.timing import Failed
from tests.browser.explorer import Explorer
from tests.browser.harness import App, Tab, running_app
from tests.browser.uploader import Uploader

_VISITORS = 10
_ROUNDS = 12
_SIDE = 31
_TIMES = 13
# The cache is made small, so that it is full well before half of the rounds are over.
_CACHE_MB = 50


def crowd(browser: Any) -> Row:
    with (
        running_app({"CGMVIZ_MEMORY_MB": str(_CACHE_MB)}) as app,
        tempfile.TemporaryDirectory() as folder,
        browser.new_context() as profile,
    ):
        users = [_arrive(profile, app, _counts(Path(folder), seed)) for seed in range(_VISITORS)]
        server, memory = psutil.Process(app.process.pid), []
        try:
            for _ in range(_ROUNDS):
                _change_q_together(users)
                memory.append(server.memory_info().rss)
            _check(users)
        finally:
            for user in users:
                user.tab.close()
    half, end = max(memory[: _ROUNDS // 2]), max(memory)
    return Row(
        f"{_VISITORS} visitors with their own uploads, each changing q {_ROUNDS} times",
        f"no error, no leak between them; {half / 1e6:.0f} MB half-way, {end / 1e6:.0f} MB at most",
    )


def _counts(folder: Path, seed: int) -> Path:
    axes = {"time": range(_TIMES), "row": range(_SIDE), "col": range(_SIDE)}
    table = pd.MultiIndex.from_product(axes.values(), names=axes).to_frame(index=False)
    table["count"] = np.random.default_rng(seed).integers(50, 100, len(table))
    table.to_csv(path := folder / f"{_name(seed)}.csv", index=False)
    return path


def _name(seed: int) -> str:
    return f"visitor{seed}counts"


def _arrive(profile: Any, app: App, file: Path) -> Explorer:
    """The players are paused, or ten of them would take both cores from the server."""
    user = Explorer(Tab(profile, app, reduced_motion="reduce"))
    # The panels that a visitor has chosen stay when the data changes.
    user.open("data=line&panel1=ctmc:q=0.001").solved().tab.settle()
    Uploader(user.tab.go_to("Data")).upload(file).press("Open in Explore")
    return user.solved("CTMC")


def _change_q_together(users: list[Explorer]) -> None:
    titles = [user.titles()[0] for user in users]
    for user in users:
        user.slider().press("ArrowRight")
    for user, title in zip(users, titles, strict=True):
        user.page.get_by_role("heading", name=title, exact=True).wait_for(state="detached")
        if "Solved" not in (status := user.solved().panels.locator(".status").inner_text()):
            raise Failed(f"a panel says {status}")


def _check(users: list[Explorer]) -> None:
    if len({user.pixels() for user in users}) < len(users):
        raise Failed("two visitors see the same map")
    for seed, user in enumerate(users):
        if problems := user.tab.problems():
            raise Failed(problems[0][:200])
        traffic = b"".join(user.received)
        seen = [other for other in range(len(users)) if _name(other).encode() in traffic]
        if seen != [seed]:
            raise Failed(f"visitor {seed} was sent the files of {seen}")
