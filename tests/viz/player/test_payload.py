import json
import re

import numpy as np
import pytest

import cgmviz as cg
from cgmviz.viz.player.parts import encode_frame, frames
from cgmviz.viz.player.payload import pack
from cgmviz.viz.player.script import player_script
from cgmviz.viz.scene import Scene
from cgmviz.viz.scene.panel import Panel
from cgmviz.viz.span import Span


def header(payload):
    return json.loads(payload[4 : 4 + int.from_bytes(payload[:4], "little")])


def grid(rows, cols, seed=0):
    counts = np.random.default_rng(seed).uniform(1, 9, (2, rows * cols))
    return Span.whole(cg.Snapshots(counts, [0, 1], cg.Space.grid(rows, cols)))


@pytest.mark.parametrize("top", [1e-6, 1.0, 1e9])
def test_sixteen_bits_keep_the_stated_accuracy(top):
    counts = top * np.append(0, np.logspace(-6, 0, 5000))
    frame = encode_frame(counts)
    decoded = frame["top"] * (frame["codes"] / 65535) ** 4
    assert decoded[0] == 0
    assert decoded == pytest.approx(counts, rel=1e-3, abs=0)
    assert decoded[-100:] == pytest.approx(counts[-100:], rel=4e-5, abs=0)


def test_rounding_errors_are_sent_as_zero_but_small_observed_counts_are_not():
    data = cg.Snapshots([[1e9, 0, 1e-3], [1e9, 0, 1e-3]], [0, 1], cg.Space.grid(1, 3))
    panel = Panel(Span.whole(data), cg.Linear())
    panel.solve()
    panel.frames[0] = np.array([1e9, 2.51e-5, 1e-3])
    assert (frames(panel, 0)[0]["codes"] > 0).tolist() == [True, False, True]


def test_only_what_the_player_lacks_is_sent():
    span, sent = grid(2, 2), {}
    panel = Panel(span, cg.Linear())
    scene = Scene(span, [panel])

    def streams(scene):
        return {part["stream"].split(":")[0] for part in header(pack(scene, sent))["parts"]}

    assert streams(scene) == {"style", "geometry", "backdrop", "timeline", "observed"}
    panel.solve()
    assert streams(scene) == {panel.key}
    assert streams(scene) == set()
    sent[panel.key] = 59
    assert [part["index"] for part in header(pack(scene, sent))["parts"]] == [59, 60]
    assert streams(Scene(grid(2, 2, seed=1), [])) == {"timeline", "observed"}
    assert "geometry" in streams(Scene(grid(1, 4), []))


@pytest.mark.parametrize(
    ("methods", "basis"),
    [
        ([cg.Linear(), cg.CTMC()], "journeys are inferred"),
        ([cg.Linear(), None], "not journeys"),
    ],
)
def test_the_dots_are_called_journeys_only_if_a_panel_has_some(methods, basis):
    assert basis in header(pack(Scene.solved(grid(2, 2), methods)))["scene"]["dots"]["basis"]


def test_three_panels_of_13231_cells_fit_in_8_mb():
    assert len(pack(Scene.solved(grid(101, 131), [cg.Linear()] * 3))) < 8e6


def test_the_players_modules_join_without_a_clash():
    script = player_script("connection.js")
    names = re.findall(
        r"^(?:export )?(?:const|let|class|function|async function) (\w+)", script, re.MULTILINE
    )
    assert "mount" in names
    assert len(names) == len(set(names))
    assert not re.search("^import ", script, re.MULTILINE)
