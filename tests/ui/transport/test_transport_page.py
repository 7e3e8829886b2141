import numpy as np
import ot
import pytest
from streamlit.testing.v1 import AppTest

import cgmviz as cg
from cgmviz.samples import SAMPLES


def script():
    from cgmviz.ui.transport.view import show_transport

    show_transport()


def opened(**params):
    app = AppTest.from_function(script, default_timeout=60)
    app.query_params.update(params)
    app.run()
    assert [element.value for element in (*app.exception, *app.error, *app.warning)] == []
    return app


def test_the_distances_are_those_of_the_chosen_snapshots_and_settings():
    app = opened(data="city", cost="0.5", epsilon="0.3", error="20", **{"from": "7", "to": "9"})
    data = SAMPLES["city"].load()
    a, b = data.counts[[7, 9]]
    cost = 0.5 * data.space.distances()
    noises = [None, cg.Gaussian(20 / np.sqrt((a.sum() + b.sum()) / 2)), cg.Poisson()]
    expected = [ot.emd2(a / a.sum(), b / b.sum(), cost)]
    expected += [cg.transport(a, b, cost, 0.3, noise).value for noise in noises]
    assert [float(metric.value) for metric in app.metric] == pytest.approx(expected, abs=5e-4)


def test_the_change_under_added_noise_is_measured_from_the_clean_answer():
    clean, noisy = (opened(data="line", noise=kind).metric for kind in ("none", "gaussian"))
    assert clean[0].value == "9.000"
    for before, after in zip(clean, noisy, strict=True):
        assert float(after.delta) < -0.01
        assert float(after.value) - float(after.delta) == pytest.approx(
            float(before.value), abs=2e-3
        )


def test_a_snapshot_is_at_no_distance_from_itself():
    app = opened(data="line", to="0", model="exact")
    assert app.metric[0].value == "0.000"
    assert "Nobody changes cell." in [caption.value for caption in app.caption]


def test_other_data_starts_from_its_own_snapshots_without_blaming_a_link():
    app = opened(data="city", to="20", error="1000")
    app.selectbox("datasets.key").select("line").run()
    assert (list(app.warning), app.metric[0].value) == ([], "9.000")
