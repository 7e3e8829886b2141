from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest
from matplotlib.collections import LineCollection, PolyCollection

import cgmviz as cg
from cgmviz.viz.figures.sheet import MARKS
from cgmviz.viz.zone_map import ZoneMap, traffic_towards

# Sixty go east along the top row, and twenty west along the bottom one.
SPACE = cg.Space.grid(3, 4)
BEFORE, AFTER = np.zeros((2, 12))
BEFORE[[0, 11]], AFTER[[3, 8]] = (60, 20), (60, 20)
TRIPS = pd.DataFrame({"origin": ["r0c0", "r2c3"], "destination": ["r0c3", "r2c0"], "count": [3, 1]})
DATA = cg.Snapshots([BEFORE, AFTER], [7, 9], SPACE, time_unit="hour")
ZONES = pd.Series(["West", "West", "East", "East"] * 3, SPACE.ids)


@pytest.fixture(scope="module")
def series():
    return cg.reconstruct(DATA, cg.Survey(trips=TRIPS))


def test_the_figure_says_what_it_shows(series, tmp_path):
    figure = cg.plot_flows(series.between(7, 9), ZONES, zone="East", show="both", credit="Us")
    figure.savefig(tmp_path / "a.svg")
    words = [one.text for one in ElementTree.parse(tmp_path / "a.svg").iterfind(".//{*}text")]
    assert {"Flows into and out of East, 07:00 to 09:00", "West", "East", "0.5 units"} <= set(words)
    for part in ("widest is 60 people", "who come into East", "by Survey", "Data: Us."):
        assert part in " ".join(words)


def test_arrows_run_from_origin_to_destination_as_wide_as_their_flows(series):
    pane = cg.plot_flows(series.between(7, 9), ZONES).axes[1]
    (arrows,) = (one for one in pane.collections if isinstance(one, PolyCollection))
    small, large = (path.vertices for path in arrows.get_paths()[::2])
    tip = len(large) // 2 - 1
    assert large[0, 0] < large[tip, 0]
    assert small[0, 0] > small[tip, 0]
    necks = [np.linalg.norm(one[tip - 2] - one[tip + 2]) for one in (large, small)]
    assert necks[0] / necks[1] == pytest.approx(3, rel=0.02)


def test_the_traffic_of_a_zone_is_of_those_who_come_into_it(series):
    pane = cg.plot_flows(series.between(7, 9), ZONES, zone="East", show="traffic").axes[1]
    (links,) = (c for c in pane.collections if isinstance(c, LineCollection) and c.zorder == MARKS)
    heights = np.array(links.get_segments())[..., 1]
    assert heights.shape == (3, 2)
    assert np.ptp(heights) < 1e-6 < pane.get_ylim()[0] / 3 - heights.max()
    assert traffic_towards(series.between(7, 8), ZoneMap.of(ZONES, SPACE).zone_of, 1)[1] is False


def test_a_rings_name_stands_on_the_ring():
    ring = pd.Series(["Rim"] * 4 + ["Core"] + ["Rim"] * 4, cg.Space.grid(3, 3).ids)
    rim, core = ZoneMap.of(ring, cg.Space.grid(3, 3)).anchors
    assert np.linalg.norm(rim - core) == pytest.approx(1 / 3)


def test_what_cannot_be_drawn_is_refused(series):
    with pytest.raises(cg.InputError, match="one of 'West', 'East'"):
        cg.plot_flows(series.interval(0), ZONES, zone="North")
    with pytest.raises(cg.InputError, match=r"series\.between"):
        cg.plot_flows(series, ZONES)
    with pytest.raises(cg.InputError, match=r"who goes where|flows"):
        cg.plot_flows(cg.reconstruct(DATA, cg.Linear()).interval(0), ZONES)
