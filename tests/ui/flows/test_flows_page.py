import re

import geopandas
import numpy as np
import pandas as pd
import pytest
import shapely
from streamlit.testing.v1 import AppTest

import cgmviz as cg
from cgmviz.io.read.sources.files import NamedBytes
from cgmviz.model.shapes import as_features
from cgmviz.ui.data_choice import DataChoice
from cgmviz.ui.flows import zoning
from cgmviz.ui.upload import Upload

# A hundred people walk east along a row of three cells, and then the total doubles.
ROW = cg.Snapshots(
    [[900, 60, 40], [800, 60, 140], [1600, 120, 280]],
    [7, 8, 9],
    cg.Space.grid(1, 3),
    time_unit="hour",
)


def script():
    from cgmviz.ui.flows.view import show_flows

    show_flows()


def opened(state=(), **params):
    app = AppTest.from_function(script, default_timeout=60)
    upload = Upload(ROW, "row.csv", ("row.csv",), {}, None)
    for key, value in {
        "datasets.choice": DataChoice("upload", upload=upload),
        **dict(state),
    }.items():
        app.session_state[key] = value
    app.query_params.update(
        {"data": "upload", "zones": "cells", "methods": "ctmc", "pair": "0-1"} | params
    )
    return settled(app)


def settled(app):
    for _ in range(100):
        if not app.run().get("progress"):
            break
    assert [element.value for element in app.exception] == []
    return app


def said(app):
    return " ".join(text.value for text in app.markdown).replace("\\", "")


def figures(app):
    return {metric.label: (metric.value, metric.delta) for metric in app.metric}


@pytest.fixture(autouse=True)
def no_maps(monkeypatch):
    """They take most of a run. The browser's tests look at them."""
    monkeypatch.setattr("cgmviz.ui.flows.view.show_maps", lambda answer: None)


def test_the_answer_has_the_only_flows_that_the_counts_allow():
    app = opened()
    assert "**100 people come into r0c2** between 07:00 and 08:00" in said(app)
    assert "The counts demand at least 100;" in said(app)
    assert "They cross its border from r0c1 (100%)." in said(app)
    assert figures(app)["Distance per person"][0] == "0.2 units"
    assert figures(app)["In"] == ("100", "at least 100")
    table = app.dataframe[0].value.set_index("Zone")
    assert table["Net flow"].round().to_dict() == {"r0c2": 100, "r0c1": 0, "r0c0": -100}


def test_a_changing_total_is_told_from_the_net_flow():
    app = opened(pair="0-2", zone="r0c2")
    assert "observed: +240. The whole map's total changes by +1,000" in said(app)
    assert "accounts for +140 here, so the net flow is +100." in said(app)


def test_where_no_trips_can_cancel_out_the_truth_is_not_called_higher():
    app = opened(data="line")
    assert "**100 people come into r0c9** between 0 and 1. The counts allow no other" in said(app)
    assert "higher" not in said(app)


def test_between_snapshots_nothing_is_called_observed():
    app = opened(pair="0.25-1")
    assert "between 07:15 and 08:00. Its own counts at those times demand" in said(app)
    assert "Observed change" not in {*figures(app), *app.dataframe[0].value}


def test_several_zones_count_as_one_and_steps_add_up():
    app = opened(zone="r0c1~r0c2", view="steps")
    table = app.dataframe[0].value
    assert table["Time"].tolist()[:2] == ["07:00 to 07:15", "07:15 to 07:30"]
    assert (table["At the start"].iloc[0], table["At the end"].iloc[-1]) == pytest.approx(
        (100, 200)
    )
    assert table["Net flow"].sum() == pytest.approx(100)
    np.testing.assert_allclose(table["In from r0c0"], table["In"])


def test_a_fact_about_trips_takes_over_the_answer():
    app = opened(zone="~", by="ctmc")
    next(box for box in app.number_input if "%" in box.label).set_value(30)
    assert "Survey estimates that **300 people come into another zone**" in said(settled(app))
    next(box for box in app.number_input if "%" in box.label).set_value(1)
    assert "CTMC estimates" in said(settled(app))
    assert re.match("Survey has no answer.*%", app.warning[0].value)
    app.query_params["data"] = "line"
    assert [box.value for box in settled(app).main.number_input] == [None, None]


@pytest.mark.parametrize("picked", [{"region": "0.4_0_1_0_1_1_0.4_1"}, {"cell": "r0c2"}])
def test_a_place_picked_in_explore_becomes_the_zone(picked):
    app = opened(**picked)
    assert f"**100 people come into Picked {next(iter(picked))}**" in said(app)
    app.sidebar.text_input[0].set_value("*Old~town*")
    assert "come into *Old~town***" in said(settled(app))


def test_a_file_of_zones_and_true_trips_by_their_names():
    shapes = [shapely.box(0, 0, 2, 1), shapely.box(2, 0, 3, 1)]
    rows = [f'{name},"{shape.wkt}"' for name, shape in zip(("West", "East"), shapes, strict=True)]
    trips = b"origin,destination,count\nWest,East,250\nEast,West,150\n"
    state = {
        "flows.zone_files.upload": [NamedBytes("z.csv", "\n".join(["name,wkt", *rows]).encode())],
        "flows.true_trips.upload": [NamedBytes("trips.csv", trips)],
    }
    table = opened(state, zones="file", view="truth").dataframe[0].value.set_index("Flows")
    assert table["Into East"].to_dict() == {
        "True trips": "250",
        "CTMC": "100",
        "Destinations at random": "134",
    }
    assert table.loc["CTMC", "Recovered"] == "25%"
    by_cell = trips.replace(b"West", b"r0c1").replace(b"East", b"r0c2")
    state["flows.true_trips.upload"] = [NamedBytes("trips.csv", by_cell)]
    assert (
        opened(state, zones="file", view="truth")
        .dataframe[0]
        .value.set_index("Flows")
        .equals(table)
    )
    state["flows.true_trips.upload"] = [NamedBytes("trips.csv", trips + b"Wets,East,1\n")]
    assert "Wets" in opened(state, zones="file", view="truth").error[0].value


def test_a_bad_link_falls_back_with_a_notice():
    app = opened()
    app.query_params.update(pair="2-1", drawn="x", zone="nowhere", survey="ctmc")
    app.run()
    assert len(app.warning) == 3
    assert "CTMC estimates" in said(app)


def test_the_start_of_a_code_is_named_by_how_its_parts_begin():
    names = [f"{town} {ward}th ward" for town in ("Eastby", "Weston") for ward in range(40)]
    codes = [town * 1000 + ward * 10 for town in (11, 12) for ward in range(40)]
    layer = geopandas.GeoDataFrame(
        {"code": codes, "name": names}, geometry=[shapely.Point(0, 0)] * 80
    )
    words, zones = next(iter(zoning.groupings(as_features(layer)).items()))
    assert words == "code, first 2 characters"
    assert zones.tolist() == ["Eastby"] * 40 + ["Weston"] * 40


def test_ready_made_zones_lie_where_their_names_say():
    even = cg.Snapshots(np.ones((2, 25)), [0, 1], cg.Space.grid(5, 5))
    corners = zoning.by_compass(even)[["r2c2", "r0c2", "r4c0", "r2c4"]]
    assert corners.tolist() == ["Centre", "North", "South-west", "East"]
    space = cg.sample("city").space
    north = pd.Series(space.centres[:, 1], space.ids).groupby(zoning.by_town(space)).mean()
    assert north["Kawasaki"] < north["Tokyo"]
