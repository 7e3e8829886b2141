from streamlit.testing.v1 import AppTest

from cgmviz.ui.compare import running


def script():
    import streamlit as st

    from cgmviz.ui.compare.running import run

    st.session_state["runs"] = st.session_state.get("runs", 0) + 1
    run({"work": None})


def test_work_that_ends_while_the_page_is_drawn_does_not_restart_it(monkeypatch):
    answers = iter([{}])
    monkeypatch.setattr(running._Run, "claim", lambda *_: None)
    monkeypatch.setattr(running._Run, "ended", lambda _: next(answers, {"work": "done"}))
    app = AppTest.from_function(script, default_timeout=30).run()
    assert list(app.exception) == []
    assert app.session_state["runs"] == 1
    assert len(app.get("progress")) == 1
    assert len(app.run().get("progress")) == 0
