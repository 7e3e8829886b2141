"""GPS tracks: GPX, and the PLT files of GeoLife and OziExplorer. Their times are in UTC."""

import io
import re
from collections.abc import Sequence
from xml.etree import ElementTree

import pandas as pd

from cgmviz.errors import InputError
from cgmviz.io.read import limits
from cgmviz.io.read.content import Content, Table
from cgmviz.io.read.sources.files import File
from cgmviz.model.earth import LON_LAT
from cgmviz.text import counted

_TRACK = "track"
_PLT_PREAMBLE = 6


def is_gpx(start: str) -> bool:
    return bool(re.match(r"(?:<[?!][^<]*)*<(?:\w+:)?gpx[\s>]", start))


def is_plt(start: str) -> bool:
    return start.lower().startswith(("geolife trajectory", "oziexplorer track point file"))


def load_gpx(text: str, file: File) -> list[Table]:
    """Each track is one individual. With no tracks, each waypoint is a record of its own."""
    if "<!DOCTYPE" in text:
        raise InputError(
            f"{file.name!r} must hold its own data, but has a DOCTYPE, which may draw on other "
            "files. Delete that line, or export the tracks again."
        )
    limits.check_table(file.name, text.count("lat="), 4)
    points: dict[str, list[tuple[str | None, ...]]] = {"trkpt": [], "wpt": []}
    track = 1
    for _, element in ElementTree.iterparse(io.StringIO(text)):
        tag = element.tag.rpartition("}")[2]
        if tag in points:
            place = element.get("lon"), element.get("lat")
            points[tag].append((f"{file.name} {track}", element.findtext("{*}time"), *place))
            element.clear()
        track += tag == "trk"
    frame = pd.DataFrame(points["trkpt"] or points["wpt"], columns=[_TRACK, "time", "lon", "lat"])
    times = pd.to_datetime(frame["time"].str.strip(), format="ISO8601", utc=True, errors="coerce")
    if times.isna().all():
        raise InputError(
            f"{file.name!r} has no points with a time, as in a planned route. Export a recorded "
            "track instead."
        )
    table = _table(file.name, frame.assign(time=times))
    if not points["trkpt"]:
        return [Table(file.name, table.frame.drop(columns=_TRACK), LON_LAT)]
    if points["wpt"]:
        table.notes.append("Read the tracks, and not the waypoints.")
    return [table]


def load_plt(text: str, file: File) -> list[Table]:
    """A line has latitude, longitude, a flag, feet and days. Each folder is one individual."""
    limits.check_table(file.name, text.count("\n"), 4)
    names = ["lat", "lon", "flag", "feet", "days"]
    frame = pd.read_csv(
        io.StringIO(text), skiprows=_PLT_PREAMBLE, header=None, names=names, usecols=range(5)
    )
    times = pd.to_datetime(frame["days"].astype(float), unit="D", origin="1899-12-30", utc=True)
    owner = "/".join(folder for folder in file.folders if folder.lower() != "trajectory")
    frame = frame.assign(time=times.dt.round("s"), track=owner or file.name)
    table = _table(file.name, frame[[_TRACK, "time", "lon", "lat"]])
    table.notes.append(f"Took each {'folder of PLT files' if owner else 'file'} as one individual.")
    return [table]


def _table(name: str, frame: pd.DataFrame) -> Table:
    frame = frame.astype({_TRACK: "str", "lon": float, "lat": float})
    return Table(name, frame.set_axis(range(1, len(frame) + 1)), LON_LAT, track=_TRACK)


def together(items: Sequence[Content]) -> list[Content]:
    """The same items, with the tracks of all files in one table."""
    tracks = [item for item in items if isinstance(item, Table) and item.track]
    if len(tracks) < 2:
        return list(items)
    name = f"{counted(len(tracks), 'file')} of tracks"
    limits.check_table(name, sum(len(table.frame) for table in tracks), 4)
    merged = _table(name, pd.concat([table.frame for table in tracks]))
    merged.notes = list(dict.fromkeys(note for table in tracks for note in table.notes))
    return [merged, *(item for item in items if not (isinstance(item, Table) and item.track))]
