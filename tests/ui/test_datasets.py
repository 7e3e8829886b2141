import numpy as np
import pytest
from streamlit.testing.v1 import AppTest

import cgmviz as cg
from tests.loopback import unreachable


def script():
    from unittest.mock import patch

    import streamlit as st

    from cgmviz.ui.datasets import choose_dataset, set_upload

    state = st.session_state
    if "upload" in state:
        set_upload(*state.pop("upload"))
    if not state.get("elsewhere"):
        with patch("cgmviz.ui.datasets.link_to", lambda title, *rest: st.text(f"To {title}")):
            state["dataset"] = choose_dataset(**state.get("limits", {}))


def start(params=(), **state):
    app = AppTest.from_function(script, default_timeout=30)
    app.query_params.update(params)
    for name, value in state.items():
        app.session_state[name] = value
    app.run()
    assert not app.exception
    return app


def address(app):
    return {name: np.ravel(value)[0] for name, value in app.query_params.items()}


def upload(side=64, times=2, name="counts.csv"):
    counts = np.random.default_rng(0).random((times, side * side))
    return cg.Snapshots(counts, range(times), cg.Space.grid(side, side)), name


def test_the_first_start_shows_the_city_whole():
    app = start()
    assert app.session_state["dataset"].data.space.size == 196
    assert address(app) == {"data": "city", "size": "full"}
    assert not app.sidebar.caption


def test_a_link_gives_the_data_and_size_and_keeps_its_other_parameters():
    params = {"data": "city", "size": "4000", "pair": "6-10"}
    app = start(params)
    assert app.session_state["dataset"].data.space.cell_width == 4000
    assert address(app) == params


def test_a_size_that_is_not_in_the_list_is_still_honoured():
    app = start({"data": "lake", "size": "3"})
    assert app.session_state["dataset"].data.space.cell_width == 3
    assert app.selectbox(key="datasets.size").value == 3


@pytest.mark.parametrize(
    "params",
    [{"data": "**x**"}, *({"size": size} for size in ["wide", "-5", "nan", "inf", "10", "1e300"])],
    ids=str,
)
def test_a_bad_link_falls_back_with_a_notice(params):
    app = start(params)
    assert address(app) == {"data": "city", "size": "full"}
    assert "link" in app.warning[0].value and "**x**" not in app.warning[0].value
    assert not app.selectbox(key="datasets.key").select("lake").run().warning


def test_each_data_set_keeps_its_own_resolution():
    app = start()
    app.selectbox(key="datasets.size").select(4000).run()
    app.selectbox(key="datasets.key").select("lake").run()
    assert address(app) == {"data": "lake", "size": "full"}
    app.selectbox(key="datasets.key").select("city").run()
    assert address(app) == {"data": "city", "size": "4000"}


def test_the_choice_survives_a_page_without_the_picker():
    app = start({"data": "lake", "size": "2"})
    for elsewhere in (True, False):
        app.query_params.clear()
        app.session_state["elsewhere"] = elsewhere
        app.run()
    assert address(app) == {"data": "lake", "size": "2"}


def test_large_data_starts_coarse_and_says_so():
    data, name = upload()
    app = start(upload=(data, name))
    shown = app.session_state["dataset"].data
    assert shown.space.size == 256
    np.testing.assert_allclose(shown.counts.sum(axis=1), data.counts.sum(axis=1))
    assert "4,096 cells" in app.sidebar.caption[0].value
    app.selectbox(key="datasets.size").select(0.0).run()
    assert app.session_state["dataset"].data is data
    assert not app.sidebar.caption


def test_a_page_with_a_limit_coarsens_without_forgetting_the_choice():
    app = start({"data": "lake", "size": "full"}, limits={"max_cells": 200})
    assert app.session_state["dataset"].data.space.size <= 200
    assert "at most 200 cells" in app.sidebar.caption[0].value
    app.session_state["limits"] = {}
    assert app.run().session_state["dataset"].size is None


def test_a_link_to_an_upload_names_the_file_and_waits_with_its_settings():
    params = {"data": "upload", "file": "counts.csv", "size": "8", "panel1": "linear"}
    app = start(params)
    assert app.session_state["dataset"] is None
    assert r"counts\.csv" in app.info[0].value
    assert app.text[0].value == "To Data"
    app.query_params.clear()
    app.session_state["upload"] = upload()
    assert address(app.run()) == params
    assert app.session_state["dataset"].data.space.size == 64


def test_an_upload_stays_with_its_visitor():
    link = address(start(upload=upload()))
    assert start(link).session_state["dataset"] is None


def test_one_snapshot_is_not_enough():
    app = start(upload=upload(times=1, name="**x**"))
    assert app.session_state["dataset"] is None
    assert r"\*\*x\*\*” has one snapshot" in app.info[0].value


def test_no_network_is_said_with_a_way_to_upload(monkeypatch, tmp_path):
    with unreachable() as url:
        monkeypatch.setenv("CGMVIZ_HELSINKI", "")
        monkeypatch.setenv("CGMVIZ_HELSINKI_URL", url)
        monkeypatch.setenv("CGMVIZ_CACHE", str(tmp_path))
        app = start({"data": "helsinki-workday"})
    assert "no network connection" in app.error[0].value
    assert (app.button[0].label, app.text[0].value) == ("Try again", "To Data")
