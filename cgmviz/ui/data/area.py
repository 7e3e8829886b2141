"""The controls that crop the data and merge its cells."""

import math

import numpy as np
import streamlit as st

from cgmviz.arrays import Floats
from cgmviz.model import Space, earth
from cgmviz.ui.data.session import set_crop
from cgmviz.ui.data_choice import UPLOAD, data_choice
from cgmviz.ui.resolution import Resolutions, Size
from cgmviz.ui.upload import Box
from cgmviz.ui.widgets import held

_PREVIEW_CELLS = 20_000
_PREVIEW_PIXELS = 420
_COMFORTABLE_CELLS = 5_000
_AUTOMATIC = -1.0


def pick_resolution(resolutions: Resolutions) -> None:
    sizes = data_choice().sizes

    def store(option: float) -> None:
        if option == _AUTOMATIC:
            sizes.pop(UPLOAD, None)
        else:
            sizes[UPLOAD] = option or None

    if len(resolutions.cells) > 1:
        # The browser would keep the label of a size whose number of cells has changed.
        key = f"data-size-{resolutions.cells}"
        held(st.selectbox, key, sizes.get(UPLOAD, _AUTOMATIC) or 0.0, store)(
            "Resolution",
            [_AUTOMATIC, *(size or 0.0 for size in resolutions.cells)],
            format_func=lambda o: (
                "Automatic resolution" if o == _AUTOMATIC else resolutions.label(o or None)
            ),
            help="Wider cells merge their neighbours and keep every total. With Automatic, each "
            "page starts at a size that it solves quickly.",
            label_visibility="collapsed",
            width=250,
        )


def preview_size(resolutions: Resolutions) -> Size:
    """The chosen size, unless that gives cells too many to draw or too small to see."""
    space, cells = resolutions.data.space, resolutions.cells
    extent = float(np.ptp(space.positions, axis=0).max()) * space.cell_width
    chosen = data_choice().sizes.get(UPLOAD)
    if cells[chosen] <= _PREVIEW_CELLS and extent / (chosen or space.cell_width) <= _PREVIEW_PIXELS:
        return chosen
    # Scattered cells are lost unless each is a few pixels wide.
    least = max(chosen or 0, 3 * extent / _PREVIEW_PIXELS)
    visible = (size for size in cells if size and size >= least and cells[size] <= _PREVIEW_CELLS)
    return next(visible, list(cells)[-1])


def offer_coarsening(resolutions: Resolutions) -> None:
    """Suggest a size for data that is too fine to play, until one that will do is chosen."""
    sizes, cells = data_choice().sizes, resolutions.cells
    size = resolutions.finest(_COMFORTABLE_CELLS)
    if size is None or cells[sizes.get(UPLOAD)] <= _PREVIEW_CELLS:
        return
    with st.container(horizontal=True, vertical_alignment="center"):
        st.info(
            f"{cells[sizes.get(UPLOAD)]:,} cells would be slow to solve. Merge them, which keeps "
            "every total, or crop the map to the part that you need.",
            icon=":material/grid_on:",
        )
        st.button(
            f"Merge to {resolutions.label(size)}",
            help="The sidebar has other sizes.",
            on_click=sizes.__setitem__,
            args=[UPLOAD, size],
        )


def pick_area(whole: Space, crop: Box | None) -> None:
    """A slider for each axis of the uncropped space."""
    degrees = earth.is_geographic(whole.crs)
    box = list(crop or (-math.inf, -math.inf, math.inf, math.inf))
    ends = [_ends(values) for values in whole.centres.T]
    for axis, (low, high, _) in enumerate(ends):
        box[axis::2] = np.clip(box[axis::2], low, high).tolist()
    for axis, label in enumerate(("West to east", "South to north")):
        low, high, step = ends[axis]
        if low == high:
            continue

        def store(span: tuple[float, float], axis: int = axis) -> None:
            box[axis::2] = span
            set_crop((box[0], box[1], box[2], box[3]))

        held(st.slider, f"data-area-{axis}-{low}-{high}", tuple(box[axis::2]), store)(
            label,
            low,
            high,
            step=step,
            format=f"%.{max(0, -round(math.log10(step)))}f" + "°" * degrees,
            help="Keep the cells whose centres lie in this range. You can also drag a box on the "
            "map. The notes say how much is left out.",
        )


def _ends(values: Floats) -> tuple[float, float, float]:
    """Round ends that hold all `values`, and a step of a hundredth of the way or less."""
    low, high = float(values.min()), float(values.max())
    if low == high:
        return low, high, 1.0
    digits = 2 - math.floor(math.log10(high - low))
    step = 10.0**-digits
    below, above = math.ceil(low / step) - 1, math.floor(high / step) + 1
    return round(below * step, digits), round(above * step, digits), step
