import warnings

import pytest

import cgmviz as cg
from cgmviz.io.read.reader import ReadWarning


@pytest.fixture(autouse=True)
def quiet():
    """These tests look for the reader's warnings among the notes."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ReadWarning)
        yield


@pytest.fixture
def write(tmp_path):
    """Write files, given by name or as the content of one CSV, and return their paths."""

    def write(files):
        files = files if isinstance(files, dict) else {"counts.csv": files}
        for name, content in files.items():
            (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return [tmp_path / name for name in files]

    return write


@pytest.fixture
def read(write):
    return lambda files, **options: cg.read(*write(files), **options)
