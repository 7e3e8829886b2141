"""Progress, Stop and Cancel, on work that lasts until the test lets it end."""

import sys

import pytest
from playwright.sync_api import expect

from tests.browser import held_server
from tests.browser.explorer import Explorer
from tests.browser.exporting import download, open_menu, show_section
from tests.browser.harness import Tab, running_app
from tests.browser.uploader import Uploader

TABLE = b"x,y,hour,count\n0,0,1,5\n1,0,1,1\n0,0,2,2\n1,0,2,4\n"
SMALL = "data=city&size=8000"
SHORT = f"{SMALL}&pair=6-10&panel1=ctmc&speed=4"
STOPPED = "Stopped before it was done"
# Reaching for Export sends a request too, and Streamlit keeps only the later of the two.
OVERTAKEN_CLICK = """(button) => {
  button.click();
  const click = new MouseEvent("click", { detail: 1 });
  document.querySelector(".st-key-explore-export").dispatchEvent(click);
}"""
# Streamlit's polls come from `setInterval`.
PAUSABLE_POLLS = """
  const { setInterval } = window;
  window.setInterval = (work, delay) => setInterval(() => window.pollsPaused || work(), delay);
"""


@pytest.fixture
def gates(tmp_path_factory):
    """The folder whose files hold work back."""
    return tmp_path_factory.mktemp("gates")


@pytest.fixture
def tab(browser, gates):
    """Each test has a server of its own, which therefore remembers no result."""
    command = [sys.executable, held_server.__file__, "--no-browser", "--port", "{port}", gates]
    with running_app(command=command) as app:
        tab = Tab(browser, app, reduced_motion="reduce")
        yield tab
        assert tab.problems() == []
        tab.close()


def cancel_and_start_again(tab, gate, work):
    page = tab.page
    expect(page.get_by_text(f"{work}…")).to_be_visible()
    page.get_by_role("button", name="Cancel").locator("visible=true").last.click()
    expect(page.get_by_text(f"{work} was cancelled.")).to_be_visible()
    tab.settle()
    expect(page.get_by_role("progressbar")).to_be_hidden()
    gate.unlink()
    page.get_by_role("button", name="Resume").first.click()


def test_a_solve_and_a_reading_can_be_cancelled_and_started_again(tab, gates):
    page = tab.open("data").page
    (gates / "reading").touch()
    file = {"name": "a.csv", "mimeType": "text/csv", "buffer": TABLE}
    page.locator("input[type=file]").first.set_input_files([file])
    cancel_and_start_again(tab, gates / "reading", "Reading the files")
    expect(Uploader(tab).facts).to_contain_text("2 snapshots")

    tab.settle()
    (gates / "transport").touch()
    tab.nav_link("Transport").click()
    cancel_and_start_again(tab, gates / "transport", "Solving Exact OT")
    expect(page.get_by_test_id("stMetricValue")).to_have_count(4)


def test_auto_plays_its_default_while_it_chooses_and_can_be_stopped(tab, gates):
    (gates / "Auto").touch()
    user = Explorer(tab).open(f"{SMALL}&panel1=auto&panel2=barycenter")
    auto = user.panel("Auto")
    expect(auto).to_contain_text("Still choosing")
    user.wait_for_change(0)
    auto.get_by_role("button", name="Stop").click()
    expect(auto).to_contain_text(STOPPED)
    auto.get_by_role("button", name="Resume").click()
    expect(auto).to_have_attribute("aria-busy", "true")
    (gates / "Auto").unlink()
    expect(auto).to_contain_text("Solved in")
    expect(auto).not_to_contain_text("Still choosing")


def test_a_press_counts_though_the_next_request_overtakes_it(tab, gates):
    (gates / "Barycenter").touch()
    user = Explorer(tab).open(f"{SMALL}&pair=6-10&panel1=linear&panel2=barycenter")
    slow = user.panel("Barycenter")

    def press(name):
        slow.get_by_role("button", name=name).evaluate(OVERTAKEN_CLICK)

    press("Stop")
    expect(slow).to_contain_text(STOPPED)
    expect(user.slider("Blur ε")).not_to_be_attached()
    press("settings in the sidebar")
    expect(user.slider("Blur ε")).to_be_attached()
    press("Resume")
    expect(slow).to_have_attribute("aria-busy", "true")
    press("Stop")
    expect(slow).to_contain_text(STOPPED)
    (gates / "Barycenter").unlink()
    press("Resume")
    expect(slow).to_contain_text("Solved in")


