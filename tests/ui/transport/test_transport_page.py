import base64
import json
import re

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


def said(app, word):
    """The number after this word on each card."""
    found = (re.search(word + r" \**(−?[\d.,]+)", text.value) for text in app.markdown)
    return [float(match[1].replace(",", "").replace("−", "-")) for match in found if match]


def moving(app):
    return [
        float(metric.value.removesuffix("% move").replace("under ", "")) for metric in app.metric
    ]


def test_the_switch_gives_the_papers_models_and_the_page_names_it():
    times = {"from": "7", "to": "9"}
    app = opened(data="city", cost="0.5", epsilon="0.3", error="20", paper="on", **times)
    data = SAMPLES["city"].load()
    a, b = data.counts[[7, 9]]
    cost = 0.5 * data.space.distances()
    sigma = 20 / np.sqrt((a.sum() + b.sum()) / 2)
    noises = [None, cg.Gaussian(sigma, calibrated=False), cg.Poisson(calibrated=False)]
    expected = [ot.emd2(a / a.sum(), b / b.sum(), cost)]
    expected += [cg.transport(a, b, cost, 0.3, noise).value for noise in noises]
    assert said(app, "Objective") == pytest.approx(expected, abs=5e-4)
    assert min(said(app, "Misfit")) > 3
    captions = " ".join(caption.value for caption in app.caption)
    assert "below 0" in captions
    assert "“As in the paper” off" in captions


def test_a_link_without_the_switch_has_calibrated_models_which_keep_the_rush():
    _, sinkhorn, *noisy = moving(opened(data="city"))
    assert noisy == pytest.approx([sinkhorn] * 2, rel=0.1)
    assert sinkhorn > 40


def test_a_first_visit_opens_where_the_noise_models_matter_and_adds_no_noise_to_other_data():
    app = opened()
    _, sinkhorn, *noisy = moving(app)
    assert max(noisy) < sinkhorn / 2
    assert app.markdown[0].value.endswith("Both take the rest for noise.")
    assert not app.selectbox("datasets.key").select("line").run().metric[0].delta


def test_poisson_asks_how_many_were_observed_where_the_counts_are_averages():
    app = opened(data="harbour")
    assert len(app.metric) == 3
    assert len(app.number_input("transport-observed").set_value(500).run().metric) == 4
    assert len(app.number_input("transport-observed").set_value(None).run().metric) == 3


@pytest.mark.parametrize("model", ["exact", "gaussian"])
def test_a_plan_that_keeps_the_shares_fits_though_the_totals_differ(model):
    app = opened(data="harbour", model=model)
    assert max(said(app, "Misfit"), default=0) < 3
    _, *snapshots = json.loads(app.get("plotly_chart")[-1].proto.spec)["data"]
    observed, fitted = (
        np.array([np.frombuffer(base64.b64decode(one[axis]["bdata"])) for one in snapshots])
        for axis in "xy"
    )
    assert observed[1].sum() > 2 * observed[0].sum()
    np.testing.assert_allclose(fitted, observed, atol=0.01)


@pytest.mark.parametrize("data", ["city", "harbour"])
def test_the_error_starts_with_room_on_both_sides(data):
    app = opened(data=data)
    (slider,) = (one for one in app.select_slider if one.label.startswith("Gaussian"))
    stops = [float(stop.replace(",", "")) for stop in slider.options]
    assert 5 * stops[0] < slider.value < stops[-1] / 5


def test_the_change_under_added_noise_is_measured_from_the_clean_answer():
    clean, noisy = (opened(data="city", to="7", noise=kind) for kind in ("none", "gaussian"))
    changes = [float(metric.delta.split()[0]) for metric in noisy.metric[:2]]
    assert np.abs(changes).max() > 1
    assert np.subtract(moving(noisy)[:2], changes) == pytest.approx(moving(clean)[:2], abs=0.21)


def test_a_snapshot_is_at_no_distance_from_itself():
    app = opened(data="line", to="0", model="exact")
    assert (moving(app)[0], said(app, "Objective")[0]) == (0, 0)
    assert "Nobody changes cell." in [caption.value for caption in app.caption]


def test_other_data_starts_from_its_own_snapshots_without_blaming_a_link():
    app = opened(data="city", to="20", error="1000")
    app.selectbox("datasets.key").select("line").run()
    assert (list(app.warning), moving(app)[0], said(app, "Mean trip")[0]) == ([], 100, 9)
