import numpy as np
import pytest
from streamlit.testing.v1 import AppTest

import cgmviz as cg
from cgmviz.samples.drawing import Drawing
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


def resolution(app):
    return next(box for box in app.selectbox if box.label == "Resolution")


def upload(side=64, times=2, name="counts.csv"):
    counts = np.random.default_rng(0).random((times, side * side))
    return cg.Snapshots(counts, range(times), cg.Space.grid(side, side)), name


def test_the_first_start_shows_tokyo_whole_and_a_link_without_data_the_city():
    app = start()
    assert address(app) == {"data": "tokyo", "size": "full"}
    assert address(start({"pair": "6-10"}))["data"] == "city"
    assert not app.sidebar.caption


def test_a_link_gives_the_data_and_size_and_keeps_its_other_parameters():
    params = {"data": "city", "size": "4000", "pair": "6-10"}
    app = start(params)
    assert app.session_state["dataset"].data.space.cell_width == 4000
    assert address(app) == params


def test_a_size_that_is_not_in_the_list_is_still_honoured():
    app = start({"data": "lake", "size": "3"})
    assert app.session_state["dataset"].data.space.cell_width == 3
    assert resolution(app).value == 3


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
    app = start({"data": "city"})
    resolution(app).select(4000).run()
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
    resolution(app).select(0.0).run()
    assert app.session_state["dataset"].data is data
    assert not app.sidebar.caption


def test_a_page_with_a_limit_coarsens_without_forgetting_the_choice():
    app = start({"data": "lake", "size": "full"}, limits={"max_cells": 200})
    assert app.session_state["dataset"].data.space.size <= 200
    assert "at most 200 cells" in app.sidebar.caption[0].value
    app.query_params.clear()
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


def test_a_link_from_another_page_keeps_the_size_that_that_page_started_with():
    app = start({"data": "lake"}, limits={"start_cells": 200})
    size = app.session_state["dataset"].size
    app.session_state["limits"] = {}
    assert app.run().session_state["dataset"].size == size == 2


def test_a_drawing_opens_from_its_link_at_full_size():
    code = Drawing.of(before=1, after=np.arange(48) % 4).code
    assert start({"data": f"drawing:{code}"}).session_state["dataset"].data.space.size == 1536
    assert "damaged" in start({"data": f"drawing:{code[:-3]}"}).warning[0].value


def test_a_changing_total_is_asked_about_once_and_the_answer_is_in_the_link():
    app = start({"data": "harbour"})
    assert app.session_state["dataset"].data.space.network.outside is None
    next(b for b in app.button if "edge" in b.label).click().run()
    for visit in (app, start(address(app))):
        assert visit.session_state["dataset"].data.space.network.outside.at == "edge"
        assert [b.label for b in visit.main.button] == ["Change"]
        assert "crossed the map’s edge" in visit.main.caption[0].value
    assert not start({"data": "city"}).main.button


def test_water_and_routes_go_with_a_sample_and_into_its_link():
    app = start({"data": "city"})
    line = b'{"type":"Feature","geometry":{"type":"LineString","coordinates":%s}}'
    rail = ("rail.geojson", line % b"[[139.6,35.6],[139.7,35.65]]", "")
    app.file_uploader[0].set_value([rail]).run()
    app.toggle(key="datasets.water").set_value(True).run()
    app.number_input(key="datasets.speedup").set_value(4).run()
    shown = app.session_state["dataset"].data
    assert shown.space.terrain.routes[0].speedup == 4 and len(shown.space.terrain.water)
    other = start(address(app))
    assert "Add it again" in other.warning[0].value
    assert (
        other.file_uploader[0].set_value([rail]).run().session_state["dataset"].data.fingerprint
        == shown.fingerprint
    )
    app.file_uploader[0].set_value([("far.geojson", line % b"[[0,0],[1,1]]", "")]).run()
    assert "miss the map" in app.warning[0].value
    assert [file.name for file in app.session_state["dataset"].ground.files] == ["rail.geojson"]


@pytest.mark.parametrize(
    "bad",
    [
        {"water": "2"},
        {"outside": "x"},
        {"speedup": "1e9"},
        {"ground": "{}"},
        {"ground": '[["a","b"]]'},
    ],
    ids=str,
)
def test_bad_ground_in_a_link_is_ignored_with_a_notice(bad):
    app = start({"data": "line"} | bad)
    assert "ignored" in app.warning[0].value
    assert address(app) == {"data": "line", "size": "full"}
