"""The pad as a Streamlit component, and pictures in place of painting. See assets/draw/pad.js."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import streamlit as st
from PIL import Image, ImageOps

import cgmviz as cg
from cgmviz.arrays import Ints
from cgmviz.errors import InputError
from cgmviz.io.read.sources.files import NamedBytes
from cgmviz.paths import ASSETS
from cgmviz.samples.drawing import COLUMNS, ROWS, Drawing
from cgmviz.ui.draw.state import State
from cgmviz.viz.plotly.pair_colours import END, START

_PAD = "draw-pad"
_PICTURES = {"draw-before": "Crowd before", "draw-after": "Crowd after"}


def take_input(state: State) -> None:
    """Apply any new stroke or picture. A callback would be lost if its run were cut short."""
    stroke = (st.session_state.get(_PAD) or {}).get("stroke")
    if stroke and stroke["time"] not in state.taken:
        state.change(drawing=Drawing(bytes(map(int, stroke["cells"]))))
        state.taken.add(stroke["time"])
    for layer, key in enumerate(_PICTURES):
        if (file := st.session_state.get(key)) and file.file_id not in state.taken:
            _take_picture(state, layer, NamedBytes(file.name, file.getvalue()))
            state.taken.add(file.file_id)


def show_pad(state: State, stuck: Sequence[int]) -> None:
    """The cells in `stuck` are crossed out."""
    files = {kind: (ASSETS / "draw" / f"pad.{kind}").read_text("utf-8") for kind in ("js", "css")}
    data = {
        "rows": ROWS,
        "columns": COLUMNS,
        "cells": "".join(map(str, state.sketch.drawing.cells)),
        "edition": state.edition,
        "stuck": list(stuck),
        "colours": {"before": START, "after": END},
    }
    pad = st.components.v2.component("cgmviz_draw", js=files["js"], css=files["css"])
    pad(key=_PAD, data=data, on_stroke_change=lambda: None)


def offer_pictures() -> None:
    about = "Take a crowd from a PNG or JPEG. Dark is people."
    with st.popover("Pictures", icon=":material/image:", help=about):
        st.caption(f"{about} It is fitted to the sheet, and Undo takes it back.")
        for key, label in _PICTURES.items():
            st.file_uploader(label, ["png", "jpg", "jpeg"], key=key)


def _take_picture(state: State, layer: int, picture: NamedBytes) -> None:
    try:
        shades = shades_of(picture)
    except InputError as error:
        state.notices = [str(error)]
        return
    layers = state.sketch.drawing.layers.copy()
    layers[layer] = shades
    # A preset's walls have nothing to do with a picture. Those that the user has drawn stay.
    if state.preset:
        layers[2] = 0
    state.open(replace(state.sketch, drawing=Drawing.of(*layers)))


def shades_of(picture: NamedBytes) -> Ints:
    """A picture fitted to the sheet, with its darkest part in the darkest shade."""
    data = cg.read(picture)
    if data.space.lattice is None:
        raise InputError(f"{picture.name!r} is not a picture. Choose a PNG or a JPEG.")
    ink = Image.fromarray(data.space.lattice.raster(data.counts[0], 0.0).astype(np.float32))
    fitted = np.asarray(ImageOps.pad(ink, (COLUMNS, ROWS), Image.Resampling.BOX))
    return np.rint(Drawing.DARKEST * fitted / fitted.max()).astype(int)
