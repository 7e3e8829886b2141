"""Finished scenes, each of which makes one point."""

from typing import NamedTuple

import numpy as np

import cgmviz as cg
from cgmviz.arrays import Bools, Ints
from cgmviz.samples.drawing import COLUMNS, ROWS, Drawing, Terrain
from cgmviz.ui.draw.sketch import Sketch

_Y, _X = np.indices((ROWS, COLUMNS))


class Preset(NamedTuple):
    title: str
    point: str
    sketch: Sketch


def crowd(x: float, y: float, radius: float) -> Ints:
    """The shades of a round crowd that thins towards its rim."""
    return np.clip(radius + 1.7 - np.hypot(_X - x, _Y - y), 0, Drawing.DARKEST).astype(int)


def block(left: int, right: int, top: int, bottom: int) -> Bools:
    """The cells in these columns and rows, both ends included."""
    return np.asarray((left <= _X) & (right >= _X) & (top <= _Y) & (bottom >= _Y))


def _maze() -> Sketch:
    walls = block(11, 11, 0, 22) | block(23, 23, 9, 31) | block(35, 35, 0, 22)
    walls |= block(18, 28, 9, 9) | block(6, 11, 16, 16) | block(35, 41, 16, 16)
    return Sketch(Drawing.of(crowd(5, 6, 3), crowd(42, 6, 3), walls * Terrain.WALL))


def _split() -> Sketch:
    return Sketch(Drawing.of(crowd(8, 15.5, 5), crowd(39, 6, 3) + crowd(39, 25, 3)))


def _bottleneck() -> Sketch:
    wall = block(23, 24, 0, 31) & ~block(23, 24, 15, 16)
    before, after = (2 * block(left, left + 4, 3, 28) for left in (4, 39))
    return Sketch(Drawing.of(before, after, wall * Terrain.WALL))


def _bridge() -> Sketch:
    river = block(22, 25, 0, 31) & ~block(22, 25, 23, 25)
    road = block(8, 39, 6, 6) | block(8, 8, 6, 14) | block(39, 39, 6, 14)
    terrain = np.where(road, Terrain.ROAD, river * Terrain.WALL)
    return Sketch(Drawing.of(crowd(8, 21, 4), crowd(39, 21, 4), terrain))


def _stadium() -> Sketch:
    out = np.hypot((_X - 23.5) / 1.4, _Y - 15.5)
    wall = (np.abs(out - 10.5) < 0.7) & ~block(22, 25, 0, 31)
    exits = block(0, 1, 1, 4) | block(46, 47, 27, 30)
    stands = 2 * ((out > 5.5) & (out < 9))
    drawing = Drawing.of(stands, 0, wall * Terrain.WALL + exits * Terrain.EXIT)
    return Sketch(drawing, cg.CTMC(q=3, duration=0.5))


def _noise() -> Sketch:
    # The same crowd, counted twice with errors that follow a fixed scramble of the cells.
    area = block(12, 35, 9, 22)
    before, after = (area * (1 + (_X * _X * k + _Y * _Y * 7 + _X * _Y) % 11 % 3) for k in (3, 5))
    return Sketch(Drawing.of(before, after), cg.CTMC(q=0.01, noise=cg.Gaussian(people=10)))


PRESETS = {
    "maze": Preset(
        "Maze",
        "Transport's people keep to one thin line, while the CTMC's walkers spread across the "
        "corridors.",
        _maze(),
    ),
    "split": Preset(
        "Split",
        "Transport cuts the crowd in two along a line, while in the CTMC two neighbours may go "
        "opposite ways.",
        _split(),
    ),
    "bottleneck": Preset(
        "Bottleneck",
        "Everyone squeezes through the gap and nobody queues, since no method knows that a cell "
        "can be full.",
        _bottleneck(),
    ),
    "bridge": Preset(
        "Bridge",
        "Transport goes by time and takes the fast road over the bridge, while the CTMC favours "
        "few hops and mostly takes the gap.",
        _bridge(),
    ),
    "stadium": Preset(
        "Stadium",
        "The CTMC lets the crowd out by the exits, while transport has no answer: it needs as many "
        "people after as before.",
        _stadium(),
    ),
    "noise": Preset(
        "Noise",
        "One still crowd is miscounted twice: transport moves people to match every error, while "
        "the CTMC, told of the noise, leaves most in place.",
        _noise(),
    ),
}
OPENING = next(iter(PRESETS))
