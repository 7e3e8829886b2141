from streamlit.testing.v1 import AppTest


def page_whose_file_fails():
    from cgmviz.errors import InputError
    from cgmviz.ui.downloads import download_button, show_downloads

    def make():
        raise InputError("It has too many frames")

    download_button("Save", "frames", make)
    show_downloads()


def test_a_file_that_cannot_be_made_says_why_until_it_is_closed(monkeypatch):
    monkeypatch.setattr("cgmviz.ui.downloads.TICK_SECONDS", 30)
    app = AppTest.from_function(page_whose_file_fails, default_timeout=60).run()
    app.button[0].click().run()
    assert "It has too many frames" in app.run().error[0].value
    assert not app.button[1].click().run().error
