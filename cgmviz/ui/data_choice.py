"""One browser session's choice of data and resolution, and its place in the URL."""

import math
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field
from typing import Any

import streamlit as st

from cgmviz.errors import InputError
from cgmviz.model import Snapshots
from cgmviz.samples import OPENING_SAMPLE, Sample, find_sample
from cgmviz.text import escape_markdown
from cgmviz.ui.ground import PARAMETERS as GROUND_PARAMETERS
from cgmviz.ui.ground import Ground
from cgmviz.ui.resolution import Resolutions, Size
from cgmviz.ui.upload import Box, Upload, linked_crop, linked_options, named_files

UPLOAD = "upload"
_OF_FILES = ("file", "checksum", "read", "crop")
PARAMETERS = ("data", "size", *_OF_FILES, *GROUND_PARAMETERS)
# What a link means if it sets something, but not the data.
_LINKED_SAMPLE = "city"
_FULL = "full"
_STATE = "datasets.choice"


@dataclass
class DataChoice:
    """`sizes` has the resolution of each data set for which the user or a link chose one.

    `grounds` has the routes, barriers and outside that were added to each.
    `awaited` is the address of a link to an upload that this browser session has yet to get.
    """

    key: str = OPENING_SAMPLE
    sizes: dict[str, Size] = field(default_factory=dict)
    grounds: dict[str, Ground] = field(default_factory=dict)
    upload: Upload | None = None
    awaited: dict[str, str] = field(default_factory=dict)
    notices: list[str] = field(default_factory=list)
    resolutions: Resolutions | None = None
    _written: dict[str, str] = field(default_factory=dict)
    _page: Hashable = None
    _fresh: bool = True

    @property
    def sample(self) -> Sample | None:
        return None if self.key == UPLOAD else find_sample(self.key)

    def ground(self, key: str) -> Ground:
        return self.grounds.get(key, Ground())

    def select(self, key: str) -> None:
        self.key, self.notices, self._fresh = key, [], False

    def resize(self, size: Size) -> None:
        self.sizes[self.key], self.notices = size, []

    def notify(self, text: str) -> None:
        """Show `text` until the next choice."""
        if (notice := escape_markdown(text)) not in self.notices:
            self.notices.append(notice)

    def resolutions_of(self, key: str, data: Snapshots) -> Resolutions:
        """The sizes of the data set `key`, with the chosen one among them if it is possible."""
        if self.resolutions is None or self.resolutions.data is not data:
            self.resolutions = Resolutions(data)
        if wanted := self.sizes.get(key):
            try:
                self.resolutions.add(wanted)
            except InputError as error:
                del self.sizes[key]
                self.notify(f"The size from the link or from before was ignored. {error}")
        return self.resolutions

    def drop_upload(self, keep_link: bool = False) -> None:
        """Forget the upload, and unless told to `keep_link` all that was chosen for it."""
        self.upload = self.resolutions = None
        if not keep_link:
            self.awaited = {}
            self.sizes.pop(UPLOAD, None)
            self.grounds.pop(UPLOAD, None)
        self.select(OPENING_SAMPLE if self.key == UPLOAD else self.key)
        self._write({})

    def take_awaited_settings(self) -> tuple[dict[str, Any], Box | None]:
        """How the awaited link had its files read and cropped. Its resolution is chosen."""
        read, crop = (self.awaited.pop(name, None) for name in ("read", "crop"))
        if "size" in self.awaited:
            self._read_size(UPLOAD, self.awaited.pop("size"))
        return linked_options(read) if read else {}, linked_crop(crop) if crop else None

    def read_url(self, page: Hashable = None) -> None:
        """Take up the address, unless it is the one that `write_url` left on this `page`."""
        params, fresh = _own_params(), self._fresh
        same = (params, page) == (self._written, self._page)
        self._page, self._fresh = page, False
        if fresh and st.query_params:
            self.key = _LINKED_SAMPLE
        if same or not params:
            return
        self.notices = []
        key = params.get("data", self.key)
        try:
            if key != UPLOAD:
                find_sample(key)
        except InputError as error:
            unknown = f"It asks for “{key[:60]}”, which is not one of the samples."
            self.notify(f"The link's data was not used. {error if ':' in key else unknown}")
            return
        self.key = key
        if self.upload is None and (params.get("data") == UPLOAD or params.keys() == {"file"}):
            self._await(st.query_params.to_dict())
        if "size" in params:
            self._read_size(key, params["size"])
        try:
            self.grounds[key] = self.ground(key).following(params)
        except InputError as error:
            self.notify(f"The link's routes, water and outside were ignored: {error}")

    def params(self, size: Size | str = "") -> dict[str, str]:
        """The choice as URL parameters. With no `size`, the data is not at hand yet."""
        params = {"data": self.key}
        if (size := self.sizes.get(self.key, "") if size == "" else size) != "":
            params["size"] = _FULL if size is None else f"{size:.12g}"
        if self.key == UPLOAD and self.upload:
            params |= self.upload.to_params()
        elif self.key == UPLOAD:
            params |= {k: v for k, v in self.awaited.items() if k in _OF_FILES}
        return params | self.ground(self.key).to_params()

    def write_url(self, size: Size | str = "") -> None:
        self._write(self.params(size))

    def write_pending(self, files: Sequence[str]) -> None:
        """Name files that have yet to give data, so that a reload can say what it dropped."""
        if not self.awaited:
            self._write({"file": named_files(files)})

    def _write(self, params: dict[str, str]) -> None:
        if params != _own_params():
            others = {k: v for k, v in st.query_params.to_dict().items() if k not in PARAMETERS}
            st.query_params.from_dict(params | others)
        self._written = params

    def _await(self, params: dict[str, str]) -> None:
        for name, parse in (("read", linked_options), ("crop", linked_crop)):
            try:
                if name in params:
                    parse(params[name])
            except InputError as error:
                del params[name]
                self.notify(f"The link's {name} was ignored. {error}")
        self.awaited = params

    def _read_size(self, key: str, text: str) -> None:
        try:
            size = None if text == _FULL else float(text)
        except ValueError:
            size = math.nan
        if size is None or 0 < size < math.inf:
            self.sizes[key] = size
        else:
            self.notices.append(
                f"The link's size must be a cell width or “{_FULL}”, but is "
                f"“{escape_markdown(text[:60])}”, so it was ignored."
            )


def data_choice() -> DataChoice:
    """This browser session's choice. No other can reach it."""
    choice: DataChoice = st.session_state.setdefault(_STATE, DataChoice())
    return choice


def _own_params() -> dict[str, str]:
    return {name: st.query_params[name] for name in PARAMETERS if name in st.query_params}
