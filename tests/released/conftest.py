import shutil

import pytest

from cgmviz.methods.registry import METHODS
from tests.released.releases import CURRENT


@pytest.fixture
def inputs(tmp_path, monkeypatch):
    """Work in a copy of the release's inputs, and forget any method that a program registers."""
    monkeypatch.chdir(shutil.copytree(CURRENT / "inputs", tmp_path / "inputs"))
    before = dict(METHODS)
    yield
    METHODS.clear()
    METHODS.update(before)
