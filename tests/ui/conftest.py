from functools import cache

import pytest
from streamlit.components.v2 import manifest_scanner


@pytest.fixture(scope="session", autouse=True)
def packages_scanned_once():
    """Each AppTest would read every installed package's metadata, which outlasts most tests."""
    with pytest.MonkeyPatch.context() as patch:
        scan = cache(manifest_scanner.scan_component_manifests)
        patch.setattr(manifest_scanner, "scan_component_manifests", scan)
        yield


@pytest.fixture(autouse=True)
def faults_raised(monkeypatch):
    """A page's polite message would hide a fault from the tests."""

    def fail(error):
        raise error

    monkeypatch.setattr("cgmviz.ui.page.report_fault", fail)
