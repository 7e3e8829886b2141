import shutil

import pytest

from cgmviz.methods.registry import METHODS


@pytest.fixture
def inputs(release, tmp_path, monkeypatch):
    """Work in a copy of the release's inputs, and forget any method that a program registers."""
    monkeypatch.chdir(shutil.copytree(release / "inputs", tmp_path / "inputs"))
    before = dict(METHODS)
    yield
    METHODS.clear()
    METHODS.update(before)
