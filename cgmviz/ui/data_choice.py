"""One browser session's choice of data and resolution, and its place in the URL."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import streamlit as st

from cgmviz.model import Snapshots
from cgmviz.samples import SAMPLES
from cgmviz.text import escape_markdown
from cgmviz.ui.resolution import Resolutions, Size

UPLOAD = "upload"
_FIRST_SAMPLE = "city"
_FULL = "full"
_PARAMETERS = ("data", "size", "file")
_STATE = "datasets.choice"


@dataclass(frozen=True)
class Upload:
    """The user's own data, and how a script would get it.

    That is `cg.read(*files, **options)`, then `.crop(*crop)` if there is one.
    """

    data: Snapshots
    name: str
    files: tuple[str, ...]
    options: Mapping[str, Any]
    crop: tuple[float, float, float, float] | None


@dataclass
class DataChoice:
    """`sizes` has the resolution of each data set for which the user or a link chose one.

    `awaited` is the address of a link to an upload that this browser session has yet to get.
    """

    key: str = _FIRST_SAMPLE
    sizes: dict[str, Size] = field(default_factory=dict)
    upload: Upload | None = None
    awaited: dict[str, str] = field(default_factory=dict)
    notices: list[str] = field(default_factory=list)
    resolutions: Resolutions | None = None
    _written: dict[str, str] = field(default_factory=dict)

    def select(self, key: str) -> None:
        self.key, self.notices = key, []

    def resize(self, size: Size) -> None:
        self.sizes[self.key], self.notices = size, []

    def read_url(self) -> None:
        """Take up the address, unless it is the one that `write_url` left."""
        params = _own_params()
        if params == self._written:
            return
        self.notices = []
        key = params.get("data", self.key)
        if key != UPLOAD and key not in SAMPLES:
            self.notices.append(
                f"The link asks for the data “{escape_markdown(key[:60])}”, which is not one of "
                "the samples. Choose the data in the sidebar."
            )
            return
        self.key = key
        if key == UPLOAD and self.upload is None and "data" in params:
            self.awaited = st.query_params.to_dict()
        if "size" in params:
            self._read_size(params["size"])

    def write_url(self, size: Size | str = "") -> None:
        """Put the choice in the address. With no `size`, the data is not at hand yet."""
        params = {"data": self.key}
        if (size := self.sizes.get(self.key, "") if size == "" else size) != "":
            params["size"] = _FULL if size is None else f"{size:.12g}"
        if self.key == UPLOAD and (name := self.upload_name):
            params["file"] = name
        if params != _own_params():
            others = {k: v for k, v in st.query_params.to_dict().items() if k not in _PARAMETERS}
            st.query_params.from_dict(params | others)
        self._written = params

    @property
    def upload_name(self) -> str | None:
        """The name of the upload, or of the one that a link awaits."""
        return self.upload.name if self.upload else self.awaited.get("file")

    def _read_size(self, text: str) -> None:
        try:
            size = None if text == _FULL else float(text)
        except ValueError:
            size = math.nan
        if size is None or 0 < size < math.inf:
            self.sizes[self.key] = size
        else:
            self.notices.append(
                f"The link's size must be a cell width or “{_FULL}”, but is "
                f"“{escape_markdown(text[:60])}”, so it was ignored."
            )


def data_choice() -> DataChoice:
    """This browser session's choice. No other can reach it."""
    if _STATE not in st.session_state:
        st.session_state[_STATE] = DataChoice()
    choice: DataChoice = st.session_state[_STATE]
    return choice


def _own_params() -> dict[str, str]:
    return {name: st.query_params[name] for name in _PARAMETERS if name in st.query_params}
