"""The example notebooks run in a real kernel, and the players that they show play."""

import nbformat
import pytest
from nbclient import NotebookClient
from playwright.sync_api import expect

from cgmviz.paths import APP_ROOT

NOTEBOOKS = sorted((APP_ROOT / "examples").glob("*.ipynb"))
_INKED = """canvases => canvases.some((canvas) => canvas.width > 0 &&
  canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height).data.some(Boolean))"""


@pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)
def test_a_notebook_runs_and_its_players_play_with_no_network(path, browser, tmp_path):
    notebook = nbformat.read(path, as_version=4)
    assert not any(cell.get("outputs") for cell in notebook.cells)
    NotebookClient(notebook, timeout=300, resources={"metadata": {"path": tmp_path}}).execute()
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", ())]
    assert [output.text for output in outputs if output.get("name") == "stderr"] == []
    shown = (output.get("data", {}).get("text/html", "") for output in outputs)
    players = [html for html in shown if html.startswith("<iframe")]
    assert players

    for html in players:
        with browser.new_context(offline=True) as context:
            page, problems = context.new_page(), []
            page.on("pageerror", problems.append)
            page.on("request", lambda request, seen=problems: seen.append(request.url))
            page.set_content(html)
            frame = page.frame_locator("iframe")
            expect(frame.get_by_text("1 dot =")).to_be_visible()
            clock = frame.get_by_role("slider")
            before = clock.get_attribute("aria-valuetext")
            expect(clock).not_to_have_attribute("aria-valuetext", before)
            assert frame.locator(".panel canvas").evaluate_all(_INKED)
            assert problems == []
