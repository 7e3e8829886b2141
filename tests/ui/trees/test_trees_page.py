import json

import numpy as np
import pytest
from streamlit.testing.v1 import AppTest

import cgmviz as cg
from cgmviz.ui.trees.figure import Card
from cgmviz.ui.trees.view import counts_csv
from cgmviz.ui.trees.wording import centre_answer
from cgmviz.viz.plotly.maps import CellMap


def script():
    from cgmviz.ui.page import explained
    from cgmviz.ui.trees.view import show_tree

    with explained():
        show_tree()


def opened(**params):
    app = AppTest.from_function(script, default_timeout=60)
    app.query_params.update({"data": "line"} | params)
    assert list(app.run().exception) == []
    return app


def titles(app):
    layout = json.loads(app.get("plotly_chart")[0].proto.spec)["layout"]
    return [note["text"] for note in layout["annotations"]]


def test_a_star_has_the_barycenter_beside_the_chain_and_a_path_does_not():
    assert titles(opened())[:3] == ["<b>Centre</b>", "CTMC", "Barycenter"]
    drawn = titles(opened(tree="path", method="gravity"))
    assert (drawn.count("Gravity"), drawn.count("Barycenter")) == (3, 0)


def test_the_page_asks_what_its_tree_answers():
    assert opened(leaves="2").title[0].value.startswith("Which one map best stands for")
    assert opened(tree="path").title[0].value.startswith("Where was everyone between")


def test_the_answer_names_the_map_that_is_nearest():
    leaves = np.array([[8.0, 0], [8, 0], [2, 6]])
    said = centre_answer({"A": np.array([0.0, 8]), "B": np.array([8.0, 0])}, leaves)
    assert "**B** is nearest, with **25.0%**" in said
    assert "75.0% for A and 33.3% for the plain mean" in said


def test_an_inner_node_can_be_observed():
    assert titles(opened(tree="path", **{"node-C": "1"})).count("CTMC") == 2


def test_a_methods_settings_come_from_the_link_and_go_into_it():
    app = opened(ctmc="q=1")
    assert app.select_slider("trees.ctmc.ctmc.q").value == 1
    app.select_slider("trees.ctmc.ctmc.q").set_value(0.5).run()
    assert opened(**app.query_params).select_slider("trees.ctmc.ctmc.q").value == 0.5


@pytest.mark.parametrize(
    ("params", "kind", "message"),
    [
        ({"tree": "own", "edges": "a b\nb c\nc a"}, "error", "no cycle"),
        ({"tree": "own", "edges": "a b 1e12\nb c"}, "error", "q"),
        ({"tree": "own", "edges": "a b 0.33\nb c", "method": "path"}, "error", "whole number"),
        ({"tree": "path", "node-A": "hidden", "node-E": "hidden"}, "info", "Every node is hidden"),
        ({"ctmc": "noise=poisson"}, "warning", "takes no noise"),
        ({"ctmc": "q=1e9"}, "warning", "q must be from"),
    ],
)
def test_what_cannot_be_solved_is_explained(params, kind, message):
    (alert,) = getattr(opened(**params), kind)
    assert message in alert.value


def test_the_download_has_a_column_for_each_map_and_no_formula():
    cards = {
        "=x": Card([CellMap(np.array([1.5, 2]), "CTMC"), CellMap(np.array([3.0, 0]), "07:00")])
    }
    lines = counts_csv(cards, cg.Space.grid(1, 2)).splitlines()
    assert lines == ["cell,'=x (CTMC),'=x (07:00)", "r0c0,1.5,3", "r0c1,2,0"]
