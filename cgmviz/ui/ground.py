"""The routes, barriers and outside that a visitor gives a data set, and their place in a link."""

from __future__ import annotations

import json
import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple

from cgmviz.errors import InputError
from cgmviz.model import Snapshots
from cgmviz.text import exact_number
from cgmviz.ui.shape_files import ShapeFile

PARAMETERS = ("ground", "speedup", "water", "outside", "turnover")
ROLES = {"routes": "Routes", "barriers": "Barriers", "water": "Water"}
# Why the total changes. With the first, the space is closed.
READINGS = {
    "sample": "The sample’s size changed",
    "anywhere": "Born or lost in place",
    "edge": "They crossed the map’s edge",
}
USUAL_SPEEDUP, MOST_SPEEDUP = 10.0, 100.0
_MOST_FILES = 20


@dataclass(frozen=True)
class GroundFile:
    """A file and its use. It has no `source` while only a link has named it."""

    name: str
    role: str
    kinds: tuple[str, ...] | None = None
    source: ShapeFile | None = None


class Laid(NamedTuple):
    """The data on as much of the ground as could be used, and what was wrong with the rest."""

    data: Snapshots
    ground: Ground
    problems: tuple[str, ...] = ()


@dataclass(frozen=True)
class Ground:
    """`outside` is one of `READINGS`, or None until the user has said."""

    files: tuple[GroundFile, ...] = ()
    speedup: float = USUAL_SPEEDUP
    water: bool = False
    outside: str | None = None
    turnover: float = 0.0

    @property
    def gates(self) -> str | None:
        """The `at` of `with_outside`, or None for a closed space."""
        return None if self.outside == "sample" else self.outside

    def adding(self, sources: Iterable[ShapeFile]) -> Ground:
        """A file takes the place and the settings of one with its name."""
        files = {file.name: file for file in self.files}
        for source in sources:
            known = files.get(source.name, GroundFile(source.name, source.role or "barriers"))
            files[source.name] = replace(known, source=source)
        return replace(self, files=tuple(files.values()))

    def changing(self, name: str, file: GroundFile | None) -> Ground:
        """With another file, or none, in place of that of this name."""
        files = (file if one.name == name else one for one in self.files)
        return replace(self, files=tuple(filter(None, files)))

    def under(self, data: Snapshots) -> Laid:
        used, problems = self, []
        for file in self.files:
            try:
                data = self._with_file(data, file)
            except InputError as error:
                used = used.changing(file.name, None)
                problems.append(f"“{file.name[:80]}” is left out. {error}")
        try:
            data = data.with_water() if self.water else data
        except InputError as error:
            used = replace(used, water=False)
            problems.append(f"Water is no barrier here. {error}")
        data = data.with_outside(self.gates, self.turnover) if self.gates else data
        data.space.notes  # noqa: B018 (it links the cells, which can take seconds)
        return Laid(data, used, tuple(problems))

    def to_params(self) -> dict[str, str]:
        files = [[file.name, file.role, *(file.kinds or ())] for file in self.files]
        params = {
            "ground": files and json.dumps(files, ensure_ascii=False, separators=(",", ":")),
            "speedup": self.speedup != USUAL_SPEEDUP and exact_number(self.speedup),
            "water": self.water and "on",
            "outside": self.outside,
            "turnover": self.gates and self.turnover and exact_number(self.turnover),
        }
        return {name: str(text) for name, text in params.items() if text}

    def following(self, params: Mapping[str, str]) -> Ground:
        """As a link has it. Files and the answer about totals stay unless it gives others."""
        water, outside = params.get("water", "off"), params.get("outside", self.outside)
        for name, text, words in (("water", water, ("on", "off")), ("outside", outside, READINGS)):
            if text is not None and text not in words:
                raise InputError(f"{name} must be one of {', '.join(words)}, but is “{text[:40]}”.")
        return Ground(
            self._linked_files(params["ground"]) if "ground" in params else self.files,
            _number(params, "speedup", USUAL_SPEEDUP, 1, MOST_SPEEDUP),
            water == "on",
            outside,
            _number(params, "turnover", 0, 0, 1),
        )

    def _with_file(self, data: Snapshots, file: GroundFile) -> Snapshots:
        if file.source is None:
            raise InputError(
                "A link or a reload keeps its settings, but not the file. Add it again under "
                "“Routes and barriers”, or remove it there."
            )
        if file.role == "routes":
            return data.with_routes(file.source.features, self.speedup, kinds=file.kinds)
        add = data.with_water if file.role == "water" else data.with_barriers
        return add(file.source.features, kinds=file.kinds)

    def _linked_files(self, text: str) -> tuple[GroundFile, ...]:
        sources = {file.name: file.source for file in self.files}
        try:
            rows = [list(map(str, row)) for row in json.loads(text)[:_MOST_FILES]]
            files = {
                name: GroundFile(name, role, tuple(kinds) or None, sources.get(name))
                for name, role, *kinds in rows
                if ROLES[role]
            }
        except (ValueError, TypeError, KeyError, RecursionError):
            raise InputError(f"ground must list files and uses, but is “{text[:60]}”.") from None
        return tuple(files.values())


def _number(params: Mapping[str, str], name: str, usual: float, low: float, high: float) -> float:
    try:
        number = float(params.get(name, usual))
    except ValueError:
        number = math.nan
    if not low <= number <= high:
        raise InputError(f"{name} must be from {low:g} to {high:g}, but is “{params[name][:40]}”.")
    return number
