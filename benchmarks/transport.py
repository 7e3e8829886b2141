"""The rows of the methods that jump: at their stated limits, and with walls."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
import shapely

import cgmviz as cg
from benchmarks.chains import relative
from benchmarks.inputs import Problem, synthetic_city
from benchmarks.row import Row
from benchmarks.timing import measure
from cgmviz.methods.base import Method
from cgmviz.model import Lattice

# The largest square maps within the limits of 5,000 cells and, when calibrated, 3,000.
_SIDE, _CALIBRATED_SIDE = 70, 54


def at_the_limits() -> Iterator[Row]:
    survey = cg.Survey(mean_trip=8, moving=0.6)
    cases = [
        ("`Survey`, with a mean trip and a share", _SIDE, partial(_solve, survey)),
        ("`cg.transport`, ε = 0", _SIDE, partial(_transport, 0, None)),
        ("`cg.transport`, ε = 0.1", _SIDE, partial(_transport, 0.1, None)),
        ("`cg.transport`, ε = 0.01", _SIDE, partial(_transport, 0.01, None)),
        (
            "`cg.transport`, ε = 0.1, Poisson",
            _CALIBRATED_SIDE,
            partial(_transport, 0.1, cg.Poisson(total=1e5)),
        ),
    ]
    for name, side, work in cases:
        timing = measure(work, side, prepare=synthetic_city)
        yield Row(f"{name}, the simulated city in {side**2:,} cells", str(timing), timing.memory)


def far_cell() -> Iterator[Row]:
    work = partial(_solve, cg.Gravity())
    far, near = (measure(work, gap, prepare=_town_and_cell) for gap in (200, 0))
    name = "`Gravity`, 45 × 45 cells of 1 km and one more 200 km away"
    yield relative(name, far, near, "the time with that cell next door")


def with_walls() -> Iterator[Row]:
    for method in (cg.Barycenter(), cg.Displacement()):
        walled, plain = (measure(partial(_play, method), k, prepare=_maze) for k in (2, 0))
        name = f"`{method.name}`, 25 frames on 48 × 32 cells with two walls"
        yield relative(name, walled, plain, "the time with none")


def _solve(method: Method, problem: Problem) -> None:
    cg.interpolate(*problem, method)


def _play(method: Method, problem: Problem) -> None:
    cg.interpolate(*problem, method).frames(np.linspace(0, 1, 25))


def _transport(epsilon: float, noise: Any, problem: Problem) -> None:
    a, b, space = problem
    cg.transport(a, b, space.distances(), epsilon, noise)


def _town_and_cell(gap: int) -> Problem:
    rows, cols = (np.append(axis, 45 + gap) for axis in np.indices((45, 45)))
    lattice = Lattice(rows, cols, (46 + gap,) * 2, (0, 7e6), (1000, 1000))
    a, b = np.random.default_rng(0).uniform(50, 150, (2, len(rows)))
    return Problem(a, b, cg.Space.from_lattice(lattice, 3067))


def _maze(walls: int) -> Problem:
    space = cg.Space.grid(32, 48)
    a, b = (np.maximum(100 - np.sum((space.centres - [x, 16]) ** 2, axis=1), 0) for x in (6, 42))
    lines = shapely.linestrings([[(16, -1), (16, 24)], [(32, 8), (32, 33)]])
    return Problem(a, b, space.with_barriers(list(lines)) if walls else space)
