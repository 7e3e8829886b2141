"""Small example files, one for each common form, all of the same simulated crowd."""

import io
import json
import zipfile
from dataclasses import dataclass
from functools import cache

import numpy as np
import pandas as pd

from cgmviz.io.read.sources.files import NamedBytes

_ROWS, _COLS = 8, 12
_WEST, _SOUTH, _WIDTH, _HEIGHT = 2.29, 48.83, 0.012, 0.008
_TIMES = [f"2024-05-06 {hour:02d}:00" for hour in range(6, 11)]


@dataclass(frozen=True)
class Template:
    """`about` says when to use this form."""

    title: str
    about: str
    files: tuple[NamedBytes, ...]

    @property
    def excerpt(self) -> str:
        """The first lines of the table."""
        return "\n".join(self.files[0].content.decode().splitlines()[:4])

    def download(self) -> NamedBytes:
        """The one file, or a zip of several."""
        if len(self.files) == 1:
            return self.files[0]
        packed = io.BytesIO()
        with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
            for file in self.files:
                archive.writestr(zipfile.ZipInfo(file.name), file.content)
        return NamedBytes(self.files[0].name.replace(".csv", ".zip"), packed.getvalue())


@cache
def templates() -> tuple[Template, ...]:
    long = _crowd()
    wide = long.assign(time=long["time"].str[-5:]).pivot_table("count", ["lon", "lat"], "time")
    return (
        Template(
            "A row per cell and time",
            "The place may also be x and y, a mesh code, a Eurostat grid id or an H3 cell.",
            (_csv("long", long[["time", "lon", "lat", "count"]]),),
        ),
        Template(
            "A column per time",
            "Or one file per time, with the date or the year in its name.",
            (_csv("wide", wide.astype(int).reset_index()),),
        ),
        Template(
            "Ids and their outlines",
            "Add the outlines as GeoJSON, GeoPackage or Shapefile. Any shapes will do.",
            (_csv("areas", long[["area_id", "time", "count"]]), _outlines(long)),
        ),
        Template(
            "Positions of individuals",
            "They are gathered in cells and time steps of a size that you choose.",
            (_csv("positions", _positions(long)),),
        ),
    )


def _crowd() -> pd.DataFrame:
    """A crowd that crosses the grid from the south-west to the north-east."""
    step, row, col = np.indices((len(_TIMES), _ROWS, _COLS)).reshape(3, -1)
    apart = np.hypot(col - 1.5 - 2 * step, row - 1.5 - step)
    return pd.DataFrame(
        {
            "area_id": [f"{chr(65 + r)}{c + 1:02d}" for r, c in zip(row, col, strict=True)],
            "time": np.array(_TIMES)[step],
            "lon": np.round(_WEST + _WIDTH * col, 3),
            "lat": np.round(_SOUTH + _HEIGHT * row, 3),
            "count": 1 + np.rint(30 * np.exp(-(apart**2) / 2)).astype(int),
        }
    )


def _positions(long: pd.DataFrame) -> pd.DataFrame:
    people = long.loc[long.index.repeat(long["count"])]
    nudge = np.random.default_rng(0).uniform(-0.45, 0.45, (len(people), 2)) * [_WIDTH, _HEIGHT]
    ids = "P" + (people.groupby("time").cumcount() + 1).astype(str)
    lon, lat = (people[["lon", "lat"]].to_numpy() + nudge).round(4).T
    return pd.DataFrame({"id": ids, "time": people["time"], "lon": lon, "lat": lat})


def _outlines(long: pd.DataFrame) -> NamedBytes:
    corners = np.array([(-1, -1), (1, -1), (1, 1), (-1, 1), (-1, -1)]) * [_WIDTH / 2, _HEIGHT / 2]
    cells = long[["area_id", "lon", "lat"]].drop_duplicates().itertuples(index=False)
    features = [
        {
            "type": "Feature",
            "properties": {"area_id": name},
            "geometry": {"type": "Polygon", "coordinates": [(corners + centre).round(4).tolist()]},
        }
        for name, *centre in cells
    ]
    text = json.dumps({"type": "FeatureCollection", "features": features})
    return NamedBytes("simulated-outlines.geojson", text.encode())


def _csv(name: str, table: pd.DataFrame) -> NamedBytes:
    return NamedBytes(
        f"simulated-{name}.csv", table.to_csv(index=False, lineterminator="\n").encode()
    )
