import io
from dataclasses import replace
from urllib.parse import urlencode

import numpy as np
import pytest
from PIL import Image

import cgmviz as cg
from cgmviz.io.read.sources.files import NamedBytes
from cgmviz.samples import sample
from cgmviz.samples.drawing import COLUMNS, ROWS, Drawing, Terrain
from cgmviz.ui.draw.pad import shades_of
from cgmviz.ui.draw.presets import PRESETS, block, crowd
from cgmviz.ui.draw.sketch import Sketch
from cgmviz.ui.draw.state import State
from cgmviz.ui.draw.wording import hint_for

WEST, EAST = crowd(8, 16, 2), crowd(40, 16, 2)
DIVIDE = block(24, 24, 0, ROWS) * Terrain.WALL


@pytest.mark.parametrize("key", PRESETS)
def test_a_changed_preset_fits_in_a_short_link_and_comes_back_whole(key):
    start = PRESETS[key].sketch
    assert hint_for(start.drawing) is None
    assert State(start).params() == {"scene": key}
    layers = start.drawing.layers.copy()
    layers[2, 0, 0] = Terrain.ROAD
    chain = cg.CTMC(q=0.3, duration=0.25, noise=cg.Poisson())
    sketch = Sketch(Drawing.of(*layers), chain, replace(start.barycenter, epsilon=0.1), True)
    params = State(sketch).params()
    assert len(urlencode(params)) < 600
    assert PRESETS["maze"].sketch.with_params(params) == (sketch, [])
    assert (sample(sketch.explore_params()["data"]).counts == sketch.drawing.counts).all()


def test_each_bad_part_of_a_link_is_named_and_the_rest_is_used():
    start = PRESETS["maze"].sketch
    params = {"drawing": start.drawing.code[:-3], "ctmc": "q=1e9", "ways": "straight"}
    sketch, (first, second) = start.with_params(params)
    assert sketch == replace(start, straight=True)
    assert "ctmc was not used" in first
    assert "cut short" in second


@pytest.mark.parametrize(
    ("layers", "words", "stuck"),
    [
        ((0, 0, DIVIDE), "Paint a crowd", 0 * WEST),
        ((WEST, 0, 0), "**After**", 0 * WEST),
        ((0, EAST, 0), "**Before**", 0 * WEST),
        ((WEST, EAST, DIVIDE), "walled off", WEST + EAST),
        ((WEST, 0, DIVIDE + block(47, 47, 0, 3) * Terrain.EXIT), "walled off", WEST),
        ((WEST + EAST, WEST + EAST // 2, DIVIDE), "differ in number", WEST + EAST),
    ],
)
def test_a_drawing_that_cannot_play_gets_a_hint(layers, words, stuck):
    hint = hint_for(Drawing.of(*layers))
    assert words in hint.text
    assert set(hint.stuck) <= set(np.flatnonzero(stuck))
    assert bool(hint.stuck) == stuck.any()


@pytest.mark.parametrize("seed", range(4))
def test_the_hint_and_the_solver_agree_on_what_has_a_way(seed):
    walls = np.random.default_rng(seed).random((ROWS, COLUMNS)) < 0.38
    drawing = Drawing.of(WEST, EAST, (walls & (WEST + EAST == 0)) * Terrain.WALL)
    ends = [np.flatnonzero(layer)[0] for layer in (WEST, EAST)]
    piece = drawing.snapshots().space.network.pieces
    assert (hint_for(drawing) is None) == (piece[ends[0]] == piece[ends[1]])


def test_a_picture_keeps_its_shape_and_its_top():
    pixels = np.full((320, 320), 255, np.uint8)
    pixels[:100, :200] = 90
    Image.fromarray(pixels).save(file := io.BytesIO(), "png")
    assert (shades_of(NamedBytes("a.png", file.getvalue())) == 3 * block(8, 27, 0, 9)).all()


def solved(key):
    """The CTMC's answer to a preset, and Displacement's."""
    sketch = PRESETS[key].sketch
    data = sketch.drawing.snapshots()
    return [cg.interpolate(*data.counts, data.space, method) for method in sketch.methods[::2]]


def test_in_the_maze_transport_keeps_to_fewer_cells_and_nobody_is_in_a_wall():
    chain, transport = (result.frames([0.3, 0.5, 0.7]) for result in solved("maze"))
    assert (chain > 1).sum() > 2 * (transport > 1).sum()
    assert not (chain + transport)[:, PRESETS["maze"].sketch.drawing.where(Terrain.WALL)].any()


def test_only_the_chain_sends_people_across_the_line_of_the_split():
    half = ROWS * COLUMNS // 2
    chain, transport = (result.plan()[:half, half:].sum() for result in solved("split"))
    assert chain > 10 > 1e-6 > transport


def test_transport_takes_the_bridge_and_the_chain_the_gap():
    cell = 6 * COLUMNS + 23
    chain, transport = (r.traffic()[cell, cell + 1] / r.pair.a.sum() for r in solved("bridge"))
    assert chain < 0.25 < 0.75 < transport


def test_the_chain_told_of_noise_leaves_most_in_place():
    chain, transport = (result.trips().moving for result in solved("noise"))
    assert chain < 0.1 < 0.4 < transport
