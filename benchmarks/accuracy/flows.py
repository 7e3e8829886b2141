"""Inferred flows against true trips."""

import cgmviz as cg
from benchmarks.accuracy.data import bike_morning
from benchmarks.accuracy.page import table
from cgmviz.arrays import Floats
from cgmviz.evaluation.flows import REFERENCE_PLANS
from cgmviz.evaluation.metrics import recovered
from cgmviz.methods.pair import Pair
from cgmviz.samples.city import commuter_city
from cgmviz.viz.labels import method_label

_METHODS = (
    *(cg.CTMC(q, neighbours=8) for q in (0.01, 0.1, 0.3, 1)),
    cg.CTMC(),
    *(cg.Gravity(q) for q in (0.5, 3)),
    cg.Auto(),
)


def recovered_trips() -> str:
    city = commuter_city()
    bikes, bike_cells = bike_morning()
    on_bikes, in_city = scores(bikes, bike_cells), scores(city.flows(6, 10), city.snapshots.space)
    rows = [[name, *(f"{one:.2f}" for one in on_bikes[name] + in_city[name])] for name in on_bikes]
    head = ["Plan", "City bikes", "City bikes, movers", "Simulated city", "Simulated city, movers"]
    return (
        f"{table(head, rows)}\n\nThe bike columns rest on {bikes.sum():,.0f} trips among "
        f"{bike_cells.size} cells, of which {1 - bikes.trace() / bikes.sum():.0%} change cell."
    )


def scores(truth: Floats, space: cg.Space) -> dict[str, tuple[float, float]]:
    """The share of all trips, and of movers, that each plan recovers from the marginals alone."""
    pair = Pair(truth.sum(axis=1), truth.sum(axis=0), space)
    plans = {name: plan(pair) for name, plan in REFERENCE_PLANS.items()}
    plans |= {method_label(method): method.solve(pair).plan() for method in _METHODS}
    return {
        name: (recovered(plan, truth), recovered(plan, truth, movers=True))
        for name, plan in plans.items()
    }
