"""Flows or traffic between named places, as a CSV table and as lines on a map."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from cgmviz import progress
from cgmviz.arrays import Floats, Ints
from cgmviz.io.export.cells import place_fields
from cgmviz.io.export.dates import as_dates
from cgmviz.io.export.layers import write_layer
from cgmviz.io.export.spreadsheet import open_csv
from cgmviz.model import Timeline, earth
from cgmviz.model.timeline import time_texts

_ROWS_AT_ONCE = 50_000


@dataclass(frozen=True, eq=False)
class FlowTable:
    """In row k, `counts[k]` go from `origins[k]` to `destinations[k]` during `steps[step[k]]`.

    Places are positions in `names` and `points`. One that is nowhere on the map has NaN there.
    `courses` has each row's line, if those are not straight.
    """

    names: Sequence[str]
    points: Floats
    crs: str | None
    line: Timeline
    steps: Sequence[tuple[Any, Any]]
    step: Ints
    origins: Ints
    destinations: Ints
    counts: Floats
    courses: Any = None

    def to_dataframe(self) -> pd.DataFrame:
        starts, ends = self._edges
        names = np.array(self.names, dtype=object)
        return pd.DataFrame(
            {
                "start": starts[self.step],
                "end": ends[self.step],
                "origin": names[self.origins],
                "destination": names[self.destinations],
                "count": self.counts,
            }
        )

    def to_geodataframe(self) -> Any:
        import geopandas

        return geopandas.GeoDataFrame(self.to_dataframe(), geometry=self._lines(), crs=self.crs)

    def write_csv(self, path: Path) -> None:
        """With the names of columns that kepler.gl draws as arcs."""
        import pyarrow as pa
        from pyarrow.compute import binary_join_element_wise as joined

        axes, fields = place_fields(self.names, self.points, self.crs)
        ends = [f"{end},{end}_{axes[0]},{end}_{axes[1]}" for end in ("origin", "destination")]
        during = pa.array(map(",".join, zip(*map(time_texts, self._edges), strict=True)))
        places = pa.array(fields)
        origins, destinations = self.origins % len(fields), self.destinations % len(fields)
        with open_csv(path, self.names) as file:
            file.write(",".join(["start", "end", *ends, "count"]) + "\n")
            for first in range(0, len(self.counts), _ROWS_AT_ONCE):
                progress.report(first / len(self.counts))
                rows = slice(first, first + _ROWS_AT_ONCE)
                # Arrow writes a number in full several times as fast as Python does.
                counts = pa.array(self.counts[rows]).cast(pa.string())
                pair = (places.take(cells[rows]) for cells in (origins, destinations))
                lines = joined(during.take(self.step[rows]), *pair, counts, ",")
                file.write("\n".join([*lines.to_numpy(zero_copy_only=False), ""]))

    def write_layer(self, path: Path, name: str, about: str) -> None:
        """With `start_time` and `end_time` for a time slider, as in the layer `over_time`."""
        columns = dict(self.to_dataframe().items())
        for edge, times in zip(("start", "end"), self._edges, strict=True):
            dates = as_dates(times, self.line)[0] - pd.Timedelta(milliseconds=int(edge == "end"))
            dates = dates if dates.tz is None else dates.tz_convert(None)
            columns[f"{edge}_time"] = dates.to_numpy("datetime64[ms]")[self.step]
            if self.line.dated:
                columns[edge] = np.array(time_texts(times), dtype=object)[self.step]
        write_layer(
            path, name, self._lines(), columns, self.crs, {"DESCRIPTION": about}, "LineString"
        )

    @property
    def _edges(self) -> tuple[pd.Index, pd.Index]:
        starts, ends = zip(*self.steps, strict=True)
        return pd.Index(starts), pd.Index(ends)

    def _lines(self) -> Any:
        """A straight line for each row, or None where it has no two places to join."""
        import shapely

        if self.courses is not None:
            return self.courses
        start, end = self.points[self.origins], self.points[self.destinations]
        drawn = np.isfinite(start + end).all(axis=1) & (self.origins != self.destinations)
        start, end = start[drawn], start[drawn] + earth.shifts(start[drawn], end[drawn], self.crs)
        lines = np.full(len(drawn), None, dtype=object)
        lines[drawn] = shapely.linestrings(np.stack([start, end], axis=1))
        return lines
