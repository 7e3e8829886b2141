import base64
import io

import numpy as np
import pytest
import shapely
from PIL import Image

import cgmviz as cg
from cgmviz.methods.result import Flows
from cgmviz.model import Lattice
from cgmviz.viz.colours import Scale, palette
from cgmviz.viz.maps import Panel, map_figure


def pixels(trace):
    return np.array(Image.open(io.BytesIO(base64.b64decode(trace.source.partition(",")[2]))))


def hex_of(pixel):
    return "#" + bytes(pixel[:3]).hex()


@pytest.mark.parametrize("dark", [False, True])
def test_panels_share_a_scale_and_masked_cells_are_clear(dark):
    space = cg.Space.grid(2, 2, mask=[[1, 1], [0, 1]])
    panels = [Panel(np.array([0.0, 6, 3])), Panel(np.array([3.0, 0, 0]))]
    figure = map_figure(space, panels, dark=dark)
    first, second = map(pixels, figure.select_traces({"type": "image"}))
    colours = palette(False, dark)
    assert [hex_of(first[place]) for place in [(0, 0), (1, 1), (0, 1)]] == list(colours[::3])
    assert hex_of(second[0, 0]) == colours[3]
    assert first[..., 3].tolist() == [[255, 255], [0, 255]]
    assert {trace.type for trace in figure.data} == {"image", "scatter"}


def test_negative_values_get_a_diverging_scale():
    figure = map_figure(cg.Space.grid(2, 2), [Panel(np.array([-2.0, 0, 2, 0]))])
    assert list(map(hex_of, pixels(figure.data[0]).reshape(4, 4)[:3])) == list(
        palette(True, False)[::3]
    )


def test_a_degree_is_half_as_wide_as_it_is_high_at_sixty_north():
    lattice = Lattice(*np.divmod(np.arange(4), 2), (2, 2), (20.0, 61.0), (1.0, 1.0))
    figure = map_figure(cg.Space.from_lattice(lattice, "EPSG:4326"), [Panel(np.ones(4))])
    assert figure.data[0].dx == pytest.approx(0.5)
    assert figure.layout.yaxis.scaleanchor == "x"


def test_polygons_are_drawn_and_hovered_where_they_lie():
    shapes = [shapely.box(0, 0, 3, 2), shapely.box(3, 0, 4, 1)]
    space = cg.Space.from_polygons(shapes, ids=["big", "<b>small"])
    picture, spots = map_figure(space, [Panel(np.array([0.0, 1]))]).data[:2]
    image = pixels(picture)
    assert image.shape[1] == 2 * image.shape[0]
    assert (image[5, -5, 3], hex_of(image[-5, -5])) == (0, palette(False, False)[-1])
    small = np.array(spots.text) == "&lt;b&gt;small"
    np.testing.assert_array_equal(small, spots.x > 0.75 * image.shape[1])
    np.testing.assert_array_equal(spots.customdata, small)


def test_a_row_is_bars_that_keep_their_gaps():
    space = cg.Space.grid(1, 4, mask=[[1, 0, 1, 1]])
    (bars,) = map_figure(space, [Panel(np.array([5.0, 1, 2]))], Scale("People", 5)).data
    assert (bars.type, list(bars.x), list(bars.y)) == ("bar", [0, 2, 3], [5, 1, 2])


def test_arcs_run_from_origin_to_destination_and_larger_ones_are_wider():
    flows = Flows(np.array([0, 5]), np.array([5, 1]), np.array([10.0, 1]))
    figure = map_figure(cg.Space.grid(2, 3), [Panel(np.ones(6), flows=flows)])
    thin, wide = figure.select_traces({"name": "arcs"})
    assert thin.line.width < wide.line.width
    assert (wide.x[0], wide.y[0], wide.x[-2], wide.y[-2]) == (0.5, 0.5, 2.5, 1.5)
    assert figure.data[-1].text[0] == "r0c0 → r1c2<br><b>10</b>"


@pytest.mark.parametrize("values", [np.ones(3), np.array([1, 1, 1, np.nan])])
def test_values_that_do_not_fit_the_space_are_refused(values):
    with pytest.raises(cg.InputError, match="one finite value for each of its 4 cells"):
        map_figure(cg.Space.grid(2, 2), [Panel(values)], Scale("People", 1))
