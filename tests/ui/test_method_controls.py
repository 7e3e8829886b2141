import pytest
from streamlit.testing.v1 import AppTest

import cgmviz as cg
from cgmviz.methods.registry import METHODS


def script():
    import streamlit as st

    from cgmviz.samples import sample
    from cgmviz.ui.method_controls import method_controls

    state = st.session_state
    if not state.get("elsewhere"):
        data = sample("city").select([6, 10])
        state["method"] = method_controls("panel", state["default"], data)


def start(default):
    app = AppTest.from_function(script, default_timeout=30)
    app.session_state["default"] = default
    app.run()
    assert not app.exception
    return app


def widgets(app):
    return [*app.select_slider, *app.segmented_control, *app.toggle]


def captions(app):
    return [caption.value.replace("\\", "") for caption in app.caption]


@pytest.mark.parametrize("kind", METHODS.values(), ids=METHODS)
def test_every_setting_has_a_control_with_help_and_valid_ends(kind):
    app = start(kind())
    assert app.session_state["method"] == kind()
    assert sorted(one.label for one in widgets(app)) == sorted(p.label for p in kind.parameters)
    assert all(len(one.help) > 30 for one in widgets(app))
    for position in range(len(app.select_slider)):
        for end in (0, -1):
            slider = app.select_slider[position]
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


def test_gaussian_noise_is_restated_in_people():
    app = start(cg.CTMC(noise=cg.Gaussian(0.01)))
    # 0.01 × √18,000,000 = 42.4
    assert "±42 people per cell" in captions(app)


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
    assert app.session_state["method"] == cg.CTMC(q=1, noise=cg.Poisson())


def test_another_default_starts_the_controls_over():
    app = start(cg.CTMC())
    app.select_slider[0].set_value(1.0).run()
    app.session_state["default"] = cg.CTMC(q=0.3, neighbours=8)
    assert app.run().session_state["method"] == cg.CTMC(q=0.3, neighbours=8)
    assert app.select_slider[0].value == 0.3
