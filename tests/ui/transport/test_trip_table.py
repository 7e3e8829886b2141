import pandas as pd
import pytest
from streamlit.testing.v1 import AppTest

import cgmviz as cg
from cgmviz.io.read.sources.files import NamedBytes
from cgmviz.io.trips import read_trips
from cgmviz.methods.transport.trip_tables import on_cells
from cgmviz.ui.method_controls.placing import place_at, possible_sizes
from cgmviz.ui.resolution import Resolutions
from cgmviz.ui.transport.study import plan_csv

CITY = Resolutions(cg.Snapshots([[1] * 324] * 2, [0, 1], cg.Space.grid(18, 18)))


def table(*rows):
    return pd.DataFrame(rows, columns=["origin", "destination", "count"])


def test_a_table_is_merged_as_the_cells_are_and_unknown_ids_are_named():
    rows = table(("r0c0", "r1c17", 5), ("r1c1", "r0c16", 2), ("r0c0", "r0c1", 1), ("r0c0", "Oz", 2))
    shown = CITY.at(2).space
    assert possible_sizes(rows, CITY) == [None]
    placed = place_at(rows, None, CITY, shown)
    assert placed.trips.to_numpy().tolist() == [["r0c0", "r0c0", 1], ["r0c0", "r0c8", 7]]
    assert "“Oz”" in placed.problem
    assert "20% of all" in placed.problem
    assert place_at(rows[3:], None, CITY, shown).trips is None


def test_the_download_for_merged_cells_lands_on_those_and_not_on_their_namesakes():
    shown = CITY.at(2).space
    plan = 1 + shown.distances().round()
    rows, _ = read_trips(NamedBytes("plan.csv", plan_csv(plan, shown).encode()))
    assert possible_sizes(rows, CITY) == [2]
    assert on_cells(place_at(rows, 2, CITY, shown).trips, shown).tolist() == plan.tolist()
    assert place_at(rows, 2, CITY, CITY.at(4).space).trips["count"].sum() == plan.sum()
    assert "cannot be split" in place_at(rows, 2, CITY, CITY.data.space).problem


def test_a_few_ids_that_fit_several_resolutions_leave_the_choice_open():
    assert possible_sizes(table(("r0c0", "r7c7", 1)), CITY) == [None, 2]


def script():
    import streamlit as st

    import cgmviz as cg
    from cgmviz.ui.method_controls import method_controls

    st.session_state["method"] = method_controls("panel", cg.Survey(), cg.sample("line"))


def test_survey_does_not_run_without_the_table_that_its_link_names():
    app, line = AppTest.from_function(script), cg.sample("line")
    app.query_params["trips"] = "monday.csv"
    with pytest.raises(cg.InputError, match=r"“monday\.csv” is not in this tab"):
        cg.reconstruct(line, app.run().session_state["method"]).interval(0)
    assert app.button[0].click().run().session_state["method"] == cg.Survey()
