"""The browser's Back and Forward buttons."""

from urllib.parse import urlsplit

from playwright.sync_api import expect

from tests.browser.explorer import Explorer
from tests.browser.harness import PATIENCE, check_page


def test_each_press_undoes_one_move_and_the_view_returns(new_tab):
    user = Explorer(new_tab(reduced_motion="reduce")).open("data=city&size=8000&panel1=ctmc")
    tab, page = user.solved().tab.settle(), user.page
    title = user.panels.first.locator(".title")
    change = page.get_by_role("button", name="Change", exact=True)
    mape = page.get_by_role("radio", name="MAPE")

    def press(button, path):
        page.evaluate(f"history.{button}()")
        page.wait_for_timeout(100)
        assert urlsplit(tab.settle().page.url).path == path

    user.slider().press("ArrowRight")
    user.wait_for_address("q=0.02")
    change.click()
    user.wait_for_address("show=change")
    user.press("Zoom in")  # This is no move.
    user.wait_for_address("map=")
    tab.go_to("Compare")
    mape.click()
    user.wait_for_address("metric=mape")
    tab.settle().page.get_by_role("link", name="Watch").first.click()
    expect(user.panels.last).to_contain_text("Observed")
    tab.settle()

    press("back", "/compare")
    expect(mape).to_be_checked()
    press("back", "/compare")
    expect(mape).not_to_be_checked()
    press("back", "/")
    expect(title).to_have_text("CTMC (q = 0.02)")
    expect(change).to_have_attribute("aria-pressed", "true")
    user.wait_for_address("map=")
    press("back", "/")
    expect(change).to_have_attribute("aria-pressed", "false")
    press("back", "/")
    expect(title).to_have_text("CTMC (q = 0.01)")
    press("forward", "/")
    expect(title).to_have_text("CTMC (q = 0.02)")
    expect(page.get_by_test_id("stSliderThumbValue").first).to_have_text("0.02")
    assert "returned" not in tab.params


def test_a_page_that_completes_its_own_address_adds_no_step(visit):
    tab = visit("transport", data="line")
    data = tab.page.get_by_role("combobox", name="Data")
    first = data.input_value()
    tab.choose("Data", "lake")
    assert tab.params["data"] == "lake"
    tab.page.evaluate("history.back()")
    expect(data).to_have_value(first)
    tab.settle().page.evaluate("history.back()")
    tab.page.wait_for_url("about:blank")


def test_a_late_request_of_the_players_does_not_leave_the_next_page_blank(new_tab):
    user, sent, servers = Explorer(new_tab(reduced_motion="reduce")), [], []

    def connect(socket):
        servers.append(server := socket.connect_to_server())
        socket.on_message(lambda message: sent.append(message) if hold else server.send(message))

    def wait_until_held(count):
        for _ in range(20 * PATIENCE):
            if len(sent) >= count:
                return
            user.page.wait_for_timeout(50)
        raise AssertionError(f"The page sent {len(sent)} requests, and not {count}.")

    hold = False
    user.page.route_web_socket("**/stream", connect)
    user.open("data=line&panel1=linear").solved().tab.settle()
    hold = True
    user.press("Change")
    wait_until_held(1)
    user.tab.nav_link("Learn").click()
    wait_until_held(2)
    hold = False
    servers[0].send(sent[1])
    user.page.wait_for_url("**/learn*")
    servers[0].send(sent[0])
    check_page(user.tab.settle(), "Learn")
