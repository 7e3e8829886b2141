"""A scene as one HTML file that holds the player and its data, and needs no network."""

import base64
import gzip
from pathlib import Path

from cgmviz.text import escape_html
from cgmviz.viz.player.payload import pack
from cgmviz.viz.player.script import player_file, player_script
from cgmviz.viz.scene import Scene
from cgmviz.viz.scene.look import Look

_STYLES = """
body {
  display: flex; flex-direction: column; gap: 8px; box-sizing: border-box;
  min-height: 100vh; margin: 0; padding: 14px 20px;
  color: var(--st-text-color); background: var(--st-background-color);
  font: 14px/1.3 system-ui, sans-serif; overflow-wrap: anywhere;
}
h1 { margin: 0; font-size: 1.5em; }
main { flex: 1; overflow-wrap: normal; }
body:has(.stacked) { padding-inline: 12px; }
body > footer {
  display: flex; justify-content: space-between; gap: 2em; font-size: 0.88em; opacity: 0.75;
}
"""
# The player's top-level names share this module, so these stay inside a block.
_START = """
{
  const text = document.getElementById("scene").textContent;
  const zipped = new Blob([Uint8Array.from(atob(text), (character) => character.charCodeAt(0))]);
  const stream = zipped.stream().pipeThrough(new DecompressionStream("gzip"));
  const payload = new Uint8Array(await new Response(stream).arrayBuffer());
  const place = document.querySelector("main");
  place.replaceChildren();
  mount(place, payload);
}
"""


def write_page(path: Path, scene: Scene, look: Look) -> None:
    path.write_text(page_html(scene, look), encoding="utf-8", errors="replace")


def page_html(scene: Scene, look: Look) -> str:
    """It asks for no tiles unless its reader does, so opening it tells nobody."""
    # In base 64, no text of the user's can end the script element.
    payload = base64.b64encode(gzip.compress(pack(scene), 6, mtime=0)).decode()
    theme, title = look.theme, escape_html(look.title)
    credit = f"Data: {escape_html(look.credit)}" if look.credit else ""
    return f"""<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>{title or "cgmviz"}</title>
<link rel="icon" href="data:,">
<style>
:root {{ --st-background-color: {theme.paper}; --st-text-color: {theme.ink}; }}
{_STYLES}{player_file("player.css")}</style>
{f"<h1>{title}</h1>" if title else ""}
<main>The player needs JavaScript, in a browser from 2023 or later.</main>
<footer><span>{credit}</span><span>Made with cgmviz</span></footer>
<script id="scene" type="application/octet-stream">{payload}</script>
<script type="module">
{player_script()}{_START}</script>
</html>
"""
