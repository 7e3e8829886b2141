import json
import os
import sys
from pathlib import Path

import pytest

from tests.loopback import helsinki_archive, unreachable

CASES = json.loads((Path(__file__).parent / "reference_cases.json").read_text())


def pytest_generate_tests(metafunc):
    """Run a test marked `reference(kind)` on each reference case of that kind."""
    if marker := metafunc.definition.get_closest_marker("reference"):
        cases = [case for case in CASES if case["kind"] == marker.args[0]]
        assert cases, f"no reference case of kind {marker.args[0]}"
        metafunc.parametrize("case", cases, ids=[case["name"] for case in cases])


@pytest.fixture(scope="session", autouse=True)
def offline(tmp_path_factory):
    """Keep every test away from the Helsinki publisher and from the user's own cache."""
    with pytest.MonkeyPatch.context() as patch, unreachable() as address:
        patch.setenv("CGMVIZ_HELSINKI", str(helsinki_archive() or ""))
        patch.setenv("CGMVIZ_HELSINKI_URL", address)
        patch.setenv("CGMVIZ_CACHE", str(tmp_path_factory.mktemp("cache")))
        yield


@pytest.fixture(autouse=True)
def main_module_restored(monkeypatch):
    """AppTest leaves its page as `__main__`, which a process spawned later would run again."""
    monkeypatch.setitem(sys.modules, "__main__", sys.modules["__main__"])


@pytest.fixture(scope="session")
def real_data():
    """The folder of real public files, which the project does not ship."""
    folder = os.environ.get("CGMVIZ_TEST_DATA")
    if not folder:
        pytest.skip("set CGMVIZ_TEST_DATA to the folder of real test data")
    return Path(folder).resolve()


@pytest.fixture(scope="session")
def helsinki(real_data, tmp_path_factory):
    """Helsinki workdays at 250 m."""
    from zipfile import ZipFile

    import cgmviz as cg

    folder = tmp_path_factory.mktemp("helsinki")
    ZipFile(real_data / "helsinki" / "Helsinki_dynpop_matrix.zip").extractall(folder)
    return cg.read(next(folder.rglob("*workdays.csv")), next(folder.rglob("*.geojson")))


@pytest.fixture(scope="session")
def seoul(real_data):
    """A week of Seoul's districts, by the hour."""
    import cgmviz as cg

    return cg.read(*sorted((real_data / "seoul").iterdir()))
