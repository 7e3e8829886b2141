"""One browser session's files and choices, and the last of them that could be read."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from cgmviz import progress
from cgmviz.errors import InputError
from cgmviz.io.read.options import Options, Reading
from cgmviz.io.read.sources.files import NamedBytes
from cgmviz.io.read.steps import read_into
from cgmviz.model import Snapshots
from cgmviz.ui.data.wording import shared_start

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


@dataclass(frozen=True)
class Recipe:
    """Files, and the keywords of `read` that the user has settled."""

    files: tuple[NamedBytes, ...] = ()
    options: Mapping[str, Any] = field(default_factory=dict)

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(file.name for file in self.files)


@dataclass
class Attempt:
    """What came of a recipe: `data`, or else the `error` that stopped it."""

    recipe: Recipe
    reading: Reading = field(default_factory=Reading)
    data: Snapshots | None = None
    error: InputError | None = None

    def run(self) -> None:
        progress.report(0.0)
        try:
            self.reading = Reading(Options.of(self.recipe.options), for_app=True)
            self.data = read_into(self.reading, self.recipe.files)
        except InputError as error:
            # Its traceback would keep every table alive.
            self.error = error.with_traceback(None)

    @property
    def keywords(self) -> dict[str, Any]:
        """What `cg.read` needs for the same data, as two of its defaults are not the app's."""
        usual = {"unit": ("people", "records", "individuals"), "missing": ("zero",)}
        found = {name: self.reading.found.get(name) for name in usual}
        own = {name: value for name, value in found.items() if value not in (None, *usual[name])}
        return own | dict(self.recipe.options)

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


@dataclass
class Draft:
    """`recipe` is what the user asks for now, and `good` the last attempt that gave data.

    `newest` names the files that the latest upload added to others, and `refused` those that
    were too large to upload. `uploads` counts uploads.
    """

    recipe: Recipe = field(default_factory=Recipe)
    attempt: Attempt | None = None
    good: Attempt | None = None
    newest: tuple[str, ...] = ()
    refused: tuple[str, ...] = ()
    uploads: int = 0

    @property
    def due(self) -> bool:
        """Whether the recipe has yet to be read."""
        attempt = self.attempt
        if attempt is None or attempt.recipe is not self.recipe:
            return True
        return attempt.data is None and attempt.error is None

    def add(self, files: Iterable[NamedBytes]) -> None:
        """Add files. One with a name that is here already is its corrected version."""
        added = tuple(files)
        names = tuple(file.name for file in added)
        kept = tuple(file for file in self.recipe.files if file.name not in names)
        self._set_files((*kept, *added))
        self.newest = names if kept else ()
        self.uploads += 1

    def remove(self, name: str) -> None:
        self._set_files(tuple(file for file in self.recipe.files if file.name != name))
        self.newest = ()
        named = [key for key in ("table", "geometry") if self.recipe.options.get(key) == name]
        self.choose(dict.fromkeys(named))

    def keep_newest(self) -> None:
        """Start afresh from the latest upload."""
        self.recipe = Recipe(tuple(f for f in self.recipe.files if f.name in self.newest))
        self.newest = ()

    def choose(self, keywords: Mapping[str, Any]) -> None:
        """Settle options. None leaves its option to be detected again."""
        given = {k: v for k, v in keywords.items() if v is not None}
        dropped = {*keywords, *(rival for name in given for rival in _RIVALS.get(name, ()))}
        kept = {k: v for k, v in self.recipe.options.items() if k not in dropped}
        self.recipe = replace(self.recipe, options=kept | given)

    def forget_choices(self) -> None:
        self.recipe = Recipe(self.recipe.files)

    def go_back(self) -> None:
        """Return to the files and choices that last gave data."""
        if self.good:
            self.recipe, self.attempt, self.newest = self.good.recipe, self.good, ()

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
