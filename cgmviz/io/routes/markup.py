"""Shapes drawn in KML or GPX, as Google's maps and route planners save them."""

import re
from collections.abc import Iterator
from typing import Any
from xml.etree import ElementTree

import pandas as pd

from cgmviz.errors import InputError
from cgmviz.io.read.content import SHAPE, Table
from cgmviz.io.read.sources.files import File
from cgmviz.model.earth import LON_LAT


def is_drawing(file: File) -> bool:
    return bool(re.search(rb"<(kml|gpx)[\s>]", file.head(2048)))


def load(file: File) -> Table:
    content = file.path.read_bytes()
    if b"<!DOCTYPE" in content:
        raise InputError(f"{file.name!r} has a DOCTYPE, which may draw on other files. Delete it.")
    root = ElementTree.fromstring(content)
    rows = [
        (item.findtext("{*}name", "").strip(), shape)
        for tag, shapes in (("Placemark", _kml), ("trk", _gpx), ("rte", _gpx))
        for item in root.iterfind(f".//{{*}}{tag}")
        for shape in shapes(item)
    ]
    return Table(file.name, pd.DataFrame(rows, columns=["name", SHAPE]), LON_LAT)


def _kml(placemark: ElementTree.Element) -> Iterator[Any]:
    import shapely

    forms = {
        "Point": lambda parts: shapely.Point(parts[0]),
        "LineString": lambda parts: shapely.LineString(parts[0]),
        "Polygon": lambda parts: shapely.Polygon(parts[0], parts[1:]),
    }
    for tag, form in forms.items():
        for element in placemark.iterfind(f".//{{*}}{tag}"):
            texts = [one.text or "" for one in element.iterfind(".//{*}coordinates")]
            points = [re.sub(r"\s*,\s*", ",", text).split() for text in texts]
            yield form([[tuple(map(float, xyz.split(",")[:2])) for xyz in one] for one in points])


def _gpx(track: ElementTree.Element) -> Iterator[Any]:
    import shapely

    for stretch in track.findall("{*}trkseg") or [track]:
        points = [
            (float(one.attrib["lon"]), float(one.attrib["lat"]))
            for one in stretch
            if "lon" in one.attrib
        ]
        if len(points) > 1:
            yield shapely.LineString(points)
