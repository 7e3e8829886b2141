"""Files that may take long to make. assets/frame/download.js saves each when it is ready."""

import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, NamedTuple

import streamlit as st

from cgmviz.paths import ASSETS
from cgmviz.text import escape_markdown
from cgmviz.ui.wording import spoken
from cgmviz.ui.work import TICK_SECONDS, Call, Work

_STATE = "downloads.files"
# The browser has long had a file by then, so its memory is freed.
_KEPT_SECONDS = 60


class Warned(NamedTuple):
    """A file's content, with something that its user must know."""

    content: bytes
    warning: str | None


Make = Callable[[], bytes | Warned]


class _Download(Call[bytes | Warned]):
    def __init__(self, name: str, make: Make) -> None:
        super().__init__(make, shared=False)
        self.name, self.work = name, Work()
        self.offered: float | None = None


def download_button(
    label: str, name: str, make: Make, obstacle: str | None = None, **look: Any
) -> None:
    """A button that saves `make()` as `name`. Its page must call `show_downloads`.

    Given an `obstacle`, it is disabled and has that as its help.
    """
    if obstacle:
        look |= {"disabled": True, "help": escape_markdown(obstacle)}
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
                with _card(download, "pending"):
                    label = f"Making {download.name}"
                    ended = download.work.follow(label, partial(_drop, download))
                if ended:
                    st.rerun()
            elif download.failure:
                with _card(download, "failed"):
                    said = f"{download.name} was not made. {spoken(download.failure)}"
                    st.error(escape_markdown(said))
                    st.button("Close", key=download.key, on_click=_drop, args=(download,))
            else:
                _offer(download)


def _downloads() -> dict[str, _Download]:
    by_name: dict[str, _Download] = st.session_state.setdefault(_STATE, {})
    return by_name


def _start(name: str, make: Make) -> None:
    if earlier := _downloads().get(name):
        _drop(earlier)
    download = _downloads()[name] = _Download(name, make)
    download.work.claim({download.key: lambda: download}, TICK_SECONDS)


def _drop(download: _Download) -> None:
    download.work.claim({})
    if _downloads().get(download.name) is download:
        del _downloads()[download.name]


def _card(download: _Download, state: str) -> st.delta_generator.DeltaGenerator:
    key = f"download-{state}-{download.key}"
    return st.container(
        key=key, border=True, horizontal=state == "ready", vertical_alignment="center"
    )


def _offer(download: _Download) -> None:
    download.offered = download.offered or time.monotonic()
    made = download.value
    content, warning = made if isinstance(made, Warned) else (made, None)
    key, size = f"save-{download.key}", len(content)
    amount = f"{size / 1e6:,.1f} MB" if size >= 1e6 else f"{size / 1e3:.1f} kB"
    # A card that is only "ready" fades before a warning could be read.
    with _card(download, "warned" if warning else "ready"):
        st.caption(f"**{escape_markdown(download.name)}**  \nReady, {amount}", width="stretch")
        if warning:
            st.caption(f":material/warning: {escape_markdown(warning)}")
        with st.container(horizontal=True, width="content"):
            st.download_button("Save again", content, download.name, key=key, on_click="ignore")
            if warning:
                st.button("Close", key=download.key, on_click=_drop, args=(download,))
        script = (ASSETS / "frame" / "download.js").read_text(encoding="utf-8")
        st.components.v2.component("cgmviz_download", js=script)(key=f"press-{key}", data=key)