def test_a_slow_panel_holds_up_no_other_and_too_much_is_refused(real_data, tab, gates):
    (gates / "CTMC").touch()
    panels = "panel1=ctmc&panel2=linear&panel3=barycenter:epsilon=0"
    user = Explorer(tab).open(f"data=helsinki-workday&size=full&{panels}&pair=7-9&frame=20")
    slow = user.solved("Linear").panels.first
    expect(slow.get_by_role("progressbar")).to_be_visible()
    expect(slow.locator(".caveat")).to_contain_text("Not computed yet")
    offer = user.panels.last.get_by_role("button", name="Use larger cells")
    expect(offer).to_be_visible()
    expect(user.slider()).to_be_attached()
    offer.evaluate("(button) => [button.click(), button.click()]")
    user.wait_for_address("size=500")
    # Presses are granted in order, so a second coarsening would have come before this.
    user.panel("Linear").get_by_role("button", name="settings in the sidebar").click()
    expect(user.slider()).not_to_be_attached()
    assert "size=500" in user.page.url


def test_a_comparison_can_be_cancelled_and_resumed(tab, gates):
    (gates / "CTMC").touch()
    page = tab.open("compare", view="settings", data="city", size=8000, methods="ctmc").page
    ranking, cancelled = (
        page.locator(".st-key-compare_ranking"),
        page.get_by_text("was cancelled, with"),
    )
    expect(ranking).to_contain_text("Linear")
    page.get_by_role("button", name="Cancel").click()
    expect(cancelled).to_be_visible()
    expect(page.get_by_role("progressbar")).to_have_count(0)
    expect(ranking).to_contain_text("Linear")
    page.get_by_role("button", name="Resume").click()
    expect(page.get_by_role("progressbar")).to_be_visible()
    page.get_by_role("button", name="Cancel").click()
    expect(cancelled).to_be_visible()
    expect(ranking).not_to_contain_text("CTMC")
    expect(page.get_by_text("Not finished: 7 of 7 values")).to_be_visible()
    (gates / "CTMC").unlink()
    page.get_by_role("button", name="Resume").click()
    expect(ranking).to_contain_text("CTMC")


def test_cancel_counts_though_a_run_has_ended_since_the_last_poll(tab, gates):
    for method in ("CTMC", "Pchip"):
        (gates / method).touch()
    tab.page.add_init_script(PAUSABLE_POLLS)
    page = tab.open("compare", data="city", size=8000, methods="ctmc").page
    expect(page.get_by_text("2 of 4 done")).to_be_visible()
    page.evaluate("window.pollsPaused = true")
    tab.settle()
    (gates / "Pchip").unlink()
    # Time for that run to end. Were it too short, Cancel would merely have the easier case.
    page.wait_for_timeout(1500)
    expect(page.get_by_text("2 of 4 done")).to_be_visible()
    page.get_by_role("button", name="Cancel").click()
    expect(page.get_by_text("was cancelled, with")).to_be_visible()


def start_a_video(tab, gates):
    """The open Export menu, and a list that gains the name of each file that is saved."""
    (gates / "rendering").touch()
    Explorer(tab).open(SHORT).solved()
    saved = []
    tab.page.on("download", lambda file: saved.append(file.suggested_filename))
    menu = open_menu(tab.settle())
    menu.get_by_role("button", name="MP4", exact=True).first.click()
    expect(tab.page.get_by_text("Making city.mp4")).to_be_visible()
    return menu, saved


def test_a_slow_file_can_be_cancelled_after_its_menu_is_closed(tab, gates, tmp_path):
    menu, saved = start_a_video(tab, gates)
    cards = tab.page.locator(".st-key-downloads")
    tab.page.keyboard.press("Escape")
    expect(menu).to_be_hidden()
    expect(cards.get_by_role("progressbar")).to_be_in_viewport()
    cards.get_by_role("button", name="Cancel").first.click()
    expect(cards.get_by_role("progressbar")).to_be_hidden()
    (gates / "rendering").unlink()
    download(open_menu(tab.settle()), "PNG", tmp_path)
    expect(cards).not_to_contain_text("city.mp4")
    assert [name.rpartition(".")[2] for name in saved] == ["png"]


def test_each_click_saves_one_file_even_beside_a_slow_one(tab, gates, tmp_path):
    menu, saved = start_a_video(tab, gates)
    show_section(tab, menu, "Numbers")
    for label in ("CSV", "Flows", "CSV"):
        download(menu, label, tmp_path)
    tab.page.emulate_media(color_scheme="dark")
    expect(tab.settle().page.get_by_text("city.mp4")).to_have_count(1)
    with tab.page.expect_download():
        (gates / "rendering").unlink()
    tab.settle()
    assert saved == ["city-ctmc.csv", "city-ctmc-flows.csv", "city-ctmc.csv", "city.mp4"]
