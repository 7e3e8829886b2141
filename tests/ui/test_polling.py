from streamlit.testing.v1 import AppTest


def page_whose_work_ends_at_once():
    import streamlit as st

    from cgmviz.ui.polling import poll

    runs = st.session_state["runs"] = st.session_state.get("runs", 0) + 1
    poll(lambda: st.text("Working"), lambda: runs == 1, 60)
    st.text("The rest of the page")


def test_work_that_ends_during_the_pages_run_does_not_cut_it_short():
    app = AppTest.from_function(page_whose_work_ends_at_once, default_timeout=60).run()
    assert app.session_state["runs"] == 1
    assert [text.value for text in app.text] == ["Working", "The rest of the page"]
