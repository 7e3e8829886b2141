"""Flows as an origin-destination table, with the column names that kepler.gl draws as arcs."""

from collections.abc import Sequence

import numpy as np

from cgmviz import progress
from cgmviz.io.export.cells import lon_lat
from cgmviz.io.export.destination import FilePath, draft_of, format_of
from cgmviz.io.export.record import time_texts
from cgmviz.io.export.spreadsheet import field, open_csv
from cgmviz.methods.series import Reconstruction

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
    if space.crs is None:
        axes, places = ("x", "y"), space.centres
    else:
        axes, places = ("lat", "lng"), np.fliplr(lon_lat(space.centres, space.crs))
    cells = [
        f"{field(name)},{first!r},{second!r}"
        for name, (first, second) in zip(space.ids, places.tolist(), strict=True)
    ]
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
