"""What is too large is refused before the memory is asked for."""

import json
import subprocess
import sys

import pytest

import cgmviz as cg
from cgmviz.io.read import limits
from tests.io.read import city, oversized

# Once the libraries are loaded, the process may grow by 400 MB.
CAPPED = """
import json, re, resource, sys
import h5py, pyarrow.parquet, python_calamine, rasterio, xarray
import cgmviz as cg

cg.read(sys.argv[1])
used = int(re.search(r"VmData:\\s+(\\d+)", open("/proc/self/status").read())[1]) * 1024
resource.setrlimit(resource.RLIMIT_DATA, (used + 400 * 2**20,) * 2)
for path, options in json.load(sys.stdin):
    try:
        print(cg.read(path, **options))
    except cg.InputError as error:
        print(error)
"""


@pytest.mark.skipif(sys.platform != "linux", reason="caps memory as Linux does")
def test_oversized_files_are_refused_under_a_memory_cap(write):
    cases = oversized.cases()
    paths = write({name: content for name, (content, _, _) in cases.items()})
    run = subprocess.run(
        [sys.executable, "-c", CAPPED, *write(city.long())],
        input=json.dumps([(str(path), cases[path.name][1]) for path in paths]),
        capture_output=True,
        text=True,
        timeout=300,
    )
    assert run.returncode == 0, run.stdout + run.stderr
    for (_, _, words), message in zip(cases.values(), run.stdout.splitlines(), strict=True):
        assert words in message and "limit" in message


def test_a_large_file_is_refused_by_its_size(tmp_path):
    with (tmp_path / "large.csv").open("wb") as file:
        file.truncate(limits.MAX_FILE_BYTES + 1)
    with pytest.raises(cg.InputError, match="over the limit of 200 MB"):
        cg.read(tmp_path / "large.csv")


def test_archives_in_archives_end_somewhere(read):
    content = city.zipped({"a.csv": city.long()})
    city.assert_city(read({"a.zip": city.zipped({"a.zip": content})}))
    for _ in range(4):
        content = city.zipped({"a.zip": content})
    with pytest.raises(cg.InputError, match="archives deep"):
        read({"a.zip": content})


@pytest.mark.parametrize(("limit", "value"), [("MAX_FILES", 1), ("MAX_UNPACKED_BYTES", 100)])
def test_a_folder_has_the_limits_of_an_archive(write, tmp_path, monkeypatch, limit, value):
    write(city.per_time("2020.csv", "2021.csv"))
    city.assert_city(cg.read(tmp_path))
    monkeypatch.setattr(limits, limit, value)
    with pytest.raises(cg.InputError, match="limit"):
        cg.read(tmp_path)
