from streamlit.testing.v1 import AppTest


def script():
    import streamlit as st

    from cgmviz.ui.linked import Linked

    settings = Linked("test")
    settings.tie(("size",), st.session_state.get("source"))
    if not st.session_state.get("away"):
        size = settings.slide("size", "Size", (0.5, 1, 1000), 1)
        st.text(f"{size} {settings.toggle('on', 'On', False)}")


def opened(**params):
    app = AppTest.from_function(script, default_timeout=30)
    app.query_params.update(params)
    return app.run()


def shown(app):
    return app.text[0].value


def test_a_link_sets_the_widgets_and_a_change_goes_into_the_address():
    app = opened(size="0.5")
    assert (shown(app), app.select_slider[0].value) == ("0.5 False", 0.5)
    app.toggle[0].set_value(True).run()
    assert shown(app) == "0.5 True"
    assert shown(opened(**app.query_params)) == "0.5 True"


def test_a_bad_value_is_reported_as_text_and_dropped():
    app = opened(size="**7**")
    assert r"one of 0\.5\, 1\, 1000\, but is “\*\*7\*\*”" in app.warning[0].value
    assert (shown(app), app.query_params) == ("1 False", {})


def test_a_setting_comes_back_after_another_page():
    app = opened(size="1000")
    for away in (True, False):
        app.session_state.away = away
        app.query_params.clear()
        app.run()
    assert shown(app) == "1000 False"
    assert "size" in app.query_params


def test_the_address_decides_while_the_widget_is_on_show():
    app = opened(size="1000")
    app.query_params.clear()
    assert shown(app.run()) == "1 False"


def test_only_tied_settings_start_over_with_a_new_source():
    app = opened(size="1000", on="on")
    app.session_state.source = "other"
    assert (shown(app.run()), list(app.warning)) == ("1 True", [])
