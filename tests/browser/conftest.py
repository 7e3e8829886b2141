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


@pytest.fixture(scope="session")
def profile(browser):
    """One cache for all tests, since compiling Streamlit's scripts takes half of a visit."""
    with browser.new_context() as context:
        yield context


@pytest.fixture
def new_tab(profile, app):
    """`new_tab(dark=True)` is a blank tab for a new session on the server.

    The test fails on a console error, a request to another host or a traceback on the server.
    """
    tabs = []

    def new_tab(**look):
        tabs.append(Tab(profile, app, **look))
        return tabs[-1]

    yield new_tab
    problems = [problem for tab in tabs for problem in tab.problems()]
    for tab in tabs:
        tab.close()
    assert problems == []


@pytest.fixture
def visit(new_tab):
    """`visit("compare", data="lake", dark=True)` opens a page. Its player starts paused."""

    def visit(path="", *, dark=False, width=1440, **params):
        return new_tab(dark=dark, width=width, reduced_motion="reduce").open(path, **params)

    return visit
