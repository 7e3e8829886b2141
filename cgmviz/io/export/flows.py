"""Who goes from which cell to which, and the traffic over each link."""

import warnings
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise
from typing import Any

import numpy as np

from cgmviz import progress
from cgmviz.errors import InputError
from cgmviz.io.export.destination import FilePath, draft_of, format_of
from cgmviz.io.export.lines import FlowTable
from cgmviz.io.export.record import source_of
from cgmviz.io.export.values import reader_warnings
from cgmviz.io.export.window import parse_time, window_times
from cgmviz.methods.flows import OUTSIDE, OUTSIDE_NAME, Flows, unused
from cgmviz.methods.interpolation import require
from cgmviz.methods.series import Reconstruction
from cgmviz.methods.stretch import Stretch
from cgmviz.model import Snapshots, Timeline

MAX_FLOW_PAIRS = 1_000_000
OTHER_CELLS = "(other cells)"
FLOW_FORMATS = {".csv": "CSV", ".gpkg": "GeoPackage"}
# Like the outside, it is a place that is counted from the end of the cells.
_OTHER = OUTSIDE - 1


def write_flows(
    path: FilePath,
    series: Reconstruction,
    intervals: Sequence[int] | None = None,
    count: int | None = None,
    *,
    times: Sequence[Any] | None = None,
) -> None:
    """Write how many go from each cell to each other one, in each interval.

    Parameters
    ----------
    path : str or path-like
        With .csv, a table that kepler.gl draws as arcs. With .gpkg, a layer of lines.
    series : Reconstruction
    intervals : sequence of int, optional
        Which intervals to write, by position. By default all.
    count : int, optional
        Write only this many of the largest flows of each interval.
    times : sequence, optional
        Write the flows from each of these times to the next instead. See `window_times`.

    Warns
    -----
    UserWarning
        If the pairs do not fit into 1,000,000 rows, shared equally among the intervals. The
        smallest are then added up, in a row from each origin to "(other cells)" and in one from
        "(other cells)" to each destination, so that the sums by either end stay right.
    """
    format_of(path, FLOW_FORMATS)
    write_table(path, _warned(*flow_table(series, intervals, count, times)), "flows", series)


def flow_lines(
    series: Reconstruction,
    intervals: Sequence[int] | None = None,
    count: int | None = None,
    *,
    times: Sequence[Any] | None = None,
) -> Any:
    """What `write_flows` writes, as a GeoDataFrame of lines between the cells' centres."""
    return _warned(*flow_table(series, intervals, count, times)).to_geodataframe()


def write_traffic(
    path: FilePath, series: Reconstruction, start: Any = None, end: Any = None
) -> None:
    """Write the passes over each link from `start` to `end`, as .gpkg with lines or as .csv."""
    require(series, Reconstruction, "series", "cg.reconstruct(data, cg.CTMC())")
    format_of(path, FLOW_FORMATS)
    first, *_, last = window_times(series.data.timeline, start, end)
    write_table(path, traffic_table(series.between(first, last)), "traffic", series)


def write_table(path: FilePath, table: FlowTable, layer: str, series: Reconstruction) -> None:
    with draft_of(path) as draft:
        if draft.suffix == ".csv":
            table.write_csv(draft)
        else:
            about = [f"{source_of(series)}.", *reader_warnings(series.data)]
            table.write_layer(draft, layer, " ".join(about))


def flow_table(
    series: Reconstruction,
    intervals: Sequence[int] | None = None,
    count: int | None = None,
    times: Sequence[Any] | None = None,
) -> tuple[FlowTable, str | None]:
    """The rows of `write_flows`, and its warning if it has one."""
    require(series, Reconstruction, "series", "cg.reconstruct(data, cg.CTMC())")
    steps = _steps(series.data.timeline, intervals, times)
    most, left_out = max(MAX_FLOW_PAIRS // len(steps), 1), 0.0
    cells = np.append(np.arange(series.data.space.size), OUTSIDE)
    parts: list[tuple[Any, ...]] = []
    for index, (start, end) in enumerate(steps):
        with progress.part(index, len(steps)):
            stretch = series.between(start, end)
            flows = stretch.flows(most + 1 if count is None else count)
            if count is not None or len(flows.counts) <= most:
                parts.append((index, *flows))
                continue
            listed = Flows(flows.origins[:most], flows.destinations[:most], flows.counts[:most])
            leaving, arriving = stretch.remainders(listed)
            parts += [
                (index, *listed),
                (index, cells[leaving > 0], _OTHER, leaving[leaving > 0]),
                (index, _OTHER, cells[arriving > 0], arriving[arriving > 0]),
            ]
            left_out += leaving.sum()
    columns = map(np.concatenate, zip(*(np.broadcast_arrays(*part) for part in parts), strict=True))
    table = _between_cells(series.data, steps, *columns)
    if not left_out:
        return table, None
    share = left_out / table.counts[table.origins != _OTHER].sum()
    held = f"{share:.1%}" if share >= 1e-3 else "under 0.1%"
    return table, (
        f"A file lists up to {MAX_FLOW_PAIRS:,} pairs of cells: here the {most:,} largest of each "
        f"step. The rest, {held} of those who move, are added up in rows to and from "
        f"{OTHER_CELLS}, so sums by origin or by destination are right. For every pair, take a "
        "shorter window or coarser cells."
    )


def traffic_table(stretch: Stretch) -> FlowTable:
    links = Flows.in_matrix(stretch.traffic(), stretch.space)
    steps, step = [(stretch.start, stretch.end)], np.zeros_like(links.origins)
    lines = links.to_geodataframe(on_routes=True).geometry.to_numpy()
    return replace(_between_cells(stretch.data, steps, step, *links), courses=lines)


def _steps(
    line: Timeline, intervals: Sequence[int] | None, times: Sequence[Any] | None
) -> list[tuple[Any, Any]]:
    if times is not None and intervals is not None:
        raise InputError("Give either `intervals` or `times`, but not both.")
    steps = list(
        pairwise(line.times if times is None else [parse_time(one, line) for one in times])
    )
    try:
        steps = steps if intervals is None else [steps[index] for index in intervals]
    except (IndexError, TypeError):
        raise InputError(
            f"Intervals go by position, 0 to {len(steps) - 1}, but got {intervals!r}."
        ) from None
    if not steps:
        raise InputError("Flows need at least one interval, or two times, but got none.")
    return steps


def _between_cells(data: Snapshots, steps: list[tuple[Any, Any]], *rows: Any) -> FlowTable:
    space = data.space
    points = np.vstack([space.centres, np.full((2, 2), np.nan)])
    names = (*space.ids, *(unused(name, space.ids) for name in (OTHER_CELLS, OUTSIDE_NAME)))
    return FlowTable(names, points, space.crs, data.timeline, steps, *rows)


def _warned(table: FlowTable, warning: str | None) -> FlowTable:
    if warning:
        warnings.warn(warning, stacklevel=3)
    return table
