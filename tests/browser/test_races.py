"""The player's requests carry the sidebar's values too, and may cross a change of them."""

from contextlib import contextmanager

from playwright.sync_api import expect

from tests.browser.explorer import Explorer

PAUSED = "data=city&size=8000&panel1=ctmc&panel2=linear&pair=6-10&frame=32"
LATE_TIMERS = """
  const { setTimeout } = window;
  window.setTimeout = (work, delay) => setTimeout(work, delay === 0 ? 1500 : delay);
"""

# Time for the player to report a change of its own.
REPORTED_MS = 500


class Line:
    """The connection to the server, whose answers can be held back."""

    def __init__(self, page):
        self._held = None
        page.route_web_socket("**/stream", self._connect)

    @contextmanager
    def delayed(self):
        self._held = []
        yield
        while self._held:
            self._socket.send(self._held.pop(0))
        self._held = None

    def _connect(self, socket):
        self._socket = socket
        socket.connect_to_server().on_message(self._pass_on)

    def _pass_on(self, message):
        (self._socket.send if self._held is None else self._held.append)(message)


def test_a_change_that_travels_with_a_request_is_not_lost(new_tab):
    user = Explorer(new_tab()).open(PAUSED).solved()
    user.tab.settle().page.evaluate(f"() => {{ {LATE_TIMERS} }}")
    user.press("Change")
    user.page.wait_for_timeout(REPORTED_MS)
    user.slider().press("ArrowRight")
    expect(user.panels.first).to_contain_text("q = 0.02")
    user.wait_for_address("show=change")


def test_a_request_sent_before_a_change_was_seen_does_not_undo_it(new_tab):
    user = Explorer(new_tab())
    line = Line(user.page)
    user.open(PAUSED).solved().tab.settle()

    def crossed(change, request):
        with line.delayed():
            change()
            user.page.wait_for_timeout(REPORTED_MS)
            user.press(request)
            user.page.wait_for_timeout(3 * REPORTED_MS)
        user.wait_for_address(request.lower())
        return user.tab.settle().params

    # Starting at noon moves the end as well.
    assert crossed(lambda: user.tab.choose("From", "12:00"), "Change")["pair"] == "12-16"
    user.page.get_by_test_id("stSidebar").get_by_text("2 · ").click()
    user.page.get_by_role("combobox", name="Method of panel 2").wait_for()
    assert "panel2" not in crossed(lambda: user.tab.settle() and user.press("Remove"), "Log")
