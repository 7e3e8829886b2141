"""Ways to cut a map into named zones: by its towns, by the compass, or by a layer's columns."""

from collections.abc import Mapping
from dataclasses import replace
from os.path import commonprefix

import numpy as np
import pandas as pd
from scipy.spatial import KDTree

from cgmviz import geography
from cgmviz.arrays import Ints
from cgmviz.io.read.content import as_text
from cgmviz.model import Snapshots, Space
from cgmviz.model.shapes import Features
from cgmviz.model.zones import Zones, as_zones, name_columns
from cgmviz.text import counted
from cgmviz.viz.scene.outlines import Outlines

# Tables grow with the square of their number, and names crowd a map long before.
MOST_ZONES, READABLE_ZONES = 500, 60
_FEWEST_TOWNS, _MOST_TOWNS = 5, 14
# As shares of the map's longer side.
_BETWEEN_TOWNS, _CENTRE_RADIUS = 0.13, 0.15
_COMPASS = (
    *("East", "North-east", "North", "North-west"),
    *("West", "South-west", "South", "South-east"),
)


def by_town(space: Space) -> pd.Series | None:
    """Each cell's nearest town, among large ones that lie well apart. None if there are few."""
    outlines = Outlines.of(space)
    if outlines.kind != "map":
        return None
    west, north, east, south = outlines.to_degrees(np.array([(0, 0), outlines.size])).ravel()
    towns = geography.towns(geography.Bounds(west, south, east, north))
    places, kept = outlines.from_degrees(towns.lon_lat), dict[str, int]()
    on_map = KDTree(outlines.centres).query(places)[0] < _BETWEEN_TOWNS / 3
    for town in np.flatnonzero(on_map):
        away = np.linalg.norm(places[list(kept.values())] - places[town], axis=1)
        if len(kept) < _MOST_TOWNS and (away > _BETWEEN_TOWNS).all():
            kept.setdefault(towns.names[town], int(town))
    if len(kept) < _FEWEST_TOWNS:
        return None
    nearest = KDTree(places[list(kept.values())]).query(outlines.centres)[1]
    return pd.Series(np.array(list(kept))[nearest], space.ids)


def by_compass(data: Snapshots) -> pd.Series:
    """A disc round the middle of the crowd, and eight sectors round that."""
    centres = Outlines.of(data.space).centres
    east, south = (centres - np.average(centres, axis=0, weights=data.counts.sum(axis=0))).T
    sectors = np.rint(np.arctan2(-south, east) / (np.pi / 4)).astype(int)
    central = np.hypot(east, south) < _CENTRE_RADIUS
    return pd.Series(np.where(central, "Centre", np.array(_COMPASS)[sectors]), data.space.ids)


def groupings(layer: Features) -> dict[str, pd.Series]:
    """Ways to name the shapes of a layer, by their words, the likeliest first.

    Official codes nest, so the start of one names a larger area: 11110530 lies in 11110.
    """
    table = layer.table.reset_index(drop=True)
    columns = {
        str(name): table[name].map(as_text, na_action="ignore").fillna("").astype(str)
        for name in name_columns(layer)
    }
    worded = [names for names in columns.values() if not names.str.fullmatch(r"\d*").all()]
    found = dict(columns)
    for name, codes in columns.items():
        lengths = codes.str.len()
        if lengths.nunique() > 1 or not codes.str.contains(r"\d").all():
            continue
        starts = {length: codes.str[:length] for length in range(1, int(lengths.max()))}
        for count, length in {one.nunique(): length for length, one in starts.items()}.items():
            if 1 < count < codes.nunique():
                words = f"{name}, first {counted(length, 'character')}"
                found[words] = _named(starts[length], worded)
    found = found or {"Their order": pd.Series([f"Zone {k + 1}" for k in range(len(table))])}
    usable = [(words, names) for words, names in found.items() if names.nunique() <= MOST_ZONES]
    return dict(sorted(usable, key=lambda pair: _unlikeliness(pair[1])))


def _unlikeliness(names: pd.Series) -> tuple[bool, bool]:
    return names.nunique() > READABLE_ZONES, bool(names.str.isdigit().all())


def _named(codes: pd.Series, columns: list[pd.Series]) -> pd.Series:
    """For each code, how its parts' names all begin, if that tells every code from the others."""
    for column in columns:
        shared = column.groupby(codes).agg(lambda names: commonprefix(list(names)))  # noqa: RUF071
        shared = shared.str.strip(" ,-/(")
        if shared.is_unique and (shared.str.len() > 1).all():
            return codes.map(shared)
    return codes


def overlaid(zones: Zones, others: Mapping[str, Ints]) -> Zones:
    """`zones`, of which each of `others` in turn takes these cells."""
    if not others:
        return zones
    labels = np.array([*zones.names, None], dtype=object)[zones.zone_of]
    for name, cells in others.items():
        labels[cells] = name
    return replace(as_zones(pd.Series(labels, zones.cells.ids), zones.cells), notes=zones.notes)
