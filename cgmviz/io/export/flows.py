"""Flows as an origin-destination table, with the column names that kepler.gl draws as arcs."""

from collections.abc import Sequence

from cgmviz import progress
from cgmviz.io.export.cells import place_fields
from cgmviz.io.export.destination import FilePath, draft_of, format_of
from cgmviz.io.export.spreadsheet import open_csv
from cgmviz.methods.series import Reconstruction
from cgmviz.model.timeline import time_texts

FLOWS_PER_INTERVAL = 1_000


def write_flows(
    path: FilePath,
    series: Reconstruction,
    intervals: Sequence[int] | None = None,
    count: int = FLOWS_PER_INTERVAL,
) -> None:
    """Write the `count` largest flows between different cells in each interval, as CSV.

    Places are longitudes and latitudes, or x and y for data with no CRS.
    """
    format_of(path, {".csv": None})
    space, times = series.data.space, time_texts(series.data.times)
    intervals = range(len(times) - 1) if intervals is None else intervals
    axes, cells = place_fields(space)
    ends = [f"{end},{end}_{axes[0]},{end}_{axes[1]}" for end in ("origin", "destination")]

    with draft_of(path) as draft, open_csv(draft, space.ids) as file:
        file.write(",".join(["start", "end", *ends, "count"]) + "\n")
        for done, interval in enumerate(intervals):
            with progress.part(done, len(intervals)):
                flows = series.interval(interval).flows(count)
            during = f"{times[:-1][interval]},{times[1:][interval]}"
            file.writelines(
                f"{during},{cells[origin]},{cells[destination]},{amount!r}\n"
                for origin, destination, amount in zip(*(a.tolist() for a in flows), strict=True)
            )
