"""What each export says about itself, so that it opens again exactly and without questions."""

from __future__ import annotations

import json
from collections.abc import Iterable, Sequence
from dataclasses import asdict, dataclass, fields, replace
from datetime import timedelta, timezone
from typing import Any
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd

from cgmviz.arrays import Floats
from cgmviz.io.read.crs import safe_crs
from cgmviz.methods.base import Method
from cgmviz.methods.series import Reconstruction
from cgmviz.model import Snapshots, Space, earth
from cgmviz.model.missing import Filling, describe_missing
from cgmviz.model.saved import restore_space, save_space

KEY = "cgmviz"
# Rises when a file's layout or a field's meaning changes. A record without one is version 1.
VERSION = 3
_NOISES = ("poisson", "gaussian")
# Variants of one datum, which PROJ's versions name differently, lie about this far apart.
_SAME_PLACE_METRES = 2.0


class Edited(ValueError):
    """A file no longer fits its record."""


@dataclass(frozen=True)
class Record:
    """`zone` is a name, or seconds east of UTC. `crs`, `grid` and `terrain` are `save_space`'s.

    `filling` is set if counts are marked as missing, and `level` if the file has a band.
    """

    method: str
    settings: dict[str, str]
    notes: list[str]
    credit: str
    unit: str
    dated: bool
    zone: str | float | None
    time_unit: str | None
    crs: str | None
    grid: dict[str, Any] | None
    filling: Filling | None = None
    level: float | None = None
    version: int = 1
    terrain: dict[str, Any] | None = None

    @classmethod
    def of(cls, frames: Snapshots, method: Method, credit: str, level: float | None) -> Record:
        line, space = frames.timeline, save_space(frames.space, cells=False)
        # These come back by themselves.
        implied = (*frames.space.notes, *describe_missing(frames.missing, frames.filling))
        return cls(
            method=method.name,
            settings=method_settings(method),
            notes=[note for note in frames.notes if note not in implied],
            credit=credit,
            unit=frames.unit,
            dated=line.dated,
            zone=_zone(line.times[0]) if line.dated else None,
            time_unit=line.unit,
            crs=space["crs"],
            grid=space.get("lattice"),
            terrain=space.get("terrain"),
            filling=("keep" if frames.estimated.any() else "zero")
            if frames.missing.any()
            else None,
            level=level,
            version=VERSION,
        )

    @classmethod
    def parse(cls, text: str) -> Record:
        """The record in `text`, without any fields that this version does not know."""
        given = json.loads(text)
        record = cls(**{one.name: given[one.name] for one in fields(cls) if one.name in given})
        safe_crs(record.crs)
        return record

    def __str__(self) -> str:
        return json.dumps(asdict(self))

    @property
    def source(self) -> str:
        """One line on what made the frames."""
        return f"Interpolated by cgmviz with {describe(self.method, self.settings)}"

    @property
    def hints(self) -> dict[str, str]:
        """What a reader that does not know the record needs, under plain names."""
        hints = {"unit": self.unit, "time_unit": self.time_unit, "timezone": self.zone}
        return {name: text for name, text in hints.items() if isinstance(text, str)}

    def has_crs(self, crs: Any, point: Sequence[float]) -> bool:
        """Whether `crs` puts `point` where the recorded CRS does. Formats reword a CRS."""
        if not crs or self.crs is None:
            return not crs and self.crs is None
        xy = np.array([point], dtype=float)
        with np.errstate(invalid="ignore"):  # The point may be off the globe.
            here, there = (
                earth.geocentric(xy, one) for one in (self.crs, safe_crs(crs) or self.crs)
            )
        return bool(np.allclose(here, there, rtol=0, atol=_SAME_PLACE_METRES, equal_nan=True))

    def space(self, ids: Any, *, centres: Floats | None = None, outlines: Any = None) -> Space:
        """The cells of the recorded grid that have these `centres`, or else these `outlines`."""
        grid = self.grid if outlines is None else None
        saved = {"crs": self.crs, "lattice": grid, "terrain": self.terrain}
        return restore_space(saved, ids=ids, centres=centres, outlines=outlines)

    def snapshots(
        self, counts: Floats, times: Iterable[Any], space: Space, missing: np.ndarray | None
    ) -> Snapshots:
        """The frames, from times in any order as `time_texts` wrote them."""
        index = self._times(times)
        order = index.argsort()
        notes = [f"These counts are estimates. {self.source}.", *map(str, self.notes)]
        if self.credit:
            notes.append(f"Data: {self.credit}")
        if self.level is not None:
            notes.append("The file also holds a band, low and high. Only the counts were read.")
        noise = self.settings.get("noise", "")
        if self.version < 3 and noise.startswith(_NOISES) and not noise.endswith(":calibrated"):
            notes.append(f"That noise model is the paper's, which is now written {noise}:paper.")
        if self.version > VERSION:
            notes.append(
                f"A later cgmviz wrote this file, in format {self.version}. Only what format "
                f"{VERSION} holds was read: update cgmviz to get the rest."
            )
        return Snapshots(
            counts[order],
            index[order],
            space,
            notes=notes,
            time_unit=self.time_unit,
            unit=self.unit,
            missing=None if missing is None else missing[order],
            filling=self.filling or "keep",
        )

    def _times(self, times: Iterable[Any]) -> pd.Index:
        if not self.dated:
            return pd.Index([float(time) for time in times])
        index = pd.to_datetime(list(times), format="ISO8601", utc=self.zone is not None)
        if self.zone is None:
            return index
        if isinstance(self.zone, str):
            return index.tz_convert(ZoneInfo(self.zone))
        return index.tz_convert(timezone(timedelta(seconds=self.zone)))


def method_settings(method: Method) -> dict[str, str]:
    """Every setting that has a value and an effect, defaults too, since those may change."""
    offered = {parameter.name: parameter for parameter in method.parameters}
    own = any(getattr(method, name, None) is not None for name in ("generator", "psi"))
    unused = ("q", "neighbours", "rates") if own else ()
    return {
        field.name: offered[field.name].format(value) if field.name in offered else _brief(value)
        for field in fields(method)
        if (value := getattr(method, field.name)) is not None and field.name not in unused
    }


def as_used(method: Method, space: Space) -> Method:
    """`method` with the rates that it takes on `space`, which frames by zone could not tell."""
    chain: Any = method
    return replace(chain, rates=chain.rates_on(space)) if hasattr(chain, "rates_on") else method


def source_of(series: Reconstruction) -> str:
    """One line on what made a file of flows, which has no record."""
    if not isinstance(series.method, Method):
        return "Inferred by cgmviz"
    settings = method_settings(as_used(series.method, series.data.space))
    return f"Inferred by cgmviz with {describe(series.method.name, settings)}"


def describe(name: str, settings: dict[str, str]) -> str:
    listed = ", ".join(f"{setting}={value}" for setting, value in settings.items())
    return f"{name} ({listed})" if listed else name


def _brief(value: Any) -> str:
    if isinstance(value, str):
        return value
    if isinstance(value, pd.DataFrame):
        return f"a {len(value)}-row table"
    shape = getattr(value, "shape", ())
    return f"a {' x '.join(map(str, shape))} matrix" if shape else repr(value)


def _zone(time: pd.Timestamp) -> str | float | None:
    if time.tz is None:
        return None
    name = getattr(time.tz, "key", None) or getattr(time.tz, "zone", None)
    return name or time.utcoffset().total_seconds()
