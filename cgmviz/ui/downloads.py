"""Files that may take long to make. assets/frame/download.js saves each when it is ready."""

import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import streamlit as st

from cgmviz.paths import ASSETS
from cgmviz.text import escape_markdown
from cgmviz.ui.jobs import JOBS
from cgmviz.ui.polling import poll
from cgmviz.viz.task import Task

_STATE = "downloads.files"
_POLL_SECONDS = 0.5
# Most files are made within this time, and need no progress bar.
_GRACE_SECONDS = 0.4
# The browser has long had a file by then, so its memory is freed.
_KEPT_SECONDS = 60


class _Download(Task):
    reusable = False

    def __init__(self, name: str, make: Callable[[], bytes]) -> None:
        super().__init__()
        self.name, self.content = name, b""
        self.offered: float | None = None
        self._make: Callable[[], bytes] | None = make

    def solve(self) -> None:
        if self._make is not None:
            self.content = self._make()
        # It holds the scene, which the page may since have left.
        self._make, self.done = None, True

    def claim(self) -> None:
        JOBS.claim(self.key, {self.key: lambda: self}, {})


def download_button(label: str, name: str, make: Callable[[], bytes], **look: Any) -> None:
    """A button that saves `make()` as `name`. Its page must call `show_downloads`."""
    st.button(label, on_click=_start, args=(name, make), **look)


def file_content(suffix: str, write: Callable[[Path], object]) -> bytes:
    """What `write` puts in a file with this ending."""
    with TemporaryDirectory(prefix="cgmviz-") as folder:
        path = Path(folder, f"download{suffix}")
        write(path)
        return path.read_bytes()


def show_downloads() -> None:
    """A card in the window's corner for each file, which stays when its menu is closed."""
    with st.container(key="downloads", gap="xsmall"):
        for download in list(_downloads().values()):
            if download.offered and time.monotonic() > download.offered + _KEPT_SECONDS:
                _drop(download)
            elif download.pending:
                poll(partial(_progress, download), partial(_ended, download), _POLL_SECONDS)
            elif download.failure:
                with _card(download, "failed"):
                    st.error(escape_markdown(f"{download.name} was not made. {download.failure}"))
                    st.button("Close", key=download.key, on_click=_drop, args=(download,))
            else:
                _offer(download)


def _downloads() -> dict[str, _Download]:
    by_name: dict[str, _Download] = st.session_state.setdefault(_STATE, {})
    return by_name


def _start(name: str, make: Callable[[], bytes]) -> None:
    if earlier := _downloads().get(name):
        _drop(earlier)
    download = _downloads()[name] = _Download(name, make)
    download.claim()
    JOBS.wait([download], _GRACE_SECONDS)


def _drop(download: _Download) -> None:
    JOBS.claim(download.key, {}, {})
    if _downloads().get(download.name) is download:
        del _downloads()[download.name]


def _card(download: _Download, state: str) -> st.delta_generator.DeltaGenerator:
    key = f"download-{state}-{download.key}"
    beside = state != "failed"
    return st.container(key=key, border=True, horizontal=beside, vertical_alignment="center")


def _ended(download: _Download) -> bool:
    return _downloads().get(download.name) is not download or not download.pending


def _progress(download: _Download) -> None:
    download.claim()
    with _card(download, "pending"):
        st.progress(min(download.fraction, 1.0), f"Making {escape_markdown(download.name)}…")
        st.button("Cancel", key=download.key, on_click=_drop, args=(download,))


def _offer(download: _Download) -> None:
    download.offered = download.offered or time.monotonic()
    key, size = f"save-{download.key}", len(download.content)
    amount = f"{size / 1e6:,.1f} MB" if size >= 1e6 else f"{size / 1e3:.1f} kB"
    with _card(download, "ready"):
        st.caption(f"**{escape_markdown(download.name)}**  \nReady, {amount}", width="stretch")
        st.download_button(
            "Save again", download.content, download.name, key=key, on_click="ignore"
        )
        script = (ASSETS / "frame" / "download.js").read_text(encoding="utf-8")
        st.components.v2.component("cgmviz_download", js=script)(key=f"press-{key}", data=key)
