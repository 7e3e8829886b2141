"""Frames as a CSV table with a row for each time and cell.

A comment line would stop most programs, so the CRS, the unit and the record are in columns, on
the first row alone. Polygons likewise have their outlines on the first frame's rows alone, and
the record's terrain, which can be long, runs down them in pieces.
"""

import json
import math
from dataclasses import replace
from itertools import zip_longest
from pathlib import Path

import numpy as np
import pandas as pd

from cgmviz import progress
from cgmviz.arrays import Floats
from cgmviz.io.export.cells import lon_lat, outline_texts, outlines_from
from cgmviz.io.export.record import KEY, Edited, Record
from cgmviz.io.export.spreadsheet import field, open_csv
from cgmviz.io.export.values import Tables
from cgmviz.io.read.limits import check_size, check_table
from cgmviz.model import Snapshots
from cgmviz.model.timeline import time_texts
from cgmviz.text import restore_cell

# Excel breaks a row at a field of 32,768 characters, and Python's csv refuses four times that.
_LONGEST_FIELD = 30_000


def write(path: Path, frames: Snapshots, tables: Tables, record: Record) -> None:
    space = frames.space
    header, places = ["time", "cell", "x", "y"], space.centres
    if space.crs is not None:
        header += ["longitude", "latitude"]
        places = np.hstack([places, lon_lat(places, space.crs)])
    cells = [
        ",".join([field(name), *map(repr, place)])
        for name, place in zip(space.ids, places.tolist(), strict=True)
    ]
    header += tables
    extras = {"crs": [space.crs or ""], "unit": [frames.unit]}
    if record.terrain:
        extras["terrain"] = _pieces(json.dumps(record.terrain), space.size)
    extras[KEY] = [str(replace(record, terrain=None))]
    if space.lattice is None:
        extras = {"geometry": outline_texts(space)} | extras
    blank = "," * len(extras)
    ends = [
        "," + ",".join(map(field, texts)) for texts in zip_longest(*extras.values(), fillvalue="")
    ]
    ends += [blank] * (space.size - len(ends))

    with open_csv(path, (*space.ids, frames.unit)) as file:
        file.write(",".join([*header, *extras]) + "\n")
        for index, time in enumerate(time_texts(frames.times)):
            progress.report(index / len(frames.times))
            texts = (map(repr, table[index].tolist()) for table in tables.values())
            rows = zip(cells, map(",".join, zip(*texts, strict=True)), ends, strict=True)
            file.writelines(f"{time},{cell},{values}{end}\n" for cell, values, end in rows)
            ends = [blank] * space.size


def _pieces(text: str, most: int) -> list[str]:
    """Numbered, so that they survive a sort of the rows."""
    size = max(_LONGEST_FIELD, math.ceil(len(text) / most))
    return [f"{k:06}:{text[k * size :][:size]}" for k in range(math.ceil(len(text) / size))]


def read(path: Path) -> Snapshots | None:
    with path.open("rb") as file:
        header = file.readline(200).decode("utf-8-sig", "replace").rstrip().split(",")
    if header[:2] != ["time", "cell"] or header[-1] != KEY:
        return None
    with path.open("rb") as file:
        check_table(path.name, sum(1 for _ in file), len(header))
    table = pd.read_csv(path, dtype=str, na_filter=False)
    (text,) = set(table[KEY].unique()) - {""}
    record = Record.parse(text)
    if "terrain" in table:
        pieces = sorted(piece.partition(":") for piece in table["terrain"].unique())
        record = replace(record, terrain=json.loads("".join(piece for _, _, piece in pieces)))
    (frame, times), (cell, names) = table["time"].factorize(), table["cell"].factorize()
    if len(table) != len(times) * len(names) or table.duplicated(["time", "cell"]).any():
        raise Edited("rows are missing or repeated")
    check_size(len(names), len(times))

    def column(name: str) -> Floats:
        values = np.empty((len(times), len(names)))
        values[frame, cell] = table[name].to_numpy(dtype=float)
        return values

    ids = [restore_cell(name) for name in names]
    if record.grid is None:
        outlines = table[table["geometry"] != ""].set_index("cell").loc[names, "geometry"]
        space = record.space(ids, outlines=outlines_from(outlines))
    else:
        centres = table.drop_duplicates(["cell", "x", "y"])[["x", "y"]].to_numpy(dtype=float)
        space = record.space(ids, centres=centres)
    return record.snapshots(
        column("count"), times, space, column("missing") if record.filling else None
    )
