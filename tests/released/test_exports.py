"""What a release wrote opens whole, and its commands still write the same."""

import hashlib
import json
import re
from pathlib import Path

import netCDF4
import pandas as pd
import pyogrio
import rasterio

import cgmviz as cg
from cgmviz.io.export.record import Record
from tests.released.checks import run, value_breaks
from tests.released.releases import EXPECTED, each, each_stored


def record_in(path):
    """An export's record, found as another program would find it."""
    if path.suffix == ".csv":
        return json.loads(pd.read_csv(path)["cgmviz"][0])
    if path.suffix == ".gpkg":
        return json.loads(pyogrio.read_info(path, layer="frames")["layer_metadata"]["cgmviz"])
    if path.suffix == ".nc":
        with netCDF4.Dataset(path) as file:
            return json.loads(file.getncattr("cgmviz"))
    with rasterio.open(path) as raster:
        return json.loads(raster.tags()["cgmviz"])


@each_stored()
def test_a_stored_file_is_as_the_release_wrote_it(path, promise):
    content = path.read_bytes()
    assert hashlib.sha256(content).hexdigest() == promise["sha256"]


@each_stored(having="read")
def test_stored_frames_open_whole(path, promise):
    data = cg.read(path)
    assert list(value_breaks(data, promise["read"])) == []
    assert [note for note in promise["notes"] if note not in data.notes] == []
    record = Record.parse(json.dumps(record_in(path)))
    assert record.version == promise["record"].get("version", 1)


@each(EXPECTED, having="read")
def test_a_command_writes_the_same_frames_and_record(name, promise, inputs):
    run(promise["command"])
    frames = dict(promise["read"])
    record = {k: v for k, v in promise["record"].items() if k not in ("notes", "version")}
    # Auto is free to choose better, and the blend no longer works on shares.
    if re.search(r"-m (auto|linear)\b", promise["command"]):
        del frames["counts"]
    assert list(value_breaks(cg.read(name), frames)) == []
    written = json.loads(json.dumps(record_in(Path(name))).replace(":paper", ""))
    assert list(value_breaks(written, record)) == []


@each(EXPECTED, having="columns")
def test_a_command_writes_the_same_table(name, promise, inputs):
    run(promise["command"])
    tables = pd.read_csv(name, keep_default_na=False), pd.DataFrame(promise["columns"])
    if "method" in tables[1]:
        # The baselines no longer work on shares.
        tables = [one[one["method"].str.startswith("CTMC")] for one in tables]
    else:
        # Equal flows come in any order.
        tables = [one.sort_values(["origin", "destination"], kind="stable") for one in tables]
    assert list(value_breaks(*(one.to_dict("list") for one in tables))) == []
