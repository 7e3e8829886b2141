"""Inferred flows, scored against true trips."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from cgmviz import progress
from cgmviz.arrays import Floats
from cgmviz.errors import InputError
from cgmviz.evaluation.metrics import recovered
from cgmviz.methods.base import Method
from cgmviz.methods.flows import OUTSIDE_NAME
from cgmviz.methods.interpolation import reconstruct
from cgmviz.methods.movement import MAX_PLAN_CELLS
from cgmviz.methods.pair import Pair
from cgmviz.methods.transport.distance import transport
from cgmviz.methods.transport.trip_tables import COLUMNS, as_trips
from cgmviz.methods.zoning import NO_ZONE
from cgmviz.model import Snapshots, Space
from cgmviz.model.alignment import positions_of
from cgmviz.model.zones import Zones, as_zones
from cgmviz.text import listed

_BLUR_METRES = 1000


def exact_transport(pair: Pair) -> Floats:
    """The plan with the least total distance."""
    return transport(pair.a, pair.b, pair.space.travel_distances(), epsilon=0).plan()


def entropic_transport(pair: Pair) -> Floats:
    """Optimal transport, blurred by ε = 1 km."""
    epsilon = _BLUR_METRES / pair.space.cell_width
    return transport(pair.a, pair.b, pair.space.travel_distances(), epsilon).plan()


def independence(pair: Pair) -> Floats:
    """The plan in which a person's origin says nothing of their destination."""
    return np.outer(pair.a, pair.shares[1])


REFERENCE_PLANS: dict[str, Callable[[Pair], Floats]] = {
    "Exact optimal transport": exact_transport,
    "Entropic optimal transport (ε = 1 km)": entropic_transport,
    "Independence": independence,
}


def method_plan(data: Snapshots, method: Method, first: int, last: int) -> Floats | None:
    """The method's plan between two snapshots, or None if it has no flows.

    As in `evaluate`, it sees only the snapshots that continue the rhythm of these two.
    """
    step = last - first
    visible = data.select(slice(first % step, None, step), refill=True)
    result = method.solve_series(visible).interval(first // step)
    return result.plan() if result.has_flows else None


def evaluate_flows(
    data: Snapshots,
    methods: Mapping[str, Method],
    trips: Any,
    between: tuple[Any, Any] | None,
    zones: Any,
) -> pd.DataFrame:
    """The table that `evaluate` gives for true `trips`."""
    if between is not None and (isinstance(between, str) or np.shape(between) != (2,)):
        raise InputError(f"between must be a start and an end, but got {repr(between)[:60]}.")
    start, end = (data.times[0], data.times[-1]) if between is None else between
    zones = None if zones is None else as_zones(zones, data.space)
    truth, rows = true_flows(trips, data.space, zones), []
    for done, (name, method) in enumerate(methods.items()):
        with progress.part(done, len(methods)):
            series = reconstruct(data, method)
            if not series.interval(data.timeline.locate(start)[0]).has_flows:
                continue
            stretch = series.between(start, end)
            plan = stretch.plan() if zones is None else stretch.zone_flows(zones).to_numpy()
        rows.append({"method": name} | flow_scores(plan[: len(truth), : len(truth)], truth))
    if not rows:
        raise InputError("None of these methods says who goes where. Add one such as CTMC().")
    return pd.DataFrame(rows)


def true_flows(trips: Any, space: Space, zones: Zones | None = None) -> Floats:
    """`trips` as a matrix of origins × destinations: of the cells, or of the named `zones`.

    A table goes by the zones' names or by the cells' ids. Trips to or from no zone, or the
    outside, are left out.
    """
    if zones is None and space.size > MAX_PLAN_CELLS:
        raise InputError(
            f"Trips are scored between at most {MAX_PLAN_CELLS:,} cells, but there are "
            f"{space.size:,}. Give zones, or coarsen the data."
        )
    size, place = (
        (space.size, np.arange(space.size)) if zones is None else (len(zones), zones.zone_of)
    )
    table = as_trips(trips)
    if not isinstance(table, pd.DataFrame):
        if table.shape[0] not in (size, space.size):
            raise InputError(
                f"A matrix of trips needs a row for each of the {space.size:,} cells, or for each "
                f"zone, but has {table.shape[0]:,}. To go by name, give {', '.join(COLUMNS)}."
            )
        entries = table.tocoo()
        ends, counts = np.column_stack(entries.coords), entries.data
        ends = place[ends] if table.shape[0] == space.size else ends
    else:
        codes, labels = pd.factorize(table[list(COLUMNS[:2])].to_numpy().ravel(), False, False)
        names = positions_of(labels, [str(name) for name in zones.names] if zones else [])
        cells = positions_of(labels, space.ids)
        nowhere = positions_of(labels, [NO_ZONE, OUTSIDE_NAME]) >= 0
        no_name, no_cell = (names < 0) & ~nowhere, (cells < 0) & ~nowhere
        if no_name.any() and no_cell.any():
            unknown = labels[no_name if no_name.sum() < no_cell.sum() else no_cell]
            raise InputError(
                f"The trips name places that are not on this map: {listed(unknown)}. Give the ids "
                f"of cells, such as {space.ids[0]!r}, or the names of zones, but not both."
            )
        ends = (np.append(place, -1)[cells] if no_name.any() else names)[codes].reshape(-1, 2)
        counts = table["count"].to_numpy()
    kept = (ends >= 0).all(axis=1)
    truth = np.bincount(ends[kept] @ [size, 1], counts[kept], size * size).reshape(size, size)
    if truth.sum() == np.trace(truth):
        where = "cell" if zones is None else "zone"
        raise InputError(f"None of the trips ends in another {where}. Use smaller ones.")
    return truth.astype(float)


def flow_scores(plan: Floats, truth: Floats) -> dict[str, float]:
    """How well a plan's movers match the true ones. Those who stay need not be among the trips.

    >>> flow_scores(np.array([[5.0, 2], [0, 5]]), np.array([[0.0, 4], [4, 0]]))
    {'recovered': 0.25, 'pattern': 0.5, 'movers': 2.0, 'true_movers': 8.0}
    """
    movers, true_movers = (float(one.sum() - np.trace(one)) for one in (plan, truth))
    return {
        "recovered": recovered(plan, truth, movers=True),
        "pattern": recovered(plan * true_movers / (movers or 1), truth, movers=True),
        "movers": movers,
        "true_movers": true_movers,
    }
