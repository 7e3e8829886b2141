"""The player inside any page, for a scene that is solved. Its other half is embedded.js."""

from collections.abc import Mapping, Sequence
from typing import Any

import streamlit as st

from cgmviz.viz.player.payload import pack
from cgmviz.viz.player.script import player_file, player_script
from cgmviz.viz.scene import Scene
from cgmviz.viz.scene.backdrop import Backdrop


def embed_player(
    scene: Scene,
    key: str,
    height: str = "420px",
    titles: Sequence[str] = (),
    *,
    backdrop: Backdrop | None = None,
    journeys: str = "",
    restyle: Mapping[str, Any] | None = None,
) -> None:
    """Play `scene`. Given another under the same `key`, the player keeps its clock running.

    `height` is any CSS length; on a phone the panels stack and take what they need. `titles`
    replace the panels' own. The player has only maps, legend and clock, and leaves the
    keyboard to the page unless it has the focus. `backdrop` is drawn behind the cells in place of
    their own, `journeys` tells the legend what the dots are, and `restyle` replaces entries of
    `viz.player.parts.style`.
    """
    player = st.components.v2.component(
        "cgmviz_embedded", js=player_script("embedded.js"), css=player_file("player.css")
    )
    look: dict[str, Any] = {"height": height, "compact": True, "restyle": restyle}
    player(key=key, data=pack(scene, titles=titles, backdrop=backdrop, journeys=journeys, **look))
