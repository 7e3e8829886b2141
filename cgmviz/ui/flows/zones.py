"""The sidebar's choice of zones: ready-made ones, a file's, and those drawn on the map."""

import hashlib
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import PurePath
from typing import Any, NamedTuple

import pandas as pd
import streamlit as st

from cgmviz.errors import InputError
from cgmviz.io.read.sources.files import NamedBytes
from cgmviz.io.routes import read_features
from cgmviz.model import Space
from cgmviz.model.shapes import Features
from cgmviz.model.zones import Zones, as_zones, name_columns
from cgmviz.text import counted
from cgmviz.ui.data.session import session_draft
from cgmviz.ui.datasets import Dataset
from cgmviz.ui.flows import drawn, zoning
from cgmviz.ui.flows.drawn import LINKED
from cgmviz.ui.flows.kept_files import kept_files
from cgmviz.ui.work import result_of

_CHOSEN = "flows.zones"
_OUTLINE_SUFFIXES = {".geojson", ".json", ".gpkg", ".fgb", ".kml", ".zip"}
_SHAPEFILE_SUFFIXES = {".shp", ".shx", ".dbf", ".prj", ".cpg"}
_FEW_CELLS = 60
_FINDING = "Finding each zone's cells"


class _Layer(NamedTuple):
    """The polygons of some files, and the ways to name them. `digest` stands for the content."""

    digest: str
    features: Features
    groupings: dict[str, pd.Series]


def chosen_zones(dataset: Dataset) -> Zones | None:
    """The zones that the Flows page last showed for this data, if it has shown any."""
    source, zones = st.session_state.get(_CHOSEN, (None, None))
    return as_zones(zones, dataset.data.space) if source == (dataset.key, dataset.title) else None


def keep_zones(dataset: Dataset, zones: Zones) -> None:
    st.session_state[_CHOSEN] = (dataset.key, dataset.title), zones


def choose_zones(dataset: Dataset) -> Zones | None:
    """Draw the controls. Returns None, having said why, if they give no zones."""
    data, space = dataset.data, dataset.data.space
    own, towns = _outline_files(dataset), zoning.by_town(space)
    districts = dataset.sample and dataset.sample.districts
    offered = {
        "column": ("A column of the outlines", bool(own)),
        "districts": ("The sample's districts", districts is not None),
        "towns": ("The nearest town", towns is not None),
        "compass": ("Centre and compass points", True),
        "cells": ("Each cell", space.size <= _FEW_CELLS),
        "file": ("A file of zones…", True),
    }
    sources = {key: words for key, (words, possible) in offered.items() if possible}
    ready: dict[str, Callable[[], Any]] = {
        "districts": districts or list,
        "towns": lambda: towns,
        "compass": lambda: zoning.by_compass(data),
        "cells": lambda: pd.Series(space.ids, space.ids),
    }
    usual = next(key for key in ready if key in sources)
    if own and next(iter(_layer(own).groupings.values())).nunique() <= zoning.READABLE_ZONES:
        usual = "column"
    with st.sidebar:
        source = LINKED.pick(
            st.selectbox,
            "zones",
            "Zones",
            sources,
            usual,
            help="Flows are added up between zones. A cell belongs wholly to the zone that holds "
            "most of it. You can also draw zones on the map, on top of these.",
        )
    files = own
    if source == "file":
        help = "GeoJSON, GeoPackage, KML or a Shapefile, zipped or in its parts, in any CRS."
        files = kept_files("zone_files", "A file of zones", help, True, st.sidebar)
    if source in ready:
        key = (source, data.fingerprint)
        zones = result_of(_FINDING, key, lambda: as_zones(ready[source](), space))
    elif files:
        zones = _from_files(files, space)
    else:
        st.info(
            "Add polygons such as districts, with their names. "
            "A link or a reload does not carry files.",
            icon=":material/upload_file:",
        )
        return None
    shapes = drawn.drawn_shapes(space)
    with st.sidebar:
        _list_drawn(list(shapes))
    return zoning.overlaid(zones, {n: drawn.cells_of(one, space) for n, one in shapes.items()})


def _outline_files(dataset: Dataset) -> Sequence[NamedBytes]:
    """Those of the user's data that may hold the cells' outlines, with columns of their own."""
    good = session_draft().good if dataset.upload else None
    files = good.recipe.files if good else ()
    for suffixes in (_SHAPEFILE_SUFFIXES, _OUTLINE_SUFFIXES):
        if found := [file for file in files if PurePath(file.name).suffix.lower() in suffixes]:
            found = found if suffixes is _SHAPEFILE_SUFFIXES else found[:1]
            with suppress(InputError):  # Such as a zip of tables.
                return (
                    found
                    if name_columns(_layer(found).features) and _layer(found).groupings
                    else ()
                )
    return ()


def _layer(files: Sequence[NamedBytes]) -> _Layer:
    def read() -> _Layer:
        features = read_features(list(files))
        return _Layer(digest, features, zoning.groupings(features))

    digest = "".join(hashlib.sha256(file.content).hexdigest() + file.name for file in files)
    return result_of("Reading the zones", digest, read)


def _from_files(files: Sequence[NamedBytes], space: Space) -> Zones:
    layer = _layer(files)
    LINKED.tie(("column",), layer.digest)
    if not layer.groupings:
        raise InputError(
            f"This page takes up to {zoning.MOST_ZONES} zones, but no column cuts the "
            f"{len(layer.features.shapes):,} shapes into so few. Add one that names larger areas."
        )
    options = {
        words: f"{counted(names.nunique(), 'zone')}: {words}"
        for words, names in layer.groupings.items()
    }
    with st.sidebar:
        column = LINKED.pick(
            st.selectbox,
            "column",
            "Named by",
            options,
            next(iter(options)),
            help="Shapes with the same name make one zone. The first characters of an official "
            "code often stand for its district.",
        )
    named = replace(layer.features, table=layer.groupings[column].to_frame("name"))
    key = (layer.digest, column, space.fingerprint)
    return result_of(_FINDING, key, partial(as_zones, named, space, name="name"))


def _list_drawn(names: Sequence[str]) -> None:
    for index, name in enumerate(names):
        key = f"flows-drawn-{name}"
        with st.container(horizontal=True, wrap=False, vertical_alignment="bottom", gap="xsmall"):
            st.text_input(
                "Drawn zones" if index == 0 else f"Drawn zone {index + 1}",
                name,
                drawn.LONGEST_NAME,
                key,
                on_change=lambda n=name, k=key: drawn.rename_shape(n, st.session_state[k]),
                label_visibility="collapsed" if index else "visible",
            )
            st.button(
                "Remove",
                key=f"{key}-remove",
                type="tertiary",
                on_click=drawn.remove_shape,
                args=[name],
            )
