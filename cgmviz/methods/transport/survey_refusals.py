"""Why no plan has a survey's figures, and which figures would do."""

import math
from collections.abc import Callable

import numpy as np

from cgmviz.arrays import Floats
from cgmviz.errors import InputError
from cgmviz.methods.flows import Trips
from cgmviz.methods.pair import TOLERANCE, Pair
from cgmviz.methods.transport.costs import passable
from cgmviz.solver.transport import exact_plan


def check_moving(moving: float | None, first: Floats, last: Floats, busiest: float) -> None:
    """Refuse a share that these shares rule out. `busiest` is the most that a series needs."""
    least = float(np.abs(last - first).sum() / 2)
    most = min(1.0, float(2 - np.max(first + last)))
    if moving is not None and moving < least - TOLERANCE:
        here, anywhere = (_rounded(share, math.ceil) for share in (least, max(least, busiest)))
        series = f", and the busiest interval needs `moving={anywhere}`" * (anywhere != here)
        raise InputError(
            f"The counts change too much for `moving={moving:g}`. They need "
            f"`moving={here}` or more{series}. Raise it, or leave it out."
        )
    if moving is not None and moving > most + TOLERANCE:
        raise InputError(
            f"One cell is so full in both snapshots that some people must stay in it, so "
            f"`moving={moving:g}` is too many. The counts allow "
            f"`moving={_rounded(most, math.floor)}` or less. Lower it, or leave it out."
        )


def why_impossible(
    mean_trip: float | None, moving: float | None, pair: Pair, nearest: Trips
) -> str:
    """The message for figures that the solver could not reach, but only the `nearest`."""
    over = "those who move" if moving else "everyone"
    reached = nearest.mean_trip if moving else nearest.mean_distance
    if mean_trip is not None and mean_trip < reached:
        least = _least_distance(pair) / (moving or 1)
        if mean_trip < least:
            return (
                f"The counts change too much for `mean_trip={mean_trip:g}` over {over}. "
                f"Even optimal transport needs `mean_trip={_rounded(least, math.ceil)}`, so "
                "give more than that."
            )
    return (
        "No plan on these cells has the survey's figures. The nearest found has "
        f"`moving={_rounded(nearest.moving, round)}`, and `mean_trip="
        f"{_rounded(reached, round)}` over {over}. Give figures nearer to those; a move is at "
        "least one cell long."
    )


def _least_distance(pair: Pair) -> float:
    """The least distance per person that turns one snapshot into the next."""
    (first, last), network = pair.shares, pair.space.network
    if network.plain:
        # Along straight lines it never pays to leave a cell that someone else then enters.
        first, last = np.maximum(first - last, 0), np.maximum(last - first, 0)
    if not (first.any() and last.any()):
        return 0.0
    rows, cols = np.flatnonzero(first), np.flatnonzero(last)
    lengths = passable(network.lengths(rows).take(cols, axis=1))
    plan = exact_plan(first[rows], last[cols], lengths)
    return float(plan.amounts @ lengths[plan.rows, plan.cols])


def _rounded(value: float, way: Callable[[float], int]) -> str:
    """To three digits, and in the `way` that keeps a bound true."""
    unit = 10.0 ** (math.floor(math.log10(value)) - 2) if value > 0 else 1.0
    return f"{way(round(value / unit, 6)) * unit:.12g}"
