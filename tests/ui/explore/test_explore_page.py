import time

import pytest
from streamlit.testing.v1 import AppTest

import cgmviz as cg
from cgmviz.paths import APP_ROOT
from cgmviz.samples import SAMPLES
from cgmviz.ui.jobs import JOBS
from cgmviz.viz import span

SHORT_TRIPS = {"panel1": "ctmc:duration=0.1", "panel2": "barycenter", "pair": "6-10"}


@pytest.fixture
def start():
    apps = []

    def start(**params):
        apps.append(app := AppTest.from_file(str(APP_ROOT / "app.py"), default_timeout=60))
        app.query_params.update(params)
        return app.run()

    yield start
    for app in apps:
        assert not app.exception
        assert not app.error
        app.session_state["explore-player.state"].work.claim({})


def settings(app):
    return app.session_state["explore.state"].settings


def labelled(widgets, label):
    return next(widget for widget in widgets if widget.label == label)


def test_panels_are_added_changed_and_removed(start):
    app = start(data="line", panel1="ctmc:q=0.1", panel2="ctmc:q=3")
    app.pills(key="explore.panel").set_value(-1).run()
    assert settings(app).methods == (cg.CTMC(0.1), cg.CTMC(3), None)
    labelled(app.selectbox, "Method of panel 3").set_value("linear").run()
    app.pills(key="explore.panel").set_value(0).run()
    labelled(app.select_slider, "Hop rate q").set_value(0.5).run()
    assert settings(app).methods == (cg.CTMC(0.5), cg.CTMC(3), cg.Linear())
    labelled(app.button, "Remove").click().run()
    assert settings(app).methods == (cg.CTMC(3), cg.Linear())
    assert labelled(app.select_slider, "Hop rate q").value == 3


def test_opening_panels_give_way_to_ones_that_take_an_outside(start):
    app = start(data="city", size="8000")
    closed = settings(app).methods
    app.query_params["outside"] = "edge"
    assert [method.key for method in settings(app.run()).methods] == ["ctmc", "linear", "auto"]
    app.query_params["outside"] = "sample"
    assert settings(app.run()).methods == closed
    chosen = start(data="city", size="8000", panel1="barycenter", outside="edge")
    assert settings(chosen).methods == (cg.Barycenter(),)


def test_a_setting_that_arrives_with_the_choice_of_another_panel_is_kept(start):
    app = start(data="line", panel1="ctmc:q=0.1", panel2="ctmc:q=3")
    labelled(app.select_slider, "Hop rate q").set_value(0.5)
    app.pills(key="explore.panel").set_value(1).run()
    assert settings(app).methods == (cg.CTMC(0.5), cg.CTMC(3))
    assert [slider.value for slider in app.select_slider if "q" in slider.label.split()] == [3]


@pytest.mark.parametrize(("every", "words"), [("4", "20:00, the last"), ("2", "1 later snapshot.")])
def test_snapshots_that_are_not_played_are_mentioned(start, every, words):
    app = start(data="city", size="8000", panel1="linear", every=every)
    assert any(words in caption.value.replace("\\", "") for caption in app.caption)


def test_the_pair_stays_in_order_and_sets_the_rates_unit(start):
    app = start(panel1="ctmc", pair="6-10")
    assert any("0025 per hour" in caption.value for caption in app.caption)
    for first, pair in [(8, (8, 10)), (15, (15, 17)), (22, (22, 23))]:
        labelled(app.selectbox, "From").set_value(first).run()
        assert settings(app).pair == pair


@pytest.mark.parametrize(
    ("link", "data", "methods"),
    [
        ({}, "tokyo", ["ctmc", "barycenter"]),
        ({"show": "change"}, "city", ["ctmc", "barycenter", "auto"]),
        ({"size": "8000"}, "city", ["ctmc", "barycenter", "auto"]),
        ({"data": "lake"}, "lake", ["ctmc", "displacement"]),
        ({"data": "lake", "speed": "2"}, "lake", ["ctmc", "displacement"]),
    ],
)
def test_a_visit_opens_on_tokyo_and_a_link_without_data_on_the_city(start, link, data, methods):
    app = start(**link)
    assert labelled(app.selectbox, "Data").value == data
    assert [method.key for method in settings(app).methods] == methods


def test_new_data_brings_its_own_view_but_keeps_chosen_methods(start):
    for link in ({"data": "line"}, {"data": "tokyo", "size": "6000", **SHORT_TRIPS}):
        app = start(**link)
        labelled(app.selectbox, "Data").set_value("lake").run()
        assert settings(app).methods == (cg.CTMC(q=1), cg.Displacement())

    app = start(data="city", panel1="linear", pair="20-23", cell="r1c1")
    labelled(app.selectbox, "Data").set_value("upload").run()
    labelled(app.selectbox, "Data").set_value("lake").run()
    assert (settings(app).methods, settings(app).pair) == ((cg.Linear(),), SAMPLES["lake"].pair)
    assert not app.warning


@pytest.mark.parametrize("remedy", ["Use larger cells", "Play a pair"])
def test_too_much_is_refused_with_ways_out(start, monkeypatch, remedy):
    monkeypatch.setattr(span, "MAX_VALUES", 15_000)
    app = start(panel1="linear")
    assert "limited to" in app.error[0].value
    assert not app.session_state["explore-player.state"].work.tasks
    assert not labelled(app.button, remedy).click().run().error
    assert app.session_state["explore-player.state"].work.tasks


def test_a_new_player_with_a_map_to_play_has_the_others_solved_once_it_asks(start):
    first = {"data": "line", "panel1": "ctmc:q=0.37"}
    work = start(**first).session_state["explore-player.state"].work
    deadline = time.monotonic() + 30
    while not JOBS.kept(next(iter(work.tasks))):
        assert time.monotonic() < deadline
        time.sleep(0.01)
    app = start(**first, panel2="ctmc:q=0.41")
    work = app.session_state["explore-player.state"].work
    (later,) = work.deferred
    work.wait(0.3)
    assert not work.tasks[later].prepared
    app.run()
    work.wait(30)
    assert not work.deferred
    assert work.tasks[later].prepared
