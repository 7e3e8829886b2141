"""What a release wrote opens whole, and its commands still write the same."""

import hashlib
import json
import re
from pathlib import Path

import h5py
import pandas as pd
import pyogrio
import rasterio

import cgmviz as cg
from cgmviz.io.export.record import Record
from tests.released.checks import run, value_breaks
from tests.released.releases import amended, each

EXPECTED = "exports/expected.json"


def record_in(path):
    """An export's record, found as another program would find it."""
    if path.suffix == ".csv":
        return json.loads(pd.read_csv(path)["cgmviz"][0])
    if path.suffix == ".gpkg":
        return json.loads(pyogrio.read_info(path, layer="frames")["layer_metadata"]["cgmviz"])
    if path.suffix == ".nc":
        with h5py.File(path) as file:
            return json.loads(file.attrs["cgmviz"])
    with rasterio.open(path) as raster:
        return json.loads(raster.tags()["cgmviz"])


@each(EXPECTED)
def test_a_stored_file_is_as_the_release_wrote_it(release, name, promise):
    content = (release / "exports" / name).read_bytes()
    assert hashlib.sha256(content).hexdigest() == promise["sha256"]


@each(EXPECTED, having="read")
def test_stored_frames_open_whole(release, name, promise):
    data = cg.read(release / "exports" / name)
    assert list(value_breaks(data, promise["read"])) == []
    assert [note for note in promise["notes"] if note not in data.notes] == []
    record = Record.parse(json.dumps(record_in(release / "exports" / name)))
    assert record.version == promise["record"].get("version", 1)


@each(EXPECTED, having="read")
def test_a_command_writes_the_same_frames_and_record(release, name, promise, inputs):
    run(promise["command"])
    frames = dict(amended(promise["read"], release, "results", name))
    record = {k: v for k, v in promise["record"].items() if k not in ("notes", "version")}
    if re.search(r"-m auto\b", promise["command"]):
        del frames["counts"]  # Auto is free to choose better.
    assert list(value_breaks(cg.read(name), frames)) == []
    assert list(value_breaks(record_in(Path(name)), record)) == []


@each(EXPECTED, having="columns")
def test_a_command_writes_the_same_table(release, name, promise, inputs):
    run(promise["command"])
    table = pd.read_csv(name, keep_default_na=False).to_dict("list")
    assert list(value_breaks(table, amended(promise["columns"], release, "results", name))) == []
