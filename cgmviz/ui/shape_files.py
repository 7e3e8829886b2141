"""Uploads that hold routes or barriers, and how to tell them from counts without reading them."""

import io
import re
import zipfile
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import PurePosixPath

from cgmviz.io.read.sources.files import COMPANIONS, NamedBytes
from cgmviz.lazy import cached_property
from cgmviz.model.network.inputs import kinds_of
from cgmviz.model.shapes import Features

_WATER = r"waters?|rivers?|lakes?|seas?|canals?"
_BARRIERS = r"barriers?|walls?|fences?"
_VECTORS = (".geojson", ".json", ".topojson", ".gpkg", ".kml", ".shp", ".fgb", ".zip")
_LOOK = 2**21
# A Shapefile's header has its kind of shape at this byte: these are lines.
_SHAPE_TYPE, _POLYLINES = 32, (b"\x03", b"\x0d", b"\x17")


@dataclass(frozen=True, eq=False)
class ShapeFile:
    """One file, followed by any companions that it needs."""

    parts: tuple[NamedBytes, ...]

    @property
    def name(self) -> str:
        return self.parts[0].name

    @cached_property
    def features(self) -> Features:
        from cgmviz.io.routes import read_features

        return read_features(self.parts)

    @cached_property
    def kinds(self) -> list[str]:
        """The kinds of its lines and areas, the commonest first."""
        return [kind for kind in kinds_of(self.features.parts(1, 2)).value_counts().index if kind]

    @property
    def is_read(self) -> bool:
        return "features" in vars(self)

    @cached_property
    def role(self) -> str | None:
        """What it seems to hold: "routes", "barriers", "water", or None for counts or outlines."""
        path, lines = PurePosixPath(self.name.lower()), _holds_lines(self.parts[0])
        words = " ".join(re.findall(r"[^\W\d_]+", path.stem))
        # Polygons are usually cells, such as those of Salt Lake City, so their whole name decides.
        matches = re.search if lines else re.fullmatch
        for role, pattern in (("barriers", _BARRIERS), ("water", _WATER)):
            if path.suffix in _VECTORS and matches(rf"\b({pattern})\b", words):
                return role
        return "routes" if lines else None


def grouped(files: Iterable[NamedBytes]) -> list[ShapeFile]:
    """Each file alone, but a Shapefile with its companions."""
    paths = [(PurePosixPath(file.name.lower()), file) for file in files]
    groups = {path.stem: [file] for path, file in paths if path.suffix == ".shp"}
    alone = []
    for path, file in paths:
        if path.stem in groups and path.suffix in COMPANIONS:
            groups[path.stem].append(file)
        elif file is not groups.get(path.stem, [None])[0]:
            alone.append([file])
    return [ShapeFile(tuple(parts)) for parts in (*groups.values(), *alone)]


def _holds_lines(file: NamedBytes) -> bool:
    suffix, head = PurePosixPath(file.name.lower()).suffix, file.content[:_LOOK]
    if suffix == ".zip":
        return _zip_holds_lines(file)
    if suffix == ".shp":
        return head[_SHAPE_TYPE : _SHAPE_TYPE + 1] in _POLYLINES
    if suffix == ".gpx":
        # With times, its points are counts.
        return b"<time" not in re.split(rb"<(?:trk|rte|w)pt", head, maxsplit=1)[-1]
    lines, areas = (re.search(word, head, re.IGNORECASE) for word in (b"linestring", b"polygon"))
    return suffix in (".pbf", ".osm") or bool(lines and not areas)


def _zip_holds_lines(file: NamedBytes) -> bool:
    """Whether it is a GTFS feed, or has Shapefiles of lines and none of areas."""
    try:
        with zipfile.ZipFile(io.BytesIO(file.content)) as archive:
            names = [name for name in archive.namelist() if "__MACOSX" not in name]
            shapes = [name for name in names if name.lower().endswith(".shp")]
            kinds = {archive.open(name).read(_SHAPE_TYPE + 1)[-1:] for name in shapes}
    except Exception:  # The reader says what is wrong with it.
        return False
    feed = {"stops.txt", "trips.txt"} <= {PurePosixPath(name).name for name in names}
    return feed or (bool(kinds) and kinds <= set(_POLYLINES))
