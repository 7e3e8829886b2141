from streamlit.testing.v1 import AppTest

from cgmviz.ui.work import Work


def page():
    import streamlit as st

    from cgmviz.ui.work import Call, work

    st.session_state["runs"] = st.session_state.get("runs", 0) + 1
    work("test").claim({"key": lambda: Call(int)}, grace=30)
    work("test").follow("Working")
    st.text("The rest of the page")


def test_work_that_ends_during_the_pages_run_does_not_cut_it_short(monkeypatch):
    answers = iter([{}])
    monkeypatch.setattr(Work, "ended", property(lambda self: next(answers, self.tasks)))
    app = AppTest.from_function(page, default_timeout=60).run()
    assert app.session_state["runs"] == 1
    assert (len(app.get("progress")), len(app.text)) == (1, 1)
    assert len(app.run().get("progress")) == 0
