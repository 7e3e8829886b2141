"""ESRI Shapefile."""

import re
import shutil
import tempfile
from pathlib import Path

from cgmviz.errors import InputError
from cgmviz.io.read.content import Table
from cgmviz.io.read.formats.decoding import decode, fits, guess_encoding, named_encoding
from cgmviz.io.read.formats.layers import read_layer
from cgmviz.io.read.options import Reading
from cgmviz.io.read.sources.files import File


def load(file: File, reading: Reading) -> list[Table]:
    if missing := [suffix for suffix in (".dbf", ".shx") if suffix not in file.companions]:
        raise InputError(
            f"A Shapefile comes in parts, but {file.name!r} lacks its {' and '.join(missing)}. "
            "Add all the files of that name, or a zip of them."
        )
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "layer.shp"
        for suffix, part in {".shp": file.path, **file.companions}.items():
            if suffix in (".shp", ".dbf", ".shx"):
                shutil.copyfile(part, path.with_suffix(suffix))
        table = read_layer(path, file.name, None, _encoding(file, reading))
    if ".prj" in file.companions:
        table.crs = decode(file.companions[".prj"].read_bytes(), file.name, reading)
    return [table]


def _encoding(file: File, reading: Reading) -> str:
    """The encoding of the attributes. GDAL knows too few of the ways in which a .cpg names one."""
    if reading.options.encoding:
        return reading.options.encoding
    records = attribute_text(file)
    label = file.companions[".cpg"].read_bytes()[:100] if ".cpg" in file.companions else b""
    declared = named_encoding(re.sub(r"[^ -~]", "", label.decode("latin-1")))
    if declared and fits(records, declared):
        return declared
    return guess_encoding(records, file.name, reading)


def attribute_text(file: File) -> bytes:
    """The first of the attributes' values, up to the end of one."""
    with file.companions[".dbf"].open("rb") as stream:
        content = stream.read(2**20)
    records = content[int.from_bytes(content[8:10], "little") :]
    return records[: records.rfind(b" ") + 1]
