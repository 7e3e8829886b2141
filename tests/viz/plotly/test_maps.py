import base64
import io

import numpy as np
import pytest
import shapely
from PIL import Image, ImageColor

import cgmviz as cg
from cgmviz.methods.flows import Flows
from cgmviz.model import Lattice
from cgmviz.viz.plotly.maps import CellMap, MapSheet, map_figure
from cgmviz.viz.scene.colours import Scale, fit_scale
from cgmviz.viz.scene.look import Look


def pixels(trace):
    return np.array(Image.open(io.BytesIO(base64.b64decode(trace.source.partition(",")[2]))))


def colour_at(trace, x, y):
    return pixels(trace)[round((y - trace.y0) / trace.dy), round((x - trace.x0) / trace.dx)]


def assert_shows(trace, places, scale, values, dark=False):
    colours = scale.colours(np.array(values, dtype=float), dark).astype(int)
    land = ImageColor.getrgb(Look(dark=dark).theme.land)
    expected = land + colours[:, 3:] / 255 * (colours[:, :3] - land)
    np.testing.assert_allclose([colour_at(trace, *place) for place in places], expected, atol=3)


def drawn(space, panel, scale=None):
    return map_figure(space, panel, scale or fit_scale(panel.values, "People"), False, 320)


CORNERS = [(0.25, 0.25), (0.75, 0.25), (0.25, 0.75), (0.75, 0.75)]


@pytest.mark.parametrize("dark", [False, True])
def test_panels_share_a_scale_and_masked_cells_are_clear(dark):
    space = cg.Space.grid(2, 2, mask=[[1, 1], [0, 1]])
    panels = [CellMap(np.array([0.0, 6, 3])), CellMap(np.array([3.0, 0, 0]))]
    sheet = MapSheet(space, Scale("", 6), dark, 320)
    for panel, across in zip(panels, [(0, 0.5), (0.5, 1)], strict=True):
        sheet.add(panel, across, (0, 1))
    figure = sheet.figure
    first, second = figure.select_traces({"type": "image"})
    assert_shows(first, CORNERS, Scale("", 6), [0, 6, 0, 3], dark)
    assert_shows(second, CORNERS, Scale("", 6), [3, 0, 0, 0], dark)
    assert {trace.type for trace in figure.data} == {"image", "scatter"}


def test_a_signed_scale_diverges_and_rounding_reads_as_zero():
    values = np.array([-2, 2e-17, 2, 0])
    scale = fit_scale(values, "Change", signed=True)
    picture, spots = drawn(cg.Space.grid(2, 2), CellMap(values), scale).data[:2]
    assert_shows(picture, CORNERS, Scale("", 2, signed=True), [-2, 0, 2, 0])
    assert spots.customdata.tolist() == [-2, 0, 2, 0]


def test_a_map_has_true_shapes_and_its_place_round_it():
    lattice = Lattice(*np.divmod(np.arange(4), 2), (2, 2), (24.0, 61.0), (1.0, 1.0))
    figure = drawn(cg.Space.from_lattice(lattice, "EPSG:4326"), CellMap(np.zeros(4)))
    picture, spots = figure.data[:2]
    # At sixty north, a degree is half as wide as it is high.
    assert np.ptp(spots.x) / np.ptp(spots.y) == pytest.approx(0.5, abs=0.01)
    assert figure.layout.yaxis.scaleanchor == "x"
    inland, gulf = ("#" + bytes(colour_at(picture, 0.2, y)).hex() for y in (0.25, 0.6))
    assert (inland, gulf) == (Look().theme.land, Look().theme.water)
    assert {"Helsinki", "Tallinn"} <= set(next(figure.select_traces({"name": "towns"})).text)
    bar = next(figure.select_traces({"name": "scale bar"}))
    assert np.ptp(bar.x) * 222.4 == pytest.approx(float(bar.text[0].removesuffix(" km")), rel=0.01)


def test_polygons_are_drawn_and_hovered_where_they_lie():
    shapes = [shapely.box(0, 0, 3, 2), shapely.box(3, 0, 4, 1)]
    space = cg.Space.from_polygons(shapes, ids=["big", "<b>small"])
    picture, spots = drawn(space, CellMap(np.array([0.0, 1]))).data[:2]
    assert_shows(picture, [(0.9, 0.1), (0.9, 0.4)], Scale("", 1), [0, 1])
    small = np.array(spots.text) == "&lt;b&gt;small"
    np.testing.assert_array_equal(small, spots.x > 0.75)
    np.testing.assert_array_equal(spots.customdata, small)


def test_a_row_is_bars_that_keep_their_gaps():
    space = cg.Space.grid(1, 4, mask=[[1, 0, 1, 1]])
    (bars,) = drawn(space, CellMap(np.array([5.0, 1, 2])), Scale("People", 5)).data
    assert (bars.type, list(bars.x), list(bars.y)) == ("bar", [0, 2, 3], [5, 1, 2])


def test_arcs_run_from_origin_to_destination_and_larger_ones_are_wider():
    flows = Flows(np.array([0, 5]), np.array([5, 1]), np.array([10.0, 1]))
    figure = drawn(cg.Space.grid(2, 3), CellMap(np.ones(6), flows=flows))
    thin, wide = figure.select_traces({"name": "arcs"})
    assert thin.line.width < wide.line.width
    assert (wide.x[0], wide.y[0], wide.x[-2], wide.y[-2]) == pytest.approx(
        np.array([1, 1, 5, 3]) / 6
    )
    assert figure.data[-1].text[0] == "r0c0 → r1c2<br><b>10</b>"


@pytest.mark.parametrize("values", [np.ones(3), np.array([1, 1, 1, np.nan])])
def test_values_that_do_not_fit_the_space_are_refused(values):
    with pytest.raises(cg.InputError, match="one finite value for each of its 4 cells"):
        drawn(cg.Space.grid(2, 2), CellMap(values), Scale("People", 1))
