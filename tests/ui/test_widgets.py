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


def clearable():
    import streamlit as st

    from cgmviz.ui.widgets import held

    kept = st.session_state.setdefault("kept", {"km": 12.0})
    held(st.number_input, "box", kept["km"], lambda km: kept.update(km=km))("Trip", value=None)


def test_a_box_with_a_blank_default_is_told_its_value_until_it_is_touched():
    app = AppTest.from_function(clearable, default_timeout=30).run().run()
    assert (app.number_input[0].proto.set_value, app.number_input[0].proto.value) == (True, 12)
    app.number_input[0].set_value(None).run()
    assert app.session_state["kept"] == {"km": None}
