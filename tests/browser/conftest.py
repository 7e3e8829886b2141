import os

import pytest
from playwright.sync_api import expect

from tests.browser.harness import PATIENCE, Tab, chromium, find_chromium, running_app

expect.set_options(timeout=PATIENCE * 1000)


@pytest.fixture(scope="session")
def browser():
    if find_chromium() is None:
        reason = "no Chromium: install it, or set CGMVIZ_CHROMIUM to its path"
        (pytest.fail if os.environ.get("CI") else pytest.skip)(reason)
    with chromium() as browser:
        yield browser


@pytest.fixture(scope="session")
def app(browser):
    """One server for all tests. It asks for the browser so that it is skipped with it."""
    with running_app() as app:
        yield app


@pytest.fixture
def visit(browser, app):
    """`visit("compare", data="lake", dark=True)` opens a page in a new browser session.

    The test fails on a console error, a request to another host or a traceback on the server.
    """
    tabs = []

    def visit(path="", *, app=app, dark=False, width=1440, context=None, **params):
        tabs.append(Tab(browser, app, dark=dark, width=width, **(context or {})))
        return tabs[-1].open(path, **params)

    yield visit
    problems = [problem for tab in tabs for problem in tab.problems()]
    for tab in tabs:
        tab.close()
    assert problems == []
