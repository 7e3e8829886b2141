"""FlatGeobuf."""

import shutil
import tempfile
from pathlib import Path

from cgmviz.errors import InputError
from cgmviz.io.read.content import Table
from cgmviz.io.read.formats.layers import read_layer
from cgmviz.io.read.options import Reading
from cgmviz.io.read.sources.files import File


def load(file: File, reading: Reading) -> list[Table]:
    # GDAL offers a file's start to its text drivers too, and they stop at the first zero byte.
    # That is the signature's last, or the top of the header's size after it.
    if 0 not in file.head(12):
        raise InputError(f"{file.name!r} has a damaged header. Download or export it again.")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(shutil.copyfile(file.path, Path(folder) / "layer.fgb"))
        return [read_layer(path, file.name, None)]
