from itertools import pairwise

import numpy as np
import pytest
import shapely
from streamlit.testing.v1 import AppTest

import cgmviz as cg
from cgmviz.methods.registry import METHODS


def script():
    import streamlit as st

    from cgmviz.samples import sample
    from cgmviz.ui.method_controls import method_controls

    state = st.session_state
    if not state.get("elsewhere"):
        data = state.get("data") or sample("city").select([6, 10])
        state["method"] = method_controls("panel", state["default"], data)


def districts(times=(0, 1, 5)):
    """Uneven cells, some of which meet at a corner."""
    edges = list(pairwise([0, 1, 4, 12]))
    boxes = [shapely.box(x0, y0, x1, y1) for x0, x1 in edges for y0, y1 in edges]
    counts = np.random.default_rng(0).integers(50, 100, (len(times), 9))
    return cg.Snapshots(counts, times, cg.Space.from_polygons(boxes))


def start(default, data=None):
    app = AppTest.from_function(script, default_timeout=30)
    app.session_state["default"], app.session_state["data"] = default, data
    app.run()
    assert not app.exception
    return app


def widgets(app):
    return [*app.select_slider, *app.segmented_control, *app.toggle, *app.number_input]


def captions(app):
    return [caption.value.replace("\\", "") for caption in app.caption]


@pytest.mark.parametrize("kind", METHODS.values(), ids=METHODS)
def test_every_setting_has_a_control_with_help_and_valid_ends(kind):
    app = start(kind(), districts().with_barriers(shapely.LineString([(1, 0), (1, 1)])))
    assert app.session_state["method"] == kind()
    labels = [one.label.partition(" (")[0] for one in widgets(app)]
    assert sorted(labels) == sorted(one.label for one in kind.parameters)
    assert all(len(one.help) > 30 for one in widgets(app))
    for position in range(len(app.select_slider)):
        for end in (0, -1):
            slider = app.select_slider[position]
            if slider.label == "Trip duration":
                continue
            stop = slider.options[end]
            slider.set_value(-1.0 if stop == "auto" else float(stop)).run()
            assert not app.exception


def test_a_rate_is_restated_per_hour():
    app = start(cg.CTMC())
    app.select_slider[0].set_value(2.0).run()
    assert app.session_state["method"] == cg.CTMC(q=2)
    assert captions(app)[0].startswith("0.5 per hour")


def test_epsilon_is_restated_in_metres_and_reaches_zero():
    app = start(cg.Barycenter(epsilon=0.1))
    assert captions(app)[0].startswith("200 m")
    assert app.select_slider[0].set_value(0).run().session_state["method"].epsilon == 0


def test_a_picked_noise_is_calibrated_and_the_papers_is_one_click_away():
    app = start(cg.CTMC())
    noise = app.segmented_control(key="panel.ctmc.noise").set_value("Gaussian").run()
    # The largest stop under 5% of 18,000,000 / 196 people.
    assert noise.session_state["method"].noise == cg.Gaussian(people=3000, calibrated=True)
    assert app.toggle[0].set_value(True).run().session_state["method"].noise == cg.Gaussian(
        people=3000, calibrated=False
    )
    app.segmented_control(key="panel.ctmc.noise").set_value("Poisson").run()
    assert app.session_state["method"].noise == cg.Poisson(calibrated=True)


@pytest.mark.parametrize(
    "noise", [cg.Gaussian(0.01, calibrated=False), cg.Gaussian(people=42.4), cg.Poisson()], ids=repr
)
def test_a_links_noise_is_kept_exactly(noise):
    app = start(cg.CTMC(noise=noise))
    assert app.run().session_state["method"].noise == noise
    assert app.toggle[0].value != noise.calibrated
    # 0.01 × √18,000,000 = 42.4
    assert noise == cg.Poisson() or app.select_slider[2].value == 42.4


def test_no_control_does_nothing():
    line = cg.Snapshots([[3, 2, 1], [1, 2, 3]], [0, 1], cg.Space.grid(1, 3))
    linked = cg.CTMC(rates="geometric", per="step", clock="smooth", neighbours=8)
    app = start(linked, line)
    assert [one.label for one in widgets(app)] == ["Hop rate q", "Trip duration", "Noise model"]
    assert app.session_state["method"] == linked


def test_uneven_cells_start_with_geometric_rates_and_say_why():
    data = districts(times=(0, 1, 2))
    app = start(cg.CTMC(), data)
    assert any("uneven" in text for text in captions(app))
    assert app.session_state["method"].rates_on(data.space) == "geometric"


def test_a_trip_lasts_minutes_if_the_data_has_hours_and_else_a_share():
    app = start(cg.CTMC(duration=0.1))
    slider = app.select_slider(key="panel.ctmc.duration")
    assert {"24 min", "30 min", "2 hours", "Whole interval"} < set(slider.options)
    assert app.session_state["method"] == cg.CTMC(duration=0.1)
    assert slider.set_value("30min").run().session_state["method"] == cg.CTMC(duration="30min")
    assert slider.set_value("1").run().session_state["method"] == cg.CTMC()
    app = start(cg.CTMC(), districts())
    assert app.select_slider(key="panel.ctmc.duration").options[2] == "10%"


def test_poisson_noise_on_shares_asks_how_many_were_observed():
    shares = cg.Snapshots([[0.7, 0.3], [0.4, 0.6]], [0, 1], cg.Space.grid(1, 2))
    app = start(cg.CTMC(noise=cg.Poisson()), shares)
    app.number_input(key="panel.ctmc.total").set_value(5000).run()
    assert app.session_state["method"].noise == cg.Poisson(total=5000)
    assert not start(cg.CTMC(noise=cg.Poisson())).number_input


def test_a_survey_is_typed_in_kilometres_and_percent():
    app = start(cg.Survey(mean_trip=2500))
    assert app.number_input[0].value == 2.5
    app.number_input[1].set_value(35).run()
    assert app.session_state["method"] == cg.Survey(mean_trip=2500, moving=0.35)
    app.number_input[0].set_value(None).run()
    assert app.session_state["method"] == cg.Survey(moving=0.35)


def test_a_value_between_the_stops_is_kept_exactly_and_can_be_gone_back_to():
    app = start(cg.CTMC(q=0.0123))
    assert app.session_state["method"].q == 0.0123
    assert "0.0123" in app.select_slider[0].set_value(1.0).run().select_slider[0].options


def test_settings_survive_another_page():
    app = start(cg.CTMC())
    app.select_slider[0].set_value(1.0).run()
    app.segmented_control(key="panel.ctmc.noise").set_value("Poisson").run()
    for elsewhere in (True, False):
        app.session_state["elsewhere"] = elsewhere
        app.run()
    assert app.session_state["method"] == cg.CTMC(q=1, noise=cg.Poisson(calibrated=True))


def test_another_default_starts_the_controls_over():
    app = start(cg.CTMC())
    app.select_slider[0].set_value(1.0).run()
    app.session_state["default"] = cg.CTMC(q=0.3, neighbours=8)
    assert app.run().session_state["method"] == cg.CTMC(q=0.3, neighbours=8)
    assert app.select_slider[0].value == 0.3
