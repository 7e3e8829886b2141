import numpy as np
import pytest
import shapely

import cgmviz as cg
from cgmviz.viz.scene.colours import SHOWS, Scale, fit_scale, scale_for
from cgmviz.viz.span import Span


@pytest.mark.parametrize("dark", [False, True])
@pytest.mark.parametrize(("signed", "sign"), [(False, 1), (True, 1), (True, -1)])
def test_lightness_alone_tells_the_size(dark, signed, sign):
    colours = Scale("", 1, signed).colours(sign * np.linspace(0, 1 + signed / 12, 13), dark)[:, :3]
    steps = np.diff((colours / 255) ** 2.2 @ [0.2126, 0.7152, 0.0722])
    assert (steps > 0).all() if dark else (steps < 0).all()


@pytest.mark.parametrize("size", [1e-9, 0.3, 1, 7e12])
@pytest.mark.parametrize("log", [False, True])
def test_a_scale_holds_its_values_but_a_signed_ones_outliers_and_spaces_its_ticks(size, log):
    values = size * np.random.default_rng(0).normal(size=99) ** 5
    scale = fit_scale(values, "", signed=True, log=log)
    assert 0 < np.mean(abs(values) > scale.top) <= 0.05
    assert abs(values).max() <= fit_scale(abs(values), "").top <= 1.5 * abs(values).max()
    places = scale.position(np.array(scale.ticks))
    assert (places[0], places[-1]) == (0, 1)
    assert np.diff(places).min() >= 0.15


@pytest.mark.parametrize("show", SHOWS)
@pytest.mark.parametrize("step", [1, 2])
def test_data_that_never_changes_still_gets_a_scale(show, step):
    still = cg.Snapshots([[5, 0]] * 3, range(3), cg.Space.grid(1, 2))
    assert scale_for(Span.whole(still, step), show).top == 5


@pytest.mark.parametrize("dark", [False, True])
def test_zero_is_clear_and_clipped_values_have_colours_of_their_own(dark):
    colours = Scale("", 1, signed=True).colours(np.array([-1.01, -1, 0, 1, 1.01]), dark)
    assert colours[2, 3] == Scale("", 1).colours(np.zeros(1), dark)[0, 3] == 0
    assert (abs(np.diff(colours[[0, 1, 3, 4], :3].astype(int), axis=0)).max(axis=1) > 50).all()


def test_the_morning_rush_fills_the_change_view():
    span = Span.pair(cg.sample("tokyo"), 6, 10)
    change = span.data.counts[10] - span.data.counts[6]
    assert np.median(abs(scale_for(span, "change", log=False).position(change) - 0.5)) > 0.1


def test_density_takes_a_cells_size_out_of_its_colour():
    shapes = [shapely.box(5e5, 0, 501e3, 1e3), shapely.box(501e3, 0, 505e3, 1e3)]
    data = cg.Snapshots([[30, 120]] * 2, [0, 1], cg.Space.from_polygons(shapes, "EPSG:32633"))
    scale = scale_for(Span.whole(data), "counts", density=True)
    assert (scale.title, scale.top) == ("People per km²", 30)
