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
    "time_columns": Setting(
        "Columns that are times",
        "In a wide table, the columns that each hold the counts of one time, earliest first. "
        "For a run of them, type the first and last name with two dots between.",
        "several",
    ),
    "time_unit": Setting(
        "What the times are",
        "The file only numbers its times. Say what they count, or type a word of your own.",
        "code",
        {
            unit: f"{unit.capitalize()}s"
            for unit in ("minute", "hour", "day", "week", "month", "year")
        },
    ),
    "time_start": Setting(
        "Date of the first time", "Such as 2019-01-04. The others follow from their unit.", "text"
    ),
    "times": Setting(
        "Time of each file or band",
        "Numbers or dates with commas between them, such as 2015, 2020.",
        "list",
    ),
    "time_step": Setting(
        "Time step", "Gather the times in steps of this length, such as 15min, 7D or 1Y.", "text"
    ),
    "cell": Setting(
        "Cell id",
        "The column of cell codes, or of the outlines' ids. Pick several if an id is split, as "
        "into a state and a county.",
        "several",
    ),
    "join": Setting(
        "Id in the outlines", "The column or columns of the outlines with the same ids.", "several"
    ),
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
    "century": Setting(
        "Two-digit years",
        "The century of the earliest year. The others follow on from it.",
        choices={1800: "From the 1800s", 1900: "From the 1900s", 2000: "From the 2000s"},
    ),
    "skip": Setting("Times to leave out", "Snapshots that are incomplete or wrong.", "several"),
    "timezone": Setting("Time zone", "The zone of the times, such as Europe/Helsinki.", "text"),
    "time_order": Setting(
        "Order of times", "Times that are words, earliest first, with commas between.", "list"
    ),
    "repeats": Setting(
        "Repeated rows",
        "What to do with rows that share a cell and a time.",
        choices={"sum": "Add them up", "mean": "Take their mean", "first": "Keep the first"},
    ),
    "missing": Setting(
        "Missing counts",
        "Blanks and no-data codes. As 0, they make a whole cell seem to leave and come back.",
        choices={"estimate": "Estimate them", "zero": "Read them as 0"},
    ),
    "density": Setting(
        "Values are",
        "A density is multiplied by each cell's true area to give a count.",
        choices={
            "km2": "Per km²",
            "ha": "Per hectare",
            "m2": "Per m²",
            "mi2": "Per square mile",
            "no": "Counts",
        },
    ),
    "level": Setting(
        "Areas within areas",
        "With every level kept, people are counted in each area that they are in.",
        choices={"finest": "Keep the smallest", "coarsest": "Keep the largest", "all": "Keep all"},
    ),
    "unmatched": Setting(
        "Outlines with no counts",
        "People can pass through an empty cell, but not through one that is left out.",
        choices={"keep": "Keep them, empty", "drop": "Leave them out"},
    ),
    "strays": Setting(
        "Stray rows",
        "Rows at 0, 0, and the few that are far from the rest in place or time.",
        choices={"keep": "Keep them", "drop": "Leave them out"},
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
    "header": Setting(
        "First row",
        "With no header, the columns are numbered.",
        choices={True: "Names the columns", False: "Is data"},
    ),
    "nodata": Setting("Marks for no data", "Values such as -99, with commas between.", "list"),
    "decimal": Setting(
        "Decimal mark", "How the files write one and a half.", choices={".": "1.5", ",": "1,5"}
    ),
    "encoding": Setting(
        "Text encoding", "Set it if names look garbled: cp932, cp949 or cp1252, say.", "text"
    ),
    "unit": Setting(
        "What is counted",
        "The word in legends, such as people or birds. It is “counts” if the files do not say.",
        "text",
    ),
}
