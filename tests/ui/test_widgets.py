from streamlit.testing.v1 import AppTest


def script():
    import streamlit as st

    from cgmviz.ui.widgets import held

    letters = ["a", "b", "c"]
    for draw, value, options in [
        (st.selectbox, "c", [letters]),
        (st.segmented_control, "c", [letters]),
        (st.select_slider, "c", [letters]),
        (st.multiselect, ["c"], [letters]),
        (st.toggle, True, []),
        (st.number_input, 7, [1, 9]),
        (st.text_input, "c", []),
    ]:
        held(draw, draw.__name__, value, print)("Label", *options)


def test_a_widgets_default_is_its_value():
    """The browser reports the default while it builds a widget, which must not undo a link."""
    app = AppTest.from_function(script, default_timeout=30).run()
    assert list(app.exception) == []
    assert app.selectbox[0].proto.default == 2
    for several in (app.get("button_group"), app.select_slider, app.multiselect):
        assert list(several[0].proto.default) == [2]
    assert app.toggle[0].proto.default is True
    assert app.number_input[0].proto.default == 7
    assert app.text_input[0].proto.default == "c"
