"""A plan and its traffic added up by zone, beside the least movement that the counts allow."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
from scipy import sparse

from cgmviz import progress
from cgmviz.arrays import Bools, Floats
from cgmviz.errors import InputError
from cgmviz.methods.flows import OUTSIDE_NAME, Crossings, unused, with_lines
from cgmviz.model import Space, earth
from cgmviz.model.zones import Zones
from cgmviz.solver.walks.base import Plan

if TYPE_CHECKING:
    import geopandas

NO_ZONE = "no zone"
# The table is dense, and then takes 200 MB.
_MOST_ZONES = 5_000
_ZONES_AT_ONCE = 64


def table(plan: Plan, zones: Zones, space: Space) -> pd.DataFrame:
    """`plan`, whose last state is the outside, between zones. It takes one product for each."""
    if len(zones) > _MOST_ZONES:
        raise InputError(
            f"A table is limited to {_MOST_ZONES:,} zones, but got {len(zones):,}. Merge some."
        )
    names = list(zones.names)
    group = np.where(zones.zone_of < 0, len(names), zones.zone_of)
    names += [unused(NO_ZONE, names)] * bool((zones.zone_of < 0).any())
    members = sparse.eye_array(len(names) + 1, format="csr")[np.append(group, len(names))].tocsc()
    names += [unused(OUTSIDE_NAME, names)] * bool(space.network.outside)
    members, columns = members[:, : len(names)], []
    for first in range(0, len(names), _ZONES_AT_ONCE):
        progress.report(first / len(names))
        columns.append(members.T @ (plan @ members[:, first : first + _ZONES_AT_ONCE].toarray()))
    axes = (pd.Index(names, name=name, tupleize_cols=False) for name in ("origin", "destination"))
    flows = pd.DataFrame(np.hstack(columns), *axes)
    flows.attrs["notes"] = zones.notes
    return flows


def totals(flows: pd.DataFrame, growth: float, space: Space) -> pd.DataFrame:
    """Each zone's row and column of a `table`, where the total grows by the factor `growth`."""
    values = flows.to_numpy()
    start, arrived, moves = (
        values.sum(axis=1),
        values.sum(axis=0),
        values - np.diag(np.diag(values)),
    )
    net = moves.sum(axis=0) - moves.sum(axis=1)
    columns = {
        "start": start,
        "end": growth * arrived,
        "change": growth * arrived - start,
        "in": moves.sum(axis=0),
        "out": moves.sum(axis=1),
        "net": net,
        "remainder": (growth - 1) * arrived,
        "least_in": np.maximum(net, 0),
        "least_out": np.maximum(-net, 0),
    }
    found = pd.DataFrame(columns, flows.index.rename("zone"))
    found.attrs = flows.attrs
    return found.iloc[:-1] if space.network.outside else found


def desire_lines(flows: pd.DataFrame, zones: Zones, space: Space) -> geopandas.GeoDataFrame:
    """A `table`'s moves, largest first. Those to or from no zone, or the outside, have no line."""
    import shapely

    values = flows.to_numpy()
    origins, destinations = np.nonzero((values > 0) & ~np.eye(len(values), dtype=bool))
    order = np.argsort(-values[origins, destinations], kind="stable")
    origins, destinations = origins[order], destinations[order]
    ends = {"origin": flows.index[origins], "destination": flows.index[destinations]}
    points = shapely.get_coordinates(shapely.point_on_surface(zones.outlines))
    rows = np.flatnonzero(np.maximum(origins, destinations) < len(zones))
    starts = points[origins[rows]]
    xy = np.hstack([starts, starts + earth.shifts(starts, points[destinations[rows]], space.crs)])
    listed = pd.DataFrame({**ends, "count": values[origins, destinations]})
    return with_lines(listed, rows.repeat(2), xy.reshape(-1, 2), space.crs)


def crossings(
    traffic: sparse.csr_array, inside: Bools, start: Floats, end: Floats, gates: Bools
) -> Crossings:
    """The passes between the cells `inside` and the rest.

    `start` and `end` are the plan's sums. Their last values are all who enter and leave by the
    `gates`, which may explain a change that no pass does.
    """
    within, beyond = inside.astype(float), 1.0 - inside
    change = float(within @ (end - start)[:-1])
    surely, possibly = float(not (gates & ~inside).any()), float((gates & inside).any())
    return Crossings(
        float(beyond @ traffic @ within),
        float(within @ traffic @ beyond),
        max(change - float(possibly * start[-1] - surely * end[-1]), 0.0),
        max(float(surely * start[-1] - possibly * end[-1]) - change, 0.0),
    )
