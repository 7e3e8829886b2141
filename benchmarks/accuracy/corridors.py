"""Inferred traffic against the true rides on Bengaluru's metro."""

from functools import cache

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from scipy import sparse

import cgmviz as cg
from benchmarks.accuracy.data import folder
from benchmarks.accuracy.page import table
from cgmviz.arrays import Bools, Floats
from cgmviz.methods.flows import Trips
from cgmviz.model import Lattice

_UTM = "EPSG:32643"
_CELL = 1000
_EARLIER, _SCORED = "2025-08-12", "2025-08-13"
_HOURS = 8, 10


def traffic_recovered() -> str:
    rows = [[name, f"{share:.2f}", f"{rail:.2f}"] for name, (share, rail) in scores().items()]
    truth, (space, _, on_lines) = _rides(_SCORED), _metro()
    return (
        f"{table(['Plan', 'Traffic recovered', 'Share on the lines'], rows)}\n\n"
        f"These are {truth.sum():,.0f} rides, on a map of {space.size:,} cells, of which the lines "
        f"pass through {on_lines.sum()}."
    )


def scores() -> dict[str, tuple[float, float]]:
    """For each plan, the share of the true traffic that it recovers, and its share on the lines.

    The rides' stations are known and their ways are not, so the truth takes the quickest ways.
    """
    (space, _, on_lines), truth = _metro(), _rides(_SCORED)
    a, b = truth.sum(axis=1), truth.sum(axis=0)
    mean_trip = Trips.in_plan(_rides(_EARLIER), space).mean_distance
    methods = {
        "`Survey`, with the day before's mean trip": cg.Survey(mean_trip=mean_trip),
        "`CTMC()`": cg.CTMC(),
    }
    traffic = {name: cg.interpolate(a, b, space, one).traffic() for name, one in methods.items()}
    traffic["Independent origins and destinations"] = space.network.traffic(
        np.outer(a, b / b.sum())
    )
    traffic["The true rides, to compare"] = space.network.traffic(truth)
    true, found = _through(space.network.traffic(truth)), {}
    for name, passes in traffic.items():
        ours = _through(passes)
        share = np.minimum(ours, true).sum() / max(ours.sum(), true.sum())
        found[name] = float(share), float(on_lines @ passes @ on_lines / passes.sum())
    return found


def _through(traffic: sparse.csr_array) -> Floats:
    """The passes into and out of each cell."""
    return np.asarray(traffic.sum(axis=0) + traffic.sum(axis=1))


def _rides(date: str) -> Floats:
    """The rides between cells that start from 08:00 to 10:59."""
    space, cell_of, _ = _metro()
    rides = pd.read_parquet(folder("bengaluru") / "trips.parquet")
    rides = rides[(rides["date"] == date) & rides["hour"].between(*_HOURS)]
    counts = np.zeros((space.size, space.size))
    np.add.at(counts, (cell_of[rides["origin"]], cell_of[rides["destination"]]), rides["count"])
    return counts


@cache
def _metro() -> tuple[cg.Space, pd.Series, Bools]:
    """Every 1 km cell round the network, each station's cell, and the cells that a line passes."""
    metro = gpd.read_file(folder("bengaluru") / "metro.geojson").to_crs(_UTM)
    stations, lines = metro[metro.geom_type == "Point"], metro[metro.geom_type != "Point"]
    left, bottom, right, top = (metro.total_bounds // _CELL + [0, 0, 1, 1]).astype(int).tolist()
    shape = top - bottom, right - left
    rows, cols = np.indices(shape).reshape(2, -1)
    lattice = Lattice(rows, cols, shape, (left * _CELL, top * _CELL), (_CELL, _CELL))
    space = cg.Space.from_lattice(lattice, _UTM).with_routes(lines)
    x, y = (shapely.get_coordinates(stations.geometry) // _CELL).astype(int).T
    cell_of = pd.Series((top - 1 - y) * shape[1] + x - left, stations["code"])
    return space, cell_of, shapely.intersects(space.polygons, lines.union_all())
