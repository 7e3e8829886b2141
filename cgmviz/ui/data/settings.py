"""Each option of `read` as the Data page names and explains it."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Literal


@dataclass(frozen=True)
class Setting:
    """A `kind` "one" or "several" picks from what the reader offers, or else from `choices`.

    "code" also takes what is typed, and "list" is text with commas between its values.
    """

    label: str
    help: str
    kind: Literal["one", "several", "code", "text", "list", "number"] = "one"
    choices: Mapping[Any, str] = field(default_factory=dict)


SETTINGS = {
    "table": Setting("Table", "The file, sheet or layer that holds the counts."),
    "geometry": Setting("Outlines", "The file or layer that holds the outlines of the cells."),
    "count": Setting(
        "Counts", "The column of counts. A name with a star stands for one column per time."
    ),
    "track": Setting("Who was seen", "The column of ids. Each id counts once per time step."),
    "time": Setting(
        "Time", "The column with the time, or several, such as a date and an hour.", "several"
    ),
    "times": Setting(
        "Time of each file or band",
        "Numbers or dates with commas between them, such as 2015, 2020.",
        "list",
    ),
    "time_step": Setting(
        "Time step", "Gather the times in steps of this length, such as 15min, 1h or 7D.", "text"
    ),
    "cell": Setting("Cell id", "The column of mesh codes, grid ids, H3 cells or ids of outlines."),
    "join": Setting("Id in the outlines", "The column of the outlines that has the same ids."),
    "x": Setting("Longitude or x", "The column of longitudes, eastings or grid columns."),
    "y": Setting("Latitude or y", "The column of latitudes, northings or grid rows."),
    "cell_size": Setting(
        "Cell size", "Gather points in squares this wide: metres, or plain units.", "number"
    ),
    "crs": Setting(
        "Coordinate system",
        "The CRS, which places the coordinates on the Earth. Pick one, or type any code, such as "
        "EPSG:3067. The data's publisher states it.",
        "code",
        {
            "EPSG:4326": "EPSG:4326 · degrees",
            "EPSG:3035": "EPSG:3035 · European grid",
            "EPSG:3857": "EPSG:3857 · web maps",
        },
    ),
    "swap_xy": Setting(
        "Order of coordinates",
        "Exchange the two if the map is mirrored or lies in the wrong part of the world.",
        choices={False: "As in the file", True: "Exchanged"},
    ),
    "day_first": Setting(
        "Order in dates",
        "How to read a date such as 01/02/2024.",
        choices={True: "Day first", False: "Month first"},
    ),
    "timezone": Setting("Time zone", "The zone of the times, such as Europe/Helsinki.", "text"),
    "time_order": Setting(
        "Order of times", "Times that are words, earliest first, with commas between.", "list"
    ),
    "repeats": Setting(
        "Repeated rows",
        "What to do with rows that share a cell and a time.",
        choices={"sum": "Add them up", "mean": "Take their mean", "first": "Keep the first"},
    ),
    "negative": Setting(
        "Negative counts", "They often stand for no data.", choices={"zero": "Read them as 0"}
    ),
    "unplaced": Setting(
        "Rows with no place or time",
        "The notes say how much is left out.",
        choices={"drop": "Leave them out"},
    ),
    "align": Setting(
        "Rasters on different grids",
        "Counts are shared out by area, and every total is kept.",
        choices={"first": "Use the first grid"},
    ),
    "layout": Setting(
        "Layout",
        "A matrix has a count for each row and column of a grid.",
        choices={"table": "A table", "matrix": "A matrix"},
    ),
    "nodata": Setting(
        "Marks for no data", "Values such as -99, with commas between. They count as 0.", "list"
    ),
    "decimal": Setting(
        "Decimal mark", "How the files write one and a half.", choices={".": "1.5", ",": "1,5"}
    ),
    "encoding": Setting(
        "Text encoding", "Set it if names look garbled: cp932, cp949 or cp1252, say.", "text"
    ),
    "unit": Setting("What is counted", "The word in legends, such as people or birds.", "text"),
}
