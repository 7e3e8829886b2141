import os

import pytest

from cgmviz.solver import compiled


@pytest.fixture(params=["compiled", "scipy"])
def either_kernel(request, monkeypatch):
    if request.param == "scipy":
        monkeypatch.setattr(compiled, "library", lambda: None)
    elif compiled.library() is None:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("no C compiler built the kernels")
