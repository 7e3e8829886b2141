"""The pairs of histograms that the solvers are timed on."""

from functools import cache
from typing import NamedTuple

import numpy as np

import cgmviz as cg
from cgmviz.arrays import Floats
from cgmviz.samples.helsinki import load


class Problem(NamedTuple):
    """Two histograms, of equal total."""

    a: Floats
    b: Floats
    space: cg.Space


@cache
def helsinki(metres: int) -> cg.Snapshots:
    """Helsinki's workdays, in cells this wide."""
    data = load("workdays")
    return data if metres == 250 else data.coarsen(metres)


def morning(metres: int, people: float = 1.0) -> Problem:
    """Helsinki from 07:00 to 09:00."""
    data = helsinki(metres)
    return _problem(data.counts[7], data.counts[9], data.space, people)


def synthetic_city(side: int) -> Problem:
    """One simulated city at any resolution: a quarter of its people go from suburbs to centres."""
    random = np.random.default_rng(0)
    points = (np.indices((side, side)).reshape(2, -1).T + 0.5) / side

    def districts(count: int, spread: float, radius: float) -> Floats:
        centres = random.normal(0.5, spread, (count, 2))
        squares = ((points[:, None] - centres) ** 2).sum(axis=2)
        density = np.exp(-squares / (2 * radius**2)).sum(axis=1)
        return density / density.mean()

    homes, jobs = 0.2 + districts(24, 0.22, 0.06), districts(6, 0.12, 0.04)
    texture = random.lognormal(0, 0.5, side**2)
    by_day = 0.75 * homes / homes.mean() + 0.25 * jobs
    return _problem(homes * texture, by_day * texture, cg.Space.grid(side, side))


def _problem(a: Floats, b: Floats, space: cg.Space, people: float = 1.0) -> Problem:
    # Both sides are handed the neighbours ready made.
    space.adjacency()
    return Problem(people * a / a.sum(), people * b / b.sum(), space)
