"""What all pages share: deep links, the choice of data, and the theme."""

import sys
from urllib.parse import urlsplit

import psutil
import pytest
from playwright.sync_api import expect

from cgmviz.paths import APP_ROOT
from tests.browser.harness import Tab, check_page, free_port, running_app

STREAMLIT = [sys.executable, "-m", "streamlit", "run", APP_ROOT / "app.py"]
STREAMLIT += ["--server.port={port}", "--server.headless=true"]


@pytest.fixture(scope="module")
def port():
    """The cold servers take turns at one address, so that the browser's cache stays warm."""
    return free_port()


@pytest.mark.parametrize(("title", "command"), [("Compare", None), ("Learn", STREAMLIT)])
def test_a_deep_link_works_on_a_cold_server(profile, port, title, command):
    with running_app(command=command, port=port) as cold:
        tab = Tab(profile, cold, reduced_motion="reduce").open(title.lower(), data="line")
        check_page(tab, title)
        assert tab.params["data"] == "line"
        assert tab.problems() == []
        tab.close()


def test_the_server_listens_on_this_computer_alone(app):
    sockets = psutil.Process(app.process.pid).net_connections()
    listening = {tuple(one.laddr) for one in sockets if one.status == psutil.CONN_LISTEN}
    port = urlsplit(app.url).port
    assert listening and listening <= {("127.0.0.1", port), ("::1", port)}


def test_data_and_settings_survive_a_change_of_page_and_a_reload(visit):
    tab = visit(data="lake", size=4, panel1="ctmc:q=0.3", panel2="linear")
    tab.choose("Resolution", "2 units")
    before = tab.params
    assert (before["size"], before["panel1"]) == ("2", "ctmc:q=0.3")
    assert tab.go_to("Transport").params.items() >= {("data", "lake"), ("size", "2")}
    after = tab.go_to("Learn").go_to("Explore").params
    kept = ("data", "size", "panel1", "panel2")
    assert [after[name] for name in kept] == [before[name] for name in kept]
    tab.open(**after)
    expect(tab.page.get_by_test_id("stSidebar")).to_contain_text("0.3")


def test_a_phone_shows_that_the_data_is_simulated(visit):
    page = visit(width=390).page
    name = page.get_by_test_id("stMain").get_by_role("button", name="(simulated)")
    cut = "at => [...at.querySelectorAll('p, div')].some(x => x.scrollWidth > x.clientWidth + 1)"
    assert not name.evaluate(cut)
    expect(page.get_by_role("button", name="Export")).to_be_visible()
