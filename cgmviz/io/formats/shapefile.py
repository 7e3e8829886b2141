"""ESRI Shapefile."""

import shutil
import tempfile
from pathlib import Path

from cgmviz.errors import InputError
from cgmviz.io.content import Table
from cgmviz.io.files import File
from cgmviz.io.formats.decoding import decode, guess_encoding
from cgmviz.io.formats.layers import read_layer
from cgmviz.io.options import Reading


def load(file: File, reading: Reading) -> list[Table]:
    if missing := [suffix for suffix in (".dbf", ".shx") if suffix not in file.companions]:
        raise InputError(
            f"A Shapefile comes in parts, but {file.name!r} lacks its {' and '.join(missing)}. "
            "Add all the files of that name, or a zip of them."
        )
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "layer.shp"
        for suffix, part in {".shp": file.path, **file.companions}.items():
            if suffix != ".prj":
                shutil.copyfile(part, path.with_suffix(suffix))
        table = read_layer(path, file.name, None, _encoding(file, reading))
    if ".prj" in file.companions:
        table.crs = decode(file.companions[".prj"].read_bytes(), file.name, reading)
    return [table]


def _encoding(file: File, reading: Reading) -> str | None:
    """The encoding of the attributes, or None where the file declares it to GDAL."""
    if reading.options.encoding or ".cpg" in file.companions:
        return reading.options.encoding
    with file.companions[".dbf"].open("rb") as stream:
        content = stream.read(2**20)
    records = content[int.from_bytes(content[8:10], "little") :]
    return guess_encoding(records[: records.rfind(b" ") + 1], file.name, reading)
