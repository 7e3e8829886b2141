"""The user's own data, and how a link records the way that it was read."""

import json
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from cgmviz.errors import InputError
from cgmviz.io.read.options import Options
from cgmviz.model import Snapshots
from cgmviz.text import escape_markdown, exact_number

Box = tuple[float, float, float, float]
"""Left, bottom, right and top, in the units of the data's CRS."""

_NAMED_FILES = 4


@dataclass(frozen=True)
class Upload:
    """The user's own data, and how a script would get it.

    That is `cg.read(*files, **options)`, then `.crop(*crop)` if there is one. The `checksum`
    tells the files from others of the same names.
    """

    data: Snapshots
    name: str
    files: tuple[str, ...]
    options: Mapping[str, Any]
    crop: Box | None
    checksum: str = ""

    def to_params(self) -> dict[str, str]:
        """URL parameters that name the files, and give the same data once they are supplied."""
        params = {"file": named_files(self.files)}
        if self.checksum and (self.options or self.crop):
            params["checksum"] = self.checksum
        if self.options:
            params["read"] = json.dumps(self.options, ensure_ascii=False, separators=(",", ":"))
        if self.crop:
            params["crop"] = "_".join(map(exact_number, self.crop))
        return params


def named_files(files: Sequence[str]) -> str:
    rest = len(files) - _NAMED_FILES
    return ", ".join(files[:_NAMED_FILES]) + f" and {rest:,} more" * (rest > 0)


def files_are_gone(names: str) -> str:
    """Markdown for an address that names files which this browser session does not have."""
    return (
        f"This page had “{escape_markdown(names[:300])}” open. Reloading a tab drops its files, "
        "and a link never carries any, but the settings were kept."
    )


def linked_options(text: str) -> dict[str, Any]:
    """The keywords of `read` in a link.

    >>> linked_options('{"where":{"sex":"all"},"time":"day"}')
    {'where': {'sex': 'all'}, 'time': ['day']}
    """
    try:
        given = json.loads(text)
    except (ValueError, RecursionError):
        given = None
    if not isinstance(given, dict):
        raise InputError(f"It must be options of the reader in JSON, but is “{text[:60]}”.")
    checked = Options.of(given)
    options = {name: getattr(checked, name) for name in given if given[name] is not None}
    if not all(
        isinstance(text, str) for text in [options.get("crs", ""), *(checked.where or {}).values()]
    ):
        raise InputError(f"Its crs and filters must be text, but it is “{text[:60]}”.")
    return options


def linked_crop(text: str) -> Box:
    """The box in a link."""
    try:
        left, bottom, right, top = map(float, text.split("_"))
    except ValueError:
        left = bottom = right = top = math.nan
    if not (-math.inf < left <= right < math.inf and -math.inf < bottom <= top < math.inf):
        raise InputError(f"It must be left_bottom_right_top, but is “{text[:60]}”.")
    return left, bottom, right, top
