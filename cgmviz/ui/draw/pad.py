"""The pad as a Streamlit component, and pictures in place of painting. See assets/draw/pad.js."""

import warnings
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


def show_pad(state: State, stuck: Sequence[int]) -> None:
    """The cells in `stuck` are crossed out."""

    def keep() -> None:
        digits = st.session_state[_PAD]["stroke"]["cells"]
        state.change(drawing=Drawing(bytes(map(int, digits))))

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
    pad(key=_PAD, data=data, on_stroke_change=keep)


def offer_pictures(state: State) -> None:
    about = "Take a crowd from a PNG or JPEG. Dark is people."
    with st.popover("Pictures", icon=":material/image:", help=about):
        st.caption(f"{about} It is fitted to the sheet, and Undo takes it back.")
        for layer, label in enumerate(("Crowd before", "Crowd after")):
            st.file_uploader(
                label,
                ["png", "jpg", "jpeg"],
                key=f"draw-picture{layer}",
                on_change=_take_picture,
                args=(state, layer),
            )


def _take_picture(state: State, layer: int) -> None:
    if (file := st.session_state[f"draw-picture{layer}"]) is None:
        return
    layers = state.sketch.drawing.layers.copy()
    try:
        layers[layer] = shades_of(NamedBytes(file.name, file.getvalue()))
    except InputError as error:
        state.notices = [str(error)]
        return
    # A preset's walls have nothing to do with a picture. Those that the user has drawn stay.
    if state.preset:
        layers[2] = 0
    state.open(replace(state.sketch, drawing=Drawing.of(*layers)))


def shades_of(picture: NamedBytes) -> Ints:
    """A picture fitted to the sheet, with its darkest part in the darkest shade."""
    with warnings.catch_warnings(action="ignore"):
        data = cg.read(picture)
    if data.space.lattice is None:
        raise InputError(f"{picture.name!r} is not a picture. Choose a PNG or a JPEG.")
    ink = Image.fromarray(data.space.lattice.raster(data.counts[0], 0.0).astype(np.float32))
    fitted = np.asarray(ImageOps.pad(ink, (COLUMNS, ROWS), Image.Resampling.BOX))
    return np.rint(Drawing.DARKEST * fitted / fitted.max()).astype(int)
