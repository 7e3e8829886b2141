import numpy as np
import pytest

import cgmviz as cg
from cgmviz.viz.colours import SHOWS, Scale, fit_scale, scale_for
from cgmviz.viz.span import Span


@pytest.mark.parametrize("dark", [False, True])
@pytest.mark.parametrize(("signed", "sign"), [(False, 1), (True, 1), (True, -1)])
def test_lightness_alone_tells_the_size(dark, signed, sign):
    colours = Scale("", 1, signed).colours(sign * np.linspace(0, 1, 13), dark)
    steps = np.diff((colours / 255) ** 2.2 @ [0.2126, 0.7152, 0.0722])
    assert (steps > 0).all() if dark else (steps < 0).all()


@pytest.mark.parametrize("size", [1e-9, 0.3, 1, 7e12])
@pytest.mark.parametrize("log", [False, True])
def test_a_scale_holds_its_values_and_spaces_its_ticks(size, log):
    values = size * np.random.default_rng(0).normal(size=99) ** 5
    scale = fit_scale(values, "", signed=True, log=log)
    assert abs(values).max() <= scale.top <= 1.5 * abs(values).max()
    places = scale.position(np.array(scale.ticks))
    assert (places[0], places[-1]) == (0, 1)
    assert np.diff(places).min() >= 0.15


@pytest.mark.parametrize("show", SHOWS)
@pytest.mark.parametrize("step", [1, 2])
def test_data_that_never_changes_still_gets_a_scale(show, step):
    still = cg.Snapshots([[5, 0]] * 3, range(3), cg.Space.grid(1, 2))
    assert scale_for(Span.whole(still, step), show).top == 5
