"""Inferred flows against true trips."""

import cgmviz as cg
from benchmarks.accuracy.data import bike_morning
from benchmarks.accuracy.page import table
from cgmviz.arrays import Floats
from cgmviz.evaluation.flows import REFERENCE_PLANS
from cgmviz.evaluation.metrics import recovered
from cgmviz.methods.flows import Trips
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


def with_a_survey() -> str:
    rows = [
        [name, f"{share:.2f}", f"{trips.mean_trip:,.0f} m", f"{trips.moving:.0%}"]
        for name, (share, trips) in survey_scores().items()
    ]
    return table(["Known from the first half", "Recovered", "Mean trip", "Share who move"], rows)


def survey_scores() -> dict[str, tuple[float, Trips]]:
    """What is recovered of the bike trips from 16 October on, by what is known of those before."""
    (earlier, space), truth = bike_morning(last_day=15), bike_morning(first_day=16)[0]
    known, true = (_trips(plan, space) for plan in (earlier, truth))
    methods = {
        "Nothing (`Auto`)": cg.Auto(),
        "The mean trip": cg.Survey(mean_trip=known.mean_distance),
        "The movers' mean trip and share": cg.Survey(
            mean_trip=known.mean_trip, moving=known.moving
        ),
        "The trip table": cg.Survey(trips=earlier),
    }
    pair = Pair(truth.sum(axis=1), truth.sum(axis=0), space)
    results = {name: method.solve(pair) for name, method in methods.items()}
    found = {name: (recovered(one.plan(), truth), one.trips()) for name, one in results.items()}
    return found | {"The true trips, to compare": (recovered(truth, truth), true)}


def _trips(plan: Floats, space: cg.Space) -> Trips:
    lengths = space.distances() * space.cell_width
    return Trips.of(plan.ravel(), lengths.ravel(), lengths.ravel() > 0)


def scores(truth: Floats, space: cg.Space) -> dict[str, tuple[float, float]]:
    """The share of all trips, and of movers, that each plan recovers from the marginals alone."""
    pair = Pair(truth.sum(axis=1), truth.sum(axis=0), space)
    plans = {name: plan(pair) for name, plan in REFERENCE_PLANS.items()}
    plans |= {method_label(method): method.solve(pair).plan() for method in _METHODS}
    return {
        name: (recovered(plan, truth), recovered(plan, truth, movers=True))
        for name, plan in plans.items()
    }
