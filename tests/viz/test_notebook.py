import json
import pickle

import numpy as np
import pandas as pd
import pytest
from PIL import Image

import cgmviz as cg

CITY = cg.sample("city").coarsen(8000)


@pytest.fixture(scope="module")
def player():
    methods = {"ctmc": cg.CTMC(), "</script>blend": cg.Linear(), "observed": None}
    return cg.play(CITY, methods, pair=(6, 8), title='"><b>Rush')


def test_it_saves_a_picture_and_a_page(player, tmp_path):
    player.save(tmp_path / "rush.png", width=640)
    assert Image.open(tmp_path / "rush.png").width == 640
    player.save(tmp_path / "rush.html")
    assert "<b>" not in (tmp_path / "rush.html").read_text(encoding="utf-8")
    assert player._repr_html_().count("<") == 2


@pytest.mark.parametrize("suffix", [".csv", ".gpkg", ".tif", ".nc"])
def test_saved_counts_are_those_of_the_named_method(player, tmp_path, suffix):
    player.save(tmp_path / f"blend{suffix}", "</script>blend")
    frames = cg.read(tmp_path / f"blend{suffix}").counts
    np.testing.assert_allclose(frames[len(frames) // 2], CITY.counts[[6, 8]].mean(axis=0), 1e-5)


def test_it_saves_flows_paths_and_bands(player, tmp_path):
    player.save(tmp_path / "flows.csv", "ctmc", table="flows")
    largest = cg.interpolate(*CITY.counts[[6, 8]], CITY.space, cg.CTMC()).flows(1).counts[0]
    assert pd.read_csv(tmp_path / "flows.csv")["count"].max() == pytest.approx(largest, 1e-5)
    player.save(tmp_path / "paths.geojson", "ctmc")
    lines = json.loads((tmp_path / "paths.geojson").read_text(encoding="utf-8"))["features"]
    assert {line["geometry"]["type"] for line in lines} == {"LineString"}
    player.save(tmp_path / "bands.csv", "</script>blend", table="bands")
    table = pd.read_csv(tmp_path / "bands.csv", comment="#")
    assert (table["high"] - table["low"]).max() > 0


def test_it_pickles(player):
    assert repr(pickle.loads(pickle.dumps(player))) == repr(player)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({"methods": [cg.CTMC()]}, "methods"),
        ({"methods": {"a": cg.CTMC}}, "methods\\['a'\\]"),
        ({"pair": 6}, "two positions"),
        ({"pair": (9, 6)}, "in order"),
        ({"pair": (6, 8), "every": 2}, "not both"),
        ({"every": 40}, "at most 23"),
        ({"show": "errors"}, "one of counts"),
        ({"show": "error"}, "none is hidden"),
    ],
)
def test_bad_arguments_are_explained(arguments, words):
    with pytest.raises(cg.InputError, match=words):
        cg.play(CITY, **arguments)


@pytest.mark.parametrize(
    ("name", "arguments", "words"),
    [
        ("a.csv", {}, "method must be one of"),
        ("a.csv", {"method": "observed"}, "method must be one of"),
        ("a.gif", {"method": "ctmc"}, "every panel"),
        ("a.doc", {}, ".gif"),
        ("a.geojson", {"method": "</script>blend"}, "no paths"),
    ],
)
def test_what_cannot_be_saved_is_explained_and_leaves_no_file(
    player, tmp_path, name, arguments, words
):
    with pytest.raises(cg.InputError, match=words):
        player.save(tmp_path / name, **arguments)
    assert list(tmp_path.iterdir()) == []
