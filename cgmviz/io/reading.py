"""Opens people's files as snapshots."""

import tempfile
import zipfile
from pathlib import Path
from typing import Any

import pandas as pd

from cgmviz.model import Lattice, Snapshots, Space


def read(*paths: Any, **options: Any) -> Snapshots:
    """A wide table with its geometry, or a long table of x, y, time and count."""
    with tempfile.TemporaryDirectory() as folder:
        files = [Path(path) for path in paths]
        for path in [path for path in files if path.suffix == ".zip"]:
            zipfile.ZipFile(path).extractall(folder)
        files += sorted(Path(folder).rglob("*"))
        wanted = options.get("table") or ""
        table = pd.read_csv(next(f for f in files if f.suffix == ".csv" and wanted in f.name))
        outlines = [path for path in files if path.suffix == ".geojson"]
        if not outlines:
            wide = table.pivot(index=["y", "x"], columns="time", values="count").fillna(0)
            y, x = wide.index.to_frame().to_numpy(float).T
            lattice = Lattice.fit(x, y)
            assert lattice is not None
            space = Space.from_lattice(lattice, options.get("crs"))
            return Snapshots(wide.T, wide.columns, space)
        import pyogrio

        cells = pyogrio.read_dataframe(outlines[0]).set_index(table.columns[0])
    table = table.set_index(table.columns[0])
    shapes = cells.geometry.loc[table.index].make_valid(method="structure")
    space = Space.from_polygons(shapes, cells.crs, list(table.index))
    if table.columns[0] == "H0":
        return Snapshots(table.T, range(table.shape[1]), space, time_unit="hour")
    return Snapshots(table.T, table.columns, space)
