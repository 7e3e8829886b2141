"""Steps that the tests of exports share."""

from contextlib import contextmanager
from types import SimpleNamespace

from tests.browser.explorer import Explorer
from tests.browser.harness import PATIENCE


def open_menu(tab, name="Export"):
    tab.page.get_by_test_id("stPopoverButton").filter(has_text=name).first.click()
    tab.settle()
    return tab.page.get_by_test_id("stPopoverBody")


def show_section(tab, menu, name):
    menu.get_by_role("radio", name=name).click()
    tab.settle()


def download(menu, label, folder):
    """Click a button, and save its file under the name that it suggests."""
    button = menu.get_by_role("button", name=label, exact=True).first
    with menu.page.expect_download() as event:
        button.click()
    path = folder / event.value.suggested_filename
    event.value.save_as(path)
    return path


@contextmanager
def offline_page(browser, path, **options):
    """The player in an HTML file. It must ask for nothing else and raise no error."""
    with browser.new_context(offline=True, **options) as context:
        context.set_default_timeout(PATIENCE * 1000)
        page, requests, errors = context.new_page(), [], []
        page.on("request", lambda request: requests.append(request.url))
        page.on("pageerror", errors.append)
        page.goto(path.as_uri())
        player = Explorer(SimpleNamespace(page=page))
        player.panels.first.wait_for()
        yield player
    assert errors == []
    assert [url.partition(":")[0] for url in requests if not url.startswith("blob:")] == ["file"]
