"""One browser session's files and choices, and the last of them that could be read."""

import re
import zlib
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from cgmviz.errors import InputError
from cgmviz.io.read.options import Options, Reading
from cgmviz.io.read.sources.files import NamedBytes
from cgmviz.io.read.steps import read_into
from cgmviz.lazy import cached_property
from cgmviz.model import Snapshots
from cgmviz.ui.data.changes import Change
from cgmviz.ui.data.wording import shared_start
from cgmviz.ui.upload import Box

_TELLING_LENGTH = 8
# Choosing an option withdraws those that settle the same thing another way.
_RIVALS = {
    "count": ("track", "time_columns"),
    "track": ("count", "time_columns"),
    "time_columns": ("count", "track"),
    "cell": ("x", "y"),
    "x": ("cell", "join"),
    "y": ("cell", "join"),
}


@dataclass(frozen=True, eq=False)
class Recipe:
    """Files, and the keywords of `read` that the user has settled."""

    files: tuple[NamedBytes, ...] = ()
    options: Mapping[str, Any] = field(default_factory=dict)

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(file.name for file in self.files)

    @cached_property
    def checksum(self) -> str:
        """Tells these files from others of the same names."""
        return f"{sum(zlib.crc32(file.content) for file in self.files) % 2**32:08x}"


@dataclass
class Attempt:
    """What came of a recipe: `data`, or else the `error` that stopped it."""

    recipe: Recipe
    reading: Reading = field(default_factory=Reading)
    data: Snapshots | None = None
    error: InputError | None = None

    @classmethod
    def of(cls, recipe: Recipe) -> "Attempt":
        attempt = cls(recipe)
        try:
            attempt.reading = Reading(Options.of(recipe.options))
            attempt.data = read_into(attempt.reading, recipe.files)
        except InputError as error:
            # Its traceback would keep every table alive.
            attempt.error = error.with_traceback(None)
        return attempt

    @property
    def title(self) -> str:
        """The table that was read, or what the names of several files have in common."""
        names = self.recipe.names
        table = self.reading.found.get("table")
        if table and (len(names) > 1 or "table" in self.recipe.options):
            return str(table)
        if len(names) == 1:
            return names[0]
        shared = re.sub(r"[\W_]*\d*$", "", shared_start(names))
        if len(shared) >= _TELLING_LENGTH:
            return f"{shared} ({len(names):,} files)"
        return f"{names[0]} and {len(names) - 1:,} more"


class Undo(NamedTuple):
    """The latest change to the files, and the draft as it was before."""

    change: Change
    recipe: Recipe
    attempt: Attempt | None
    good: Attempt | None


@dataclass
class Draft:
    """`recipe` is what the user asks for now, and `good` the last attempt that gave data.

    `newest` names the files that the latest upload added to others, and `refused` those that
    were too large to upload. `uploads` counts uploads. `linked_crop` waits for the next data.
    """

    recipe: Recipe = field(default_factory=Recipe)
    attempt: Attempt | None = None
    good: Attempt | None = None
    newest: tuple[str, ...] = ()
    refused: tuple[str, ...] = ()
    uploads: int = 0
    undo: Undo | None = None
    linked_crop: Box | None = None
    _chosen_for: frozenset[str] = frozenset()

    @property
    def due(self) -> bool:
        """Whether the recipe has yet to be read."""
        return self.attempt is None or self.attempt.recipe is not self.recipe

    def add(self, files: Iterable[NamedBytes]) -> None:
        """Add files. One with a name that is here already is its corrected version."""
        added = tuple(files)
        names = tuple(file.name for file in added)
        kept = tuple(file for file in self.recipe.files if file.name not in names)
        self._set_files((*kept, *added))
        self.newest = names if kept else ()

    def remove(self, gone: NamedBytes) -> None:
        """Choices go with the last of the files for which they were made."""
        self._set_files(tuple(file for file in self.recipe.files if file is not gone))
        self.newest = ()
        named = [key for key in ("table", "geometry") if self.recipe.options.get(key) == gone.name]
        stale = self._chosen_for.isdisjoint(self.recipe.names)
        self.choose(dict.fromkeys(self.recipe.options if stale else named))

    def keep_newest(self) -> None:
        """Start afresh from the latest upload."""
        if self.undo:
            gone = tuple(name for name in self.recipe.names if name not in self.newest)
            self.undo = self.undo._replace(change=replace(self.undo.change, removed=gone))
        self.recipe = Recipe(tuple(f for f in self.recipe.files if f.name in self.newest))
        self.newest = ()

    def choose(self, keywords: Mapping[str, Any]) -> None:
        """Settle options. None leaves its option to be detected again."""
        if not self.due and self.attempt is self.good:
            self.undo = None  # It would take this choice back too.
        given = {k: v for k, v in keywords.items() if v is not None}
        dropped = {*keywords, *(rival for name in given for rival in _RIVALS.get(name, ()))}
        kept = {k: v for k, v in self.recipe.options.items() if k not in dropped}
        self.recipe = replace(self.recipe, options=kept | given)
        if given:
            self._chosen_for = frozenset(self.recipe.names)

    def forget_choices(self) -> None:
        self.recipe = Recipe(self.recipe.files)

    def go_back(self) -> None:
        """Return to the files and choices that last gave data."""
        if self.good:
            self.recipe, self.attempt, self.newest = self.good.recipe, self.good, ()
            self.undo = None

    def _set_files(self, files: tuple[NamedBytes, ...]) -> None:
        before, options = self.recipe.names, dict(self.recipe.options)
        files = tuple(sorted(files, key=lambda file: _natural(file.name)))
        if before and before != tuple(file.name for file in files):
            # They go by position, and would now fall on other files.
            options.pop("times", None)
        self.recipe = Recipe(files, options)


def _natural(name: str) -> str:
    """A key that sorts "day 2" before "day 10"."""
    return re.sub(r"\d+", lambda digits: digits[0].zfill(20), name.casefold())
