import json
import time

import numpy as np
import pytest
from streamlit.testing.v1 import AppTest

import cgmviz as cg
from cgmviz.evaluation.coverage import evaluate_bands
from cgmviz.evaluation.folds import to_hide
from cgmviz.evaluation.summary import percent


def script():
    from unittest.mock import patch

    import streamlit as st

    from cgmviz.ui.compare.view import show_comparison
    from cgmviz.ui.datasets import set_upload

    if "upload" in st.session_state:
        set_upload(*st.session_state.pop("upload"))
    links = st.session_state["links"] = []
    with patch("streamlit.page_link", lambda page, **link: links.append(link)):
        show_comparison()


def finished(app):
    deadline = time.monotonic() + 60
    while app.run().get("progress"):
        assert time.monotonic() < deadline
        time.sleep(0.1)
    assert list(app.exception) == []
    return app


def started(upload=None, **params):
    app = AppTest.from_function(script, default_timeout=60)
    if upload is None:
        params = {"data": "city", "size": "8000"} | params
    else:
        app.session_state["upload"] = (upload, "*mine*.csv")
    app.query_params.update({"methods": "none"} | params)
    return app


def opened(upload=None, **params):
    return finished(started(upload, **params))


def verdict(app):
    return app.main.markdown[0].value.replace("\\", "")


def charts(app):
    return [json.loads(chart.proto.spec) for chart in app.get("plotly_chart")]


def views(app):
    return next(group for group in app.get("button_group") if group.key == "compare-view").options


def two_cells(first):
    counts = np.column_stack([first, 100 - np.array(first)])
    return cg.Snapshots(counts, range(len(counts)), cg.Space.grid(1, 2))


def test_it_says_so_when_the_blend_wins():
    # The middle snapshot is 2 people in 100 from the blend, and 12 from the first.
    app = opened(two_cells([10, 22, 30]))
    assert "Nothing beats the plain linear blend: PCHIP ties" in verdict(app)
    assert "misplaced share of 2.00%" in verdict(app)
    assert "12.0%" in [text.value for text in app.markdown]
    assert "Time of day" not in views(app)


def test_two_snapshots_are_explained_with_a_way_on():
    app = opened(two_cells([10, 30]))
    assert "at least three snapshots" in app.info[0].value
    assert r"\*mine\*" in app.info[0].value
    app.main.button[0].click()
    assert "PCHIP is best" in verdict(finished(app))


@pytest.mark.parametrize(("metric", "gap"), [("misplaced", 1), ("mape", 2)])
def test_the_papers_table_holds_the_scores_of_evaluate(metric, gap):
    app = opened(view="day", metric=metric, gap=str(gap))
    scores = cg.evaluate(cg.sample("city").coarsen(8000), {"Linear": cg.Linear()}, gap)
    morning = 100 * scores.loc[scores.time.between(8, 11), metric]
    table = app.table[0].value
    assert list(table.columns) == ["All", "1–3", "4–7", "8–11", "12–15", "16–19", "20–22"]
    assert table.loc["Linear", "8–11"].replace("*", "") == (
        f"{morning.mean():#.3g}% ({morning.std():#.2g}%)"
    )


def test_each_row_links_to_explore_at_the_busiest_hidden_snapshot():
    app = opened(two_cells([10, 10, 12, 50, 90, 90, 90]), methods="ctmc:q=0.3")
    links = [link["query_params"] for link in app.session_state["links"] if "query_params" in link]
    assert {link["panel1"] for link in links} == {"ctmc:q=0.3", "linear", "pchip", "previous"}
    assert {link["pair"] for link in links} == {"2-4"}


def test_a_method_that_fails_is_reported_and_the_others_are_ranked():
    far_apart = cg.Snapshots(np.eye(21)[::10], range(3), cg.Space.grid(1, 21))
    app = opened(far_apart, methods="path:nodes=5")
    assert "failed at" in app.warning[-1].value
    assert [line["name"] for line in charts(app)[0]["data"]] == ["Linear", "PCHIP", "Previous"]


def test_q_is_swept_on_a_log_axis_beside_the_blend():
    (chart,) = charts(opened(view="settings", methods="ctmc", most="6"))
    assert chart["data"][0]["x"] == [0.001, 0.01, 0.03, 0.1, 0.3, 1, 3]
    assert chart["layout"]["yaxis"]["type"] == "log"
    assert "None of these methods has a q" in opened(view="settings").info[0].value


def test_flows_are_scored_only_where_the_truth_is_known():
    mine = opened(two_cells([10, 22, 30]), view="flows")
    assert "Flows are inferred, not observed" in mine.info[0].value
    assert charts(mine) == []
    bars = charts(opened(view="flows", methods="gravity"))[0]["data"][0]
    assert {"Gravity<br>(q = 0.5)", "Exact optimal transport"} < set(bars["y"])


@pytest.mark.parametrize("bad", [{"gap": "99"}, {"methods": "ctmc:q=-1"}])
def test_a_bad_link_is_reported_and_the_page_still_works(bad):
    app = started(two_cells([10, 22, 30, 35, 60]), **bad).run()
    assert f"link's {next(iter(bad))} was not used" in app.warning[0].value.replace("\\", "")
    assert "misplaced share" in verdict(finished(app))


def test_an_outage_is_scored_as_evaluate_scores_it_and_watched_from_its_two_sides():
    app = opened(outage="6", most="12")
    data = cg.sample("city").coarsen(8000)
    hidden = to_hide(data, outage=6, most=12)
    scores = cg.evaluate(data, {"blend": cg.Linear()}, outage=6, hidden=hidden)
    assert any(text.value.startswith(percent(scores["misplaced"].mean())) for text in app.markdown)
    assert any("6 at a time" in caption.value for caption in app.caption)
    first, last = map(int, app.session_state["links"][0]["query_params"]["pair"].split("-"))
    assert set(range(first + 1, last)) <= set(hidden)
    assert last - first == 7


def test_bands_report_the_coverage_of_hidden_counts():
    app = opened(view="bands", level="0.8", most="0")
    data = cg.sample("city").coarsen(8000)
    expected = evaluate_bands(data, {"blend": cg.Linear()}, level=0.8).loc["blend", "coverage"]
    assert app.table[0].value.loc["Linear", "Counts inside the band"] == f"{expected:.1%}"


def test_a_series_too_short_for_bands_says_so():
    data = cg.Snapshots([[9, 1], [7, 3], [2, 8]], range(3), cg.Space.grid(1, 2))
    assert "has no band" in opened(data, view="bands").info[0].value
