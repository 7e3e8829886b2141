import subprocess
import sys
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import plotly.graph_objects as go
import pytest
from PIL import Image, ImageColor

import cgmviz as cg
from cgmviz.viz.figures.charts import print_chart
from cgmviz.viz.render import Look, render, save_figure
from cgmviz.viz.scene import Scene
from cgmviz.viz.scene.colours import scale_for
from cgmviz.viz.scene.look import LIGHT
from cgmviz.viz.span import Span

DATA = cg.Snapshots(
    [[80, 0, 0, 0], [0, 80, 0, 0], [0, 0, 0, 80]], [6, 7, 10], cg.Space.grid(2, 2), time_unit="hour"
)
ZONES = pd.Series(["$West$", "<East>"] * 2, DATA.space.ids)
METHODS = {"linear": cg.Linear(), "observed": None}


def words_in(path):
    return [one.text for one in ElementTree.parse(path).iterfind(".//{*}text")]


def test_each_map_has_its_methods_counts_at_its_time(tmp_path):
    figure = cg.plot(DATA, METHODS, pair=(0, 2), times=[7, 9], width=127)
    save_figure(tmp_path / "a.png", figure, dpi=100)
    with Image.open(tmp_path / "a.png") as picture:
        assert (picture.width, round(picture.info["dpi"][0])) == (500, 100)
        pixels = np.asarray(picture)[::-1, :, :3].astype(int)
    land, scale = ImageColor.getrgb(LIGHT.land), scale_for(Span.pair(DATA, 0, 2), "counts")
    expected = ([60, 0, 0, 20], [20, 0, 0, 60], [0, 80, 0, 0])
    for pane, counts in zip(figure.axes[1:-1], expected, strict=True):
        quarters = [(0.3, 0.7), (0.7, 0.7), (0.3, 0.3), (0.7, 0.3)]
        x, y = (pane.transAxes.transform(quarters) * 100 / figure.dpi).astype(int).T
        colours = scale.colours(np.array(counts, float)).astype(int)
        blended = land + colours[:, 3:] / 255 * (colours[:, :3] - land)
        np.testing.assert_allclose(pixels[y, x], blended, atol=2)


def test_vector_files_have_real_text_and_the_stated_size(tmp_path):
    figure = cg.plot(DATA, METHODS, pair=(0, 2), times=[7, 9], zones=ZONES, credit="Us", width=127)
    figure.savefig(tmp_path / "a.svg")
    figure.savefig(tmp_path / "a.pdf")
    words = words_in(tmp_path / "a.svg")
    assert {"People, 07:00 to 09:00", "07:00 · 100%", "$West$", "<East>", "0.5 units"} <= set(words)
    assert "Data: Us." in " ".join(words)
    assert "snapshot" not in words
    pdf = (tmp_path / "a.pdf").read_bytes()
    assert b"/MediaBox [ 0 0 360 " in pdf
    assert b"/CIDFontType2" in pdf


def test_a_scene_is_rendered_for_print(tmp_path):
    render(tmp_path / "a.svg", Scene.solved(Span.pair(DATA, 0, 2), [cg.Linear()]), Look("Morning"))
    assert {"Morning", "06:00", "07:00 · 100%", "10:00"} <= set(words_in(tmp_path / "a.svg"))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"times": [11]}, "between two snapshots"),
        ({"times": [9], "pair": (0, 1)}, "within the pair, from 06:00 to 07:00"),
        ({"times": 7}, "at least one time"),
        ({"times": np.linspace(6, 10, 20)}, "fewer times"),
        ({"width": 7}, "60 to 600 millimetres"),
        ({"show": "error"}, "none is hidden"),
    ],
)
def test_what_cannot_be_drawn_is_refused(options, message):
    with pytest.raises(cg.InputError, match=message):
        cg.plot(DATA, METHODS, **options)


def test_a_figure_too_large_for_memory_is_refused(tmp_path):
    with pytest.raises(cg.InputError, match="lower dpi"):
        save_figure(tmp_path / "a.png", cg.plot(DATA, METHODS, times=[7], width=600), dpi=1200)


@pytest.mark.filterwarnings("error")
def test_a_character_that_no_font_has_is_named_once(tmp_path):
    figure = cg.plot(DATA, METHODS, times=[7], title="A \U00018b00", width=60)
    assert "has \U00018b00, so" in save_figure(tmp_path / "a.png", figure, dpi=50)
    assert save_figure(tmp_path / "a.svg", figure, dpi=50) is None


def test_a_chart_keeps_its_numbers_and_words(tmp_path):
    line = go.Scatter(x=[1, 2], y=[0.01, 0.2], name="$a$ &lt;b&gt;", line_color="#0072b2")
    chart = go.Figure(line, {"height": 300, "xaxis_title": "Hour"})
    chart.update_yaxes(type="log", tickformat=".3~p", tickvals=[0.001, 0.02, 0.1])
    figure = print_chart(chart, title="Errors", credit="Us")
    assert figure.axes[1].lines[0].get_xydata().tolist() == [[1, 0.01], [2, 0.2]]
    assert figure.axes[1].get_yscale() == "log"
    save_figure(tmp_path / "a.svg", figure)
    words = set(words_in(tmp_path / "a.svg"))
    assert {"Errors", "$a$ <b>", "Hour", "2%", "10%", "Data: Us."} <= words
    assert "0.1%" not in words


def test_matplotlib_waits_until_a_figure_is_asked_for():
    program = "import sys, cgmviz.cli, cgmviz.viz.notebook, cgmviz.viz.plotly.maps as m, cgmviz\n"
    program += "print('matplotlib' in sys.modules, cgmviz.plot and 'matplotlib' in sys.modules)"
    assert subprocess.check_output([sys.executable, "-c", program]).split() == [b"False", b"True"]
