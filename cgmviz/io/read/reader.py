"""`read`, the one entry to all of this package."""

from collections.abc import Mapping, Sequence
from typing import Any, Literal

from cgmviz.io.read.options import Options, Reading
from cgmviz.io.read.steps import read_into
from cgmviz.model import Snapshots

Columns = str | Sequence[str]


def read(
    *paths: Any,
    table: str | None = None,
    geometry: str | None = None,
    layout: Literal["table", "matrix"] | None = None,
    header: bool | None = None,
    encoding: str | None = None,
    decimal: Literal[".", ","] | None = None,
    count: str | None = None,
    where: Mapping[str, Any] | None = None,
    repeats: Literal["sum", "mean", "first"] | None = None,
    nodata: Sequence[Any] | float | None = None,
    missing: Literal["zero", "estimate"] = "zero",
    negative: Literal["zero"] | None = None,
    density: Literal["km2", "ha", "m2", "mi2", "no"] | None = None,
    unit: str | None = None,
    time: Columns | None = None,
    time_columns: Columns | None = None,
    times: Sequence[Any] | None = None,
    time_order: Sequence[str] | None = None,
    time_unit: str | None = None,
    time_start: Any = None,
    skip: Sequence[Any] | None = None,
    day_first: bool | None = None,
    century: int | None = None,
    timezone: str | None = None,
    cell: Columns | None = None,
    join: Columns | None = None,
    x: str | None = None,
    y: str | None = None,
    crs: Any = None,
    swap_xy: bool | None = None,
    level: Literal["finest", "coarsest", "all"] | None = None,
    unplaced: Literal["drop"] | None = None,
    unmatched: Literal["keep", "drop"] | None = None,
    strays: Literal["keep", "drop"] | None = None,
    align: Literal["first"] | None = None,
    track: str | None = None,
    cell_size: float | None = None,
    time_step: str | None = None,
    **options: Any,
) -> Snapshots:
    r"""Read counts per cell and time from tables, rasters, maps or GPS tracks.

    Places, times and counts are detected. Where the data can be read in several ways and none
    is clearly right, the error names the options that settle it, and what each would give.
    An option that is None is detected.

    Parameters
    ----------
    *paths : path, open file, DataFrame, GeoDataFrame, xarray object, or a list of them
        Files, folders or archives. Give a table together with the map that has its ids.
    table, geometry : str, optional
        The file, sheet or layer that holds the counts, and that which holds the outlines.
    layout : {"table", "matrix"}, optional
        What a file of numbers with no header is.
    header : bool, optional
        Whether the first row names the columns. If not, they are "1", "2" and so on.
    encoding : str, optional
        The text encoding, such as "cp932".
    decimal : {".", ","}, optional
        The decimal mark.
    count : str, optional
        The column or variable of counts, "pop_*" for a column per time, or "rows" to count rows.
    where : dict, optional
        The rows to keep, as in ``{"sex": "all"}``.
    repeats : {"sum", "mean", "first"}, optional
        How to merge rows that share a cell and a time.
    nodata : sequence, optional
        Marks or values that mean no data.
    missing : {"zero", "estimate"}
        What stands in for blanks, NaN and no-data codes. Either way the result's `missing`
        marks them.
    negative : {"zero"}, optional
        Read negative counts as 0.
    density : {"km2", "ha", "m2", "mi2", "no"}, optional
        The area that the values are per, or "no" if they are counts already.
    unit : str, optional
        What is counted. It is "people" by default, or "records" or "individuals" for sightings.
    time : str or sequence of str, optional
        The column of times, or several that add up to one, such as a date and an hour.
    time_columns : str or sequence of str, optional
        The columns of a wide table that each hold one time. "a..b" stands for a run of columns.
    times : sequence, optional
        A number or date for each file, band, entry of a list, or one of `time_columns`.
    time_order : sequence of str, optional
        The order of times that are words.
    time_unit : str, optional
        What numbered times count, such as "week".
    time_start : str or date, optional
        The date of the first numbered time. With `time_unit`, it makes dates of them all.
    skip : sequence, optional
        Times to leave out.
    day_first : bool, optional
        Whether 01/02/2024 is in February.
    century : int, optional
        That of the earliest year that has two digits, such as 1900.
    timezone : str, optional
        The zone of the times, such as "Europe/Helsinki".
    cell, join : str or sequence of str, optional
        The column of ids or cell codes in the table, and of ids in the map. Either may be
        several columns that make up an id together.
    x, y : str, optional
        The columns of coordinates.
    crs : str, int or pyproj.CRS, optional
        The coordinate reference system, such as "EPSG:3067".
    swap_xy : bool, optional
        Whether the coordinates are the wrong way round.
    level : {"finest", "coarsest", "all"}, optional
        Which to keep of areas that lie in each other. The default is the finest.
    unplaced : {"drop"}, optional
        Leave out rows with no place or time, even if they hold over 2% of the counts.
    unmatched : {"keep", "drop"}, optional
        Whether the map's places that the table lacks become empty cells. By default they do not.
    strays : {"keep", "drop"}, optional
        What to do with rows at (0, 0), or far from the rest in place or time.
    align : {"first"}, optional
        Move rasters on different grids to the first one's, keeping their totals.
    track : str, optional
        For sightings, the column that says who was seen. Each counts once in a time step.
    cell_size : float, optional
        The width of the squares that points are gathered in: metres, or plain units with no CRS.
    time_step : str, optional
        The step that times are gathered in, such as "15min", "7D", "3M" or "1Y".
    **options
        Any other keyword is refused, with a list of those above.

    Returns
    -------
    Snapshots
        Its `notes` list all that was assumed or repaired. Those that start with "Warning:" come
        first, and say why the result may be wrong and which option would change it.

    Raises
    ------
    InputError
        If the data cannot be read, or can be read in several ways.

    Examples
    --------
    >>> import io, pandas as pd
    >>> data = read(io.StringIO("x;y;H7;H9\n0;0;1,5;4\n1;0;3;0,5\n"))
    >>> data.timeline.labels, data.counts.tolist()
    (('07:00', '09:00'), [[1.5, 3.0], [4.0, 0.5]])
    >>> frame = pd.DataFrame({"x": [0, 1], "y": 0, 2020: [5, 3], 2021: [None, 3], 2022: [7, 3]})
    >>> read(frame).missing[1].tolist()
    [True, False]
    """
    given = {name: value for name, value in locals().items() if name not in ("paths", "options")}
    sources = [
        one for path in paths for one in (path if isinstance(path, list | tuple) else [path])
    ]
    return read_into(Reading(Options.of(given | options)), sources)
