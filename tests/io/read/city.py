"""A made-up city of four cells at two times, and ways to write it down."""

import io
import json
import zipfile

import numpy as np
import openpyxl
import pytest
import rasterio
import shapely
from numpy.testing import assert_allclose

from cgmviz.io.read.questions import Ambiguous

# Each cell's counts are its own, so a count in the wrong place cannot go unnoticed.
COUNTS = np.array([[10, 20, 30, 40], [15, 25, 35, 45]])
GRIDS = COUNTS.reshape(2, 2, 2)
DEGREES = np.array([[24.91, 60.13], [24.93, 60.13], [24.91, 60.12], [24.93, 60.12]])
METRES = np.array([[385125, 6672375], [385375, 6672375], [385125, 6672125], [385375, 6672125]])
SQUARES = [shapely.box(x - 0.01, y - 0.005, x + 0.01, y + 0.005) for x, y in DEGREES]
NAMES = ["Aa", "Bb", "Cc", "Dd"]
HOURS = ("2024-03-01 08:00", "2024-03-01 09:00")


def _fields(cell):
    (lon, lat), (x, y), (row, col) = DEGREES[cell], METRES[cell], divmod(cell, 2)
    places = {"lon": lon, "lat": lat, "x": x, "y": y, "row": row, "col": col}
    return places | {"id": cell + 1, "name": NAMES[cell]}


def long(header="time,lon,lat,count", row="{t},{lon},{lat},{n}", times=HOURS, counts=COUNTS):
    """A table with a row for each cell and time."""
    rows = [
        row.format(t=time, n=count, **_fields(cell))
        for time, snapshot in zip(times, counts, strict=True)
        for cell, count in enumerate(snapshot)
    ]
    return "\n".join([header, *rows, ""])


def wide(header="lon,lat,2020,2021", row="{lon},{lat},{a},{b}", counts=COUNTS):
    """A table with a row for each cell."""
    pairs = enumerate(zip(*counts, strict=True))
    return "\n".join([header, *(row.format(a=a, b=b, **_fields(i)) for i, (a, b) in pairs), ""])


def per_time(*names, header="lon,lat,count"):
    """Two files, of one time each."""
    rows = ("{lon},{lat},{a}", "{lon},{lat},{b}")
    return {name: wide(header, row) for name, row in zip(names, rows, strict=True)}


def with_first(count):
    """The counts, with another in place of the very first."""
    return [[count, *COUNTS[0, 1:]], COUNTS[1]]


def geojson(shapes=SQUARES, crs=None, **columns):
    features = [
        {
            "type": "Feature",
            "properties": {name: values[row] for name, values in columns.items()},
            "geometry": None if shape is None else shapely.geometry.mapping(shape),
        }
        for row, shape in enumerate(shapes)
    ]
    return json.dumps({"type": "FeatureCollection", "crs": crs, "features": features})


def geotiff(values, left=385000, size=250, labels=(), **profile):
    values = np.array(values, dtype="float32", ndmin=3)
    shape = dict(zip(("count", "height", "width"), values.shape, strict=True))
    grid = {"crs": "EPSG:3067", "transform": rasterio.Affine(size, 0, left, 0, -size, 6672500)}
    with rasterio.MemoryFile() as memory:
        with memory.open(driver="GTiff", dtype="float32", **shape, **grid | profile) as raster:
            raster.write(values)
            for band, label in enumerate(labels, 1):
                raster.set_band_description(band, label)
        return memory.read()


def saved(write, *values, **named):
    """The bytes that a function writes to a stream."""
    stream = io.BytesIO()
    write(stream, *values, **named)
    return stream.getvalue()


def xlsx(**sheets):
    """A workbook from CSV text, with its numbers stored as numbers, or from lists of rows."""
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        if isinstance(rows, str):
            rows = [[_typed(text) for text in line.split(",")] for line in rows.splitlines()]
        for row in rows:
            sheet.append(row)
    return saved(book.save)


def _typed(text):
    try:
        return float(text)
    except ValueError:
        return text or None


def zipped(members):
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return stream.getvalue()


def assert_city(data, centres=None, counts=COUNTS):
    """Each count is in its own cell, whatever order the cells came in."""
    x, y = data.space.centres.round(7).T
    order = np.lexsort((x, -y))
    assert_allclose(data.counts[:, order], counts)
    if centres is not None:
        assert_allclose(data.space.centres[order], centres, rtol=1e-9)


def noted(data, words):
    return any(words in note for note in data.notes)


def answers(read, files, cause, **options):
    """The data under each answer to a question."""
    with pytest.raises(Ambiguous, match=cause) as caught:
        read(files, **options)
    return [read(files, **options | keywords) for keywords in caught.value.answers.values()]
