"""Zones that the user has drawn on the map. They live in the page's address."""

from collections.abc import Iterable, Mapping
from itertools import count
from urllib.parse import unquote

import numpy as np
import streamlit as st

from cgmviz.arrays import Floats, Ints
from cgmviz.errors import InputError
from cgmviz.model import Space
from cgmviz.ui.linked import Linked
from cgmviz.viz.scene.outlines import Outlines
from cgmviz.viz.scene.region import cells_in, parse_region

LINKED = Linked("flows")
MOST_DRAWN, LONGEST_NAME = 12, 40

# Corners are points of the world (see `Outlines`), so they stay put when the resolution changes.
Shapes = Mapping[str, Floats]

_MOST_CORNERS = 40
# As a share of the map's longer side.
_DETAIL = 0.002


def joined(names: Iterable[str]) -> str:
    """Names as one text for the address.

    >>> joined(["a~b", "5%"]), split(joined(["a~b", "5%"]))
    ('a%7Eb~5%25', ['a~b', '5%'])
    """
    return "~".join(name.replace("%", "%25").replace("~", "%7E") for name in names)


def split(text: str) -> list[str]:
    return [unquote(name) for name in text.split("~") if name]


def drawn_shapes(space: Space) -> Shapes:
    """Those in the address, with any place that was picked in Explore."""
    region = LINKED.read("region", lambda text: np.reshape(parse_region(text, "_"), (-1, 2)), None)
    cell = LINKED.read("cell", lambda text: _round_cell(text, space), None)
    for name, corners in (("region", region), ("cell", cell)):
        if corners is not None:
            LINKED.forget(name)
            add_shape(corners, space, f"Picked {name}")
    return _kept()


def cells_of(corners: Floats, space: Space) -> Ints:
    """As in Explore, a shape picks the cells whose centres it holds."""
    outlines = Outlines.of(space)
    return cells_in(((corners - outlines.origin) / outlines.extent).ravel().tolist(), space)


def add_shape(corners: Floats, space: Space, name: str = "") -> None:
    """Make a zone of a polygon in the box of the outlines, and ask about it."""
    outlines, shapes = Outlines.of(space), _kept()
    name = name or next(free for k in count(1) if (free := f"Drawn zone {k}") not in shapes)
    corners = outlines.origin + outlines.extent * corners
    if len(cells_of(corners, space)) == 0:
        st.toast("That shape holds no cell's centre. Draw a larger one.")
    elif len(shapes) >= MOST_DRAWN and name not in shapes:
        st.toast(f"At most {MOST_DRAWN} zones can be drawn. Remove one, or upload a file of zones.")
    else:
        _keep({**shapes, name: corners})
        LINKED.write("zone", joined([name]))


def simplified(corners: Floats) -> Floats:
    """A freehand line with few enough corners for a link."""
    import shapely

    line, detail = shapely.linestrings(corners), _DETAIL
    while len(corners) > _MOST_CORNERS:
        corners, detail = shapely.get_coordinates(shapely.simplify(line, detail)), 1.5 * detail
    return corners


def rename_shape(old: str, new: str) -> None:
    shapes, new = _kept(), " ".join(new.split())
    if new and new not in shapes:
        _keep({new if name == old else name: corners for name, corners in shapes.items()})
        asked = LINKED.read("zone", split, list[str]())
        if old in asked:
            LINKED.write("zone", joined(new if name == old else name for name in asked))


def remove_shape(name: str) -> None:
    _keep({other: corners for other, corners in _kept().items() if other != name})
    if name in LINKED.read("zone", split, list[str]()):
        LINKED.forget("zone")


def _kept() -> Shapes:
    return LINKED.read("drawn", _parse, {})


def _keep(shapes: Shapes) -> None:
    texts = ((name, "_".join(f"{x:.9g}" for x in one.ravel())) for name, one in shapes.items())
    if shapes:
        LINKED.write("drawn", joined(word for pair in texts for word in pair))
    else:
        LINKED.forget("drawn")


def _parse(text: str) -> Shapes:
    words = split(text)
    if len(words) % 2 or len(words) > 2 * MOST_DRAWN:
        raise InputError(f"It must hold up to {MOST_DRAWN} names, each with its corners.")
    return {
        name[:LONGEST_NAME]: np.reshape(parse_region(corners, "_"), (-1, 2))
        for name, corners in zip(words[::2], words[1::2], strict=True)
    }


def _round_cell(name: str, space: Space) -> Floats:
    if name not in space.ids:
        raise InputError(f"The data has no cell “{name[:40]}” at this resolution.")
    centres = Outlines.of(space).centres
    centre = centres[space.ids.index(name)]
    away = np.linalg.norm(centres - centre, axis=1)
    square = np.array([(-1, -1), (1, -1), (1, 1), (-1, 1)])
    return np.asarray(centre + square * away[away > 0].min(initial=1) / 2)
