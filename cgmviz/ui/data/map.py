"""The preview map, on which a dragged box crops the data."""

import numpy as np
import streamlit as st

from cgmviz.model import Snapshots, Space
from cgmviz.model.coarsening import merge_cells
from cgmviz.ui.charts import is_dark, show_chart
from cgmviz.ui.data import area
from cgmviz.ui.data.session import set_crop
from cgmviz.ui.data_choice import UPLOAD, data_choice
from cgmviz.ui.ground_controls import ground_controls
from cgmviz.ui.map_chart import show_map_chart
from cgmviz.ui.resolution import Resolutions, Size
from cgmviz.ui.upload import Box
from cgmviz.viz.plotly.maps import CellMap, map_figure
from cgmviz.viz.scene.colours import density_of, fit_scale, unequal
from cgmviz.viz.scene.outlines import Outlines

_BOXES, _DENSITY = "data.boxes", "data.density"
# In pixels. The map fills the width of its column, roughly.
_WIDTH, _HEIGHTS = 630, (200, 420)
# The ground above and below the cells, as a share of the width.
_RIMS = 0.1


def show_map(
    whole: Space, crop: Box | None, resolutions: Resolutions, data: Snapshots, snapshot: int
) -> None:
    """One snapshot of `data` under its controls. `whole` is the space before any `crop`."""
    size = area.preview_size(resolutions)
    uneven = unequal(data.space)
    areas, per = density_of(data.space, uneven and st.session_state.get(_DENSITY, True))
    scale = fit_scale(data.counts / areas, f"{data.unit[:1].upper()}{data.unit[1:]} {per}")
    panel = CellMap(data.counts[snapshot] / areas)
    across, down = Outlines.of(data.space).size
    height = int(np.clip(_WIDTH * (down / across + _RIMS), *_HEIGHTS))
    figure = map_figure(data.space, panel, scale, is_dark(), height, aspect=_WIDTH / height)
    remarks = ["Drag on the map to crop."] if (pictured := figure.data[0].type == "image") else []
    if size != data_choice().sizes.get(UPLOAD):
        remarks.append(f"Drawn at {resolutions.label(size)}.")
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
        area.pick_resolution(resolutions)
        with st.popover("Crop", icon=":material/crop:", help="Keep a part of the map."):
            area.pick_area(whole, crop)
        if crop:
            help = "Undo the crop."
            st.button("Show all", type="tertiary", help=help, on_click=set_crop, args=[None])
        ground_controls(UPLOAD, resolutions.data)
        if uneven:
            help = "These cells differ in area. Colour each by its count per area."
            st.toggle("Density", True, key=_DENSITY, help=help)
        st.caption(" ".join(remarks), width="stretch")
    if not pictured:
        show_chart(figure)
        return
    # A new key after each box clears its outline.
    key = f"data-map-{st.session_state.setdefault(_BOXES, 0)}"

    def take_box() -> None:
        for box in st.session_state[key].selection.box[-1:]:
            st.session_state[_BOXES] += 1
            if bounds := bounds_under(resolutions.data.space, size, box["x"], box["y"]):
                set_crop(bounds)
            else:
                data_choice().notify("That box holds no cells. Drag a larger one.")

    figure.update_layout(dragmode="select", selectdirection="d")
    # A drag may then start beside a narrow map.
    figure.update_xaxes(constrain="range").update_yaxes(constrain="range")
    show_map_chart(figure, key, _WIDTH, on_select=take_box, selection_mode="box")


def bounds_under(space: Space, size: Size, across: list[float], down: list[float]) -> Box | None:
    """The bounds of the cells in this part of a picture that was drawn at `size`."""
    blocks = merge_cells(space, size) if size else None
    x, y = Outlines.of(blocks.space if blocks else space).centres.T
    inside = (min(across) <= x) & (x <= max(across)) & (min(down) <= y) & (y <= max(down))
    if not inside.any():
        return None
    # Blocks may be in another CRS, so the bounds are those of their cells.
    centres = space.centres[inside[blocks.block_of] if blocks else inside]
    rim = np.array(space.lattice.step) / 2 if space.lattice else 1e-9 * np.abs(centres).max()
    bounds = (*(centres.min(axis=0) - rim), *(centres.max(axis=0) + rim))
    left, bottom, right, top = (float(f"{value:.10g}") for value in bounds)
    return left, bottom, right, top
