"""Who comes into each zone and who leaves it, in a window of time and in each of its steps."""

import math
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd

from cgmviz import progress
from cgmviz.errors import InputError
from cgmviz.io.export.lines import FlowTable
from cgmviz.io.export.values import reader_warnings
from cgmviz.io.export.window import window_times
from cgmviz.lazy import cached_property
from cgmviz.methods import zoning
from cgmviz.methods.interpolation import require
from cgmviz.methods.series import Reconstruction
from cgmviz.methods.stretch import Stretch
from cgmviz.model.zones import as_zones
from cgmviz.text import listed

MAX_ZONE_PAIRS = 10_000_000
# Zones of this many people, on average, are shown with no decimals.
WHOLE_FROM = 100
CAVEAT = (
    "Only the change in each zone is observed. Who comes, who goes and from where are a model's "
    "estimates, and the true movement is usually higher."
)
SUMMARY_COLUMNS = {
    "present_at_start": "How many are in the zone at the start.",
    "present_at_end": "How many are in the zone at the end.",
    "in": "How many of those present at the end were elsewhere at the start.",
    "out": "How many of those present at the start are elsewhere at the end.",
    "net": "In, less out.",
    "observed_change": "The change in the data's own counts. Blank between snapshots.",
    "remainder": "The change in those present, less the net. It comes from a changing total.",
    "least_in": "The fewest who can have come in, given the counts.",
    "least_out": "The fewest who can have gone out, given the counts.",
}


class ZoneReport:
    """The flows between zones in a window of time. Each table is worked out when first asked for.

    Parameters
    ----------
    series : Reconstruction
        By a method that has flows.
    zones : GeoDataFrame, path or Series
        As for `zone_flows`. With None, each cell is a zone.
    start, end, step : optional
        As for `window_times`. With no `step`, the whole window is one.

    Examples
    --------
    >>> import cgmviz as cg
    >>> data = cg.Snapshots([[80, 20], [30, 70]], [7, 8], cg.Space.grid(1, 2), time_unit="hour")
    >>> zones = pd.Series({"r0c0": "West", "r0c1": "East"})
    >>> report = ZoneReport(cg.reconstruct(data, cg.CTMC()), zones, step="15min")
    >>> round(report.summary.loc["East", "net"]), len(report.summary_by_step)
    (50, 8)
    """

    def __init__(
        self,
        series: Reconstruction,
        zones: Any,
        start: Any = None,
        end: Any = None,
        step: Any = None,
    ) -> None:
        require(series, Reconstruction, "series", "cg.reconstruct(data, cg.CTMC())")
        space = series.data.space
        zones = pd.Series(space.ids, space.ids) if zones is None else zones
        self.series, self.zones = series, as_zones(zones, space)
        times = window_times(series.data.timeline, start, end, step)
        self.start, self.end = times[0], times[-1]
        self.steps = [(self.start, self.end)] if step is None else list(pairwise(times))
        check_report(len(self.zones.names), len(self.steps))

    @cached_property
    def stretch(self) -> Stretch:
        """The series over the whole window."""
        return self.series.between(self.start, self.end)

    @cached_property
    def matrix(self) -> pd.DataFrame:
        """Origins × destinations over the whole window, with those who stay on the diagonal."""
        return self.stretch.zone_flows(self.zones)

    @cached_property
    def summary(self) -> pd.DataFrame:
        """A row for each zone over the whole window. `SUMMARY_COLUMNS` explains the columns."""
        return self._summary(self.stretch, self.matrix)

    @cached_property
    def summary_by_step(self) -> pd.DataFrame:
        """The same for each step, with the columns `start`, `end` and `zone` in front."""
        tables = {step: one for step, (_, one) in zip(self.steps, self._by_step, strict=True)}
        return pd.concat(tables, names=["start", "end", "zone"]).reset_index()

    @property
    def matrices(self) -> list[pd.DataFrame]:
        """The `matrix` of each step."""
        return [matrix for matrix, _ in self._by_step]

    @property
    def flows_by_step(self) -> pd.DataFrame:
        """`start`, `end`, `origin`, `destination` and `count`, those who stay included."""
        return self.flow_table().to_dataframe()

    @property
    def notes(self) -> list[str]:
        """What to beware of, and what was assumed."""
        series = self.series
        said = (
            *reader_warnings(series.data),
            *self._on_missing(),
            *self.zones.notes,
            *self.stretch.notes,
            *series.notes,
        )
        return list(dict.fromkeys([CAVEAT, *said]))

    def flow_table(self, by_step: bool = True, staying: bool = True) -> FlowTable:
        """The flows as rows, with or without those who are `staying` in their zone."""
        import shapely

        tables = np.array(self.matrices if by_step else [self.matrix])
        names = list(map(str, self.matrix.index))
        step, origins, destinations = rows = np.nonzero(
            (tables > 0) & (staying | ~np.eye(len(names), dtype=bool))
        )
        points = np.full((len(names), 2), np.nan)
        inside = shapely.point_on_surface(self.zones.outlines)
        points[: len(self.zones)] = shapely.get_coordinates(inside)
        data, steps = self.series.data, self.steps if by_step else [(self.start, self.end)]
        about = names, points, data.space.crs, data.timeline, steps
        return FlowTable(*about, step, origins, destinations, tables[rows])

    @cached_property
    def _by_step(self) -> list[tuple[pd.DataFrame, pd.DataFrame]]:
        if len(self.steps) == 1:
            return [(self.matrix, self.summary)]
        tables = []
        for done, step in enumerate(self.steps):
            with progress.part(done, len(self.steps)):
                stretch = self.series.between(*step)
                matrix = stretch.zone_flows(self.zones)
                tables.append((matrix, self._summary(stretch, matrix)))
        return tables

    def _on_missing(self) -> list[str]:
        data, zone_of = self.series.data, self.zones.zone_of
        first, last = (sum(data.timeline.locate(time)) for time in (self.start, self.end))
        missing = data.missing[math.floor(first) : math.ceil(last) + 1].any(axis=0)
        names = [str(self.zones.names[k]) for k in np.unique(zone_of[missing & (zone_of >= 0)])]
        said = (
            f"Some counts are missing in {listed(names)}, so not all the change is observed there."
        )
        return [said] if names else []

    def _summary(self, stretch: Stretch, matrix: pd.DataFrame) -> pd.DataFrame:
        data = self.series.data
        table = zoning.totals(matrix, stretch.growth, data.space)
        table = table.rename(columns={"start": "present_at_start", "end": "present_at_end"})
        ends = [data.timeline.locate(time) for time in (stretch.start, stretch.end)]
        observed: Any = np.nan
        if all(t in (0, 1) for _, t in ends):
            first, last = (data.counts[interval + int(t)] for interval, t in ends)
            observed = np.bincount(self.zones.zone_of % len(table), last - first, len(table))
        return table.assign(observed_change=observed)[list(SUMMARY_COLUMNS)].rename(index=str)


def check_report(zones: int, steps: int) -> None:
    """Refuse tables that would be too large, before any time goes into solving."""
    if zones**2 * steps > MAX_ZONE_PAIRS:
        raise InputError(
            f"Zone tables are limited to {MAX_ZONE_PAIRS:,} values, but {zones:,} zones, squared, "
            f"times {steps:,} steps make {zones**2 * steps:,}. Take fewer zones, or a longer step."
        )
